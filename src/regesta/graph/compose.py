"""Compose the lexicon with the language model, and expand the result to optical states."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.formats import read_versioned, write_versioned
from regesta.corpus.alphabet import SPACE
from regesta.graph.fst import Fst, PackedFst, make_arcs, splice
from regesta.graph.lang import BEGIN_LABEL, END_LABEL, GAP_LABEL, Lang, read_symbols
from regesta.graph.topology import Topology


@dataclass
class Graph:
    """Reads score columns (plus one) and writes the symbols in `words`."""

    fst: PackedFst
    words: list[str]
    marks: str

    def write(self, folder: Path) -> None:
        self.fst.write(folder / "HCLG.fst")
        write_lines(folder / "words.txt", (f"{word} {i}" for i, word in enumerate(self.words)))
        write_versioned(folder / "graph.json", "graph", {"marks": self.marks})

    @classmethod
    def read(cls, folder: Path) -> "Graph":
        marks = read_versioned(folder / "graph.json", "graph")["marks"]
        graph = cls(PackedFst.read(folder / "HCLG.fst"), read_symbols(folder / "words.txt"), marks)
        if graph.fst.arcs["output"].view(np.uint32).max(initial=0) >= len(graph.words):
            raise RegestaError(f"{folder / 'words.txt'}: truncated, or not the table of this graph")
        return graph


@dataclass(frozen=True)
class Gap:
    """What may stand between two words: spaces and fillers in any order, or nothing."""

    fillers: Sequence[int]
    filler_cost: float
    space_cost: float
    skip_cost: float


def lexicon_graph(lang: Lang, grammar: Fst) -> Fst:
    """min(det(L o G)), from phones to words."""
    import kaldifst

    lexicon = lang.lexicon_fst(np.unique(grammar.arcs["input"]).tolist()).packed().to_kaldi()
    right = grammar.packed().to_kaldi()
    kaldifst.arcsort(lexicon, "olabel")
    kaldifst.arcsort(right, "ilabel")
    composed = kaldifst.StdVectorFst(kaldifst.compose(lexicon, right))
    kaldifst.determinize_star(composed)
    kaldifst.minimize_encoded(composed)
    return Fst.from_kaldi(composed)


def _open_gaps(fst: Fst, gap: Gap, first_unit: int) -> Fst:
    """Spell out each `<gap>` arc, and put one before the first word.

    `</w>` and `<w>` are written where a gap begins and ends, which times the words exactly. The
    new arcs read `first_unit` + unit.
    """
    arcs = fst.arcs.copy()
    gaps = np.flatnonzero(arcs["input"] == GAP_LABEL)
    targets, shared = np.unique(np.append(arcs["target"][gaps], fst.start), return_inverse=True)
    ended = len(fst.finals) + 3 * np.arange(len(targets), dtype=np.int32)
    opened, inside = ended + 1, ended + 2
    arcs["input"][gaps], arcs["target"][gaps] = 0, ended[shared[:-1]]
    added = [
        (ended, make_arcs(0, END_LABEL, 0, opened)),
        (inside, make_arcs(0, BEGIN_LABEL, 0, targets)),
        (opened, make_arcs(first_unit + SPACE, 0, gap.space_cost, inside)),
        (inside, make_arcs(first_unit + SPACE, 0, gap.space_cost, inside)),
    ]
    if np.isfinite(gap.skip_cost):
        added.append((opened, make_arcs(0, BEGIN_LABEL, gap.skip_cost, targets)))
    for filler in gap.fillers:
        added += [
            (s, make_arcs(first_unit + filler, 0, gap.filler_cost, inside))
            for s in (opened, inside)
        ]
    finals = np.pad(fst.finals, (0, 3 * len(targets)), constant_values=np.inf)
    sources = np.concatenate([fst.sources, *(source for source, _ in added)])
    return Fst(
        int(opened[shared[-1]]), finals, sources, np.concatenate([arcs, *(a for _, a in added)])
    )


def make_graph(lang: Lang, topology: Topology, gap: Gap) -> Graph:
    phones = lang.phones
    silent = [i <= GAP_LABEL or phone[0] == "#" for i, phone in enumerate(phones)]
    graphemes = (phone.removeprefix("\\") or phone for phone in phones)
    units = np.where(silent, -1, list(map(topology.alphabet.unit, graphemes)))
    units = np.append(units, np.arange(len(topology.alphabet)))

    def expanded(fst: Fst) -> Fst:
        reads = units[fst.arcs["input"]]
        fst = topology.expand(fst, reads)
        fst.arcs["input"][: len(reads)][reads < 0] = 0
        return fst

    top = _open_gaps(lexicon_graph(lang, lang.top), gap, len(phones))
    calls = lang.called_parts(phones + [""] * len(topology.alphabet), top.arcs["input"])
    top = expanded(top)
    calls = np.pad(calls, (0, len(top.arcs) - len(calls)), constant_values=-1)
    parts = {index: expanded(lexicon_graph(lang, part)) for index, part in enumerate(lang.parts)}
    return Graph(splice(top, calls, parts).packed(), lang.words, lang.marks)
