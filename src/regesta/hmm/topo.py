"""A model's states and transitions in Kaldi's `topo` format, with the table of its units."""

from pathlib import Path

from regesta.base.files import write_lines
from regesta.hmm.model import Gmm


def write_topo(model: Gmm, folder: Path) -> None:
    lines = ["<Topology>"]
    for phone, (first, length) in enumerate(zip(model.first_states, model.lengths, strict=True), 1):
        lines += ["<TopologyEntry>", f"<ForPhones> {phone} </ForPhones>"]
        for state, self_loop in enumerate(model.stay[first : first + length]):
            lines.append(
                f"<State> {state} <PdfClass> {state} <Transition> {state} {self_loop:.6f} "
                f"<Transition> {state + 1} {1 - self_loop:.6f} </State>"
            )
        lines += [f"<State> {length} </State>", "</TopologyEntry>"]
    write_lines(folder / "topo", [*lines, "</Topology>"])
    units = enumerate(["<eps>", *model.alphabet.units])
    write_lines(folder / "units.txt", (f"{unit} {number}" for number, unit in units))
