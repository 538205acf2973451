"""Stage 6: HCLG.fst for testing and for tuning."""

from regesta.base.files import write_bytes
from regesta.config.search import GapConfig
from regesta.graph.columns import read_columns, write_columns
from regesta.graph.compose import make_graph
from regesta.graph.lang import Lang
from regesta.graph.topology import Topology
from regesta.optical import word_gap
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Compose the search graph.",
    stage=6,
    inputs=(
        Input("lang", 4, ("parts.sum", "known.txt", "columns.json?", "tuning/columns.json?")),
        Input("model", 5, ("optical.json",)),
    ),
    heavy=True,
)


def run(task: Task, config: GapConfig) -> None:
    lang, model = task.inputs
    topology = Topology.read(model / "optical.json")
    for part in ("tuning", "."):
        columns = read_columns(lang / part)
        for source in (lang / part, *columns.values()):
            graph = make_graph(Lang.read(source), topology, word_gap(topology, config))
            graph.write(task.out / source.relative_to(lang))
            print(f"{len(graph.fst.states)} states, {len(graph.fst.arcs)} arcs")
            del graph
        if columns:
            write_columns(task.out / part, list(columns))
    write_bytes(task.out / "known.txt", (lang / "known.txt").read_bytes())
