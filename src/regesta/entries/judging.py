"""Asking the sequence model, each time with what its last answer shows of the formulas."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.entries.evidence import Evidence
from regesta.entries.formulas import PARTS, Memory, likenesses, votes
from regesta.layout.kinds import IN_ENTRIES, Kind

SHIFTS = (-1, 0, 1)  # a line belongs to the entry before its row's, to that, or to the next
TEXT = [kind for kind in IN_ENTRIES if kind != Kind.MARGIN]
ROUNDS = 3


@dataclass
class Verdict:
    """`starts` are the rows' log odds. `kinds` and `shifts` are the lines' chances."""

    starts: Array
    kinds: Array
    shifts: Array
    states: Array

    @property
    def start_chances(self) -> Array:
        return np.asarray((1 + np.tanh(self.starts / 2)) / 2)


Judge = Callable[[Evidence, Array, Array], Verdict]


def parts_of(evidence: Evidence, starts: Array, kinds: Array) -> Array:
    """Rows x PARTS. Only a row with an entry's text can begin one."""
    firsts = np.flatnonzero(np.diff(evidence.row_of, prepend=-1))
    groups = (TEXT, [Kind.HEADING], [Kind.HEAD, Kind.NOTE])
    parts = np.column_stack([np.maximum.reduceat(kinds[:, g].sum(axis=1), firsts) for g in groups])
    parts[:, 0] *= starts
    return parts.astype(np.float32)


def first_guess(evidence: Evidence) -> Array:
    """The marker's."""
    return parts_of(evidence, evidence.rows[:, 0], evidence.lines)


def voted(alike: Array, parts: Array, memory: Memory) -> Array:
    return votes(
        alike, np.vstack([parts, np.reshape(memory.parts, (-1, len(PARTS)))], dtype=np.float32)
    )


def judged(judge: Judge, evidence: Evidence, memory: Memory) -> Verdict:
    alike, parts = likenesses(evidence.phrases, memory), first_guess(evidence)
    for _ in range(ROUNDS):
        verdict = judge(evidence, voted(alike, parts, memory), parts[:, 0])
        parts = parts_of(evidence, verdict.start_chances, verdict.kinds)
    return verdict
