"""What a person's records teach: a correction to the sequence model's log odds of a start."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from regesta.base.arrays import Array
from regesta.base.logistic import fit_logistic
from regesta.entries.evidence import Evidence
from regesta.entries.judging import Verdict
from regesta.entries.rows import Row

_FREEDOMS = (0.1, 0.3, 1.0, 3.0)  # how far the weights may move: the spreads of their prior
_FOLDS = 4


class Example(NamedTuple):
    """For each row of text whose start a page states: `signs`, and whether it begins a record."""

    signs: Array
    starts: Array


def signs(rows: Sequence[Row], evidence: Evidence, verdict: Verdict, columns: int) -> Array:
    """The log odds, then 1, what the model made of each row, and the columns that it fills."""
    filled = np.zeros((len(rows) + 1, columns))
    for own, row in zip(filled[1:], rows, strict=True):
        own[[line.column for line in row.lines if 0 <= line.column < columns]] = 1
    own_signs = [np.ones(len(rows)), verdict.states, evidence.rows, 2 * filled[1:], filled[:-1]]
    return np.column_stack([verdict.starts, *own_signs])


def _fitted(signs: Array, starts: Array, freedom: float) -> Array:
    scales = np.full(signs.shape[1], freedom)
    scales[0] /= 10  # the log odds are ten times as large as the other signs
    prior = np.eye(len(scales))[0] / scales
    return np.asarray(scales * fit_logistic(signs * scales, starts, prior.tolist()))


def fit_corrections(examples: Sequence[Example]) -> tuple[float, ...]:
    """Weights for `signs`, or none unless they make fewer mistakes on rows that they have not seen.

    Rows are held out in consecutive parts, so that a single page can teach too.
    """
    if not examples:
        return ()
    known, starts = map(np.concatenate, zip(*examples, strict=True))
    folds = np.arange(len(starts)) * _FOLDS // max(len(starts), 1)

    def mistakes(odds: Array) -> tuple[int, float]:
        margins = odds * (2 * starts - 1)
        return int((margins < 0).sum()), float(np.logaddexp(0, -margins).sum())

    def held_out(freedom: float) -> tuple[int, float]:
        odds = np.zeros(len(starts))
        for own in (folds == fold for fold in range(_FOLDS)):
            odds[own] = known[own] @ _fitted(known[~own], starts[~own], freedom)
        return mistakes(odds)

    allowed = _FREEDOMS[: max(2, len(examples))]  # what suits two pages best may not suit a third
    (count, _), freedom = min((held_out(freedom), freedom) for freedom in allowed)
    if count >= mistakes(known[:, 0])[0]:
        return ()
    return tuple(_fitted(known, starts, freedom).round(4).tolist())
