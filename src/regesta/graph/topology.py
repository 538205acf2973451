"""How an optical model's score columns make up its units: the H of HCLG."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from regesta.base.arrays import Array
from regesta.base.formats import read_versioned, write_versioned
from regesta.corpus.alphabet import Alphabet
from regesta.graph.fst import Fst, make_arcs


class State(NamedTuple):
    entry: int  # the column read on entering
    loop: int  # the column read on staying; -1 if the state takes one frame
    stay_cost: float = 0.0
    leave_cost: float = 0.0
    may_end: bool = False  # whether the unit can end here, before its last state


@dataclass(frozen=True)
class Topology:
    kind: str
    alphabet: Alphabet
    units: Sequence[Sequence[State]]

    @cached_property
    def columns(self) -> int:
        return 1 + max(max(state.entry, state.loop) for unit in self.units for state in unit)

    def write(self, path: Path) -> None:
        content = {"kind": self.kind, "units": self.alphabet.units, "marks": self.alphabet.marks}
        write_versioned(path, "optical", content | {"states": self.units})

    @classmethod
    def read(cls, path: Path) -> "Topology":
        content = read_versioned(path, "optical")
        units = [[State(*state) for state in unit] for unit in content["states"]]
        return cls(content["kind"], Alphabet(content["units"], content["marks"]), units)

    def expand(self, fst: Fst, units: Array) -> Fst:
        """Replace arcs by the states of their `units` (-1 for none); inputs become column + 1.

        Arcs that read one unit into one state share a chain.
        """
        entry, loop, stay, leave, may_end = np.array([s for u in self.units for s in u], float).T
        lengths = np.array([len(unit) for unit in self.units])
        reading = np.flatnonzero(units >= 0)
        keys = fst.arcs["target"][reading].astype(np.int64) * len(lengths) + units[reading]
        chains, chain_of_arc = np.unique(keys, return_inverse=True)
        targets, chain_units = np.divmod(chains, len(lengths))
        sizes = lengths[chain_units]
        firsts = np.cumsum(sizes) - sizes
        kinds = np.repeat((np.cumsum(lengths) - lengths)[chain_units] - firsts, sizes)
        kinds += np.arange(len(kinds))
        states = len(fst.finals) + np.arange(len(kinds), dtype=np.int32)
        last = np.zeros(len(kinds), bool)
        last[firsts + sizes - 1] = True

        arcs = fst.arcs.copy()
        arcs["input"][reading] = entry[kinds[firsts]][chain_of_arc] + 1
        arcs["target"][reading] = states[firsts][chain_of_arc]
        loops, steps = np.flatnonzero(loop[kinds] >= 0), np.flatnonzero(~last)
        exits = np.flatnonzero(last | (may_end[kinds] > 0))
        added = [
            make_arcs(loop[kinds[loops]] + 1, 0, stay[kinds[loops]], states[loops]),
            make_arcs(entry[kinds[steps + 1]] + 1, 0, leave[kinds[steps]], states[steps + 1]),
            make_arcs(0, 0, leave[kinds[exits]], np.repeat(targets, sizes)[exits]),
        ]
        sources = np.concatenate([fst.sources, states[loops], states[steps], states[exits]])
        finals = np.pad(fst.finals, (0, len(kinds)), constant_values=np.inf)
        return Fst(fst.start, finals, sources, np.concatenate([arcs, *added]))


def text_topology(alphabet: Alphabet) -> Topology:
    """One frame a letter: the optics of a text that is already transcribed."""
    return Topology("text", alphabet, [[State(unit, -1)] for unit in range(len(alphabet))])
