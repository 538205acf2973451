"""Stage 6: HCLG.fst for testing and for tuning."""

from regesta.base.files import write_bytes
from regesta.graph.compose import make_graph
from regesta.graph.lang import Lang
from regesta.graph.topology import Topology
from regesta.optical import word_gap
from regesta.pipeline.task import Task


def run(task: Task) -> None:
    lang, model = task.inputs
    topology = Topology.read(model / "optical.json")
    for part in ("tuning", "."):
        graph = make_graph(Lang.read(lang / part), topology, word_gap(topology, task.settings))
        graph.write(task.out / part)
        print(f"{len(graph.fst.states)} states, {len(graph.fst.arcs)} arcs")
        del graph
    write_bytes(task.out / "known.txt", (lang / "known.txt").read_bytes())
