"""What the sequence model is told of each line and row: marks, places, and the look of the text."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from regesta.base.arrays import Array
from regesta.entries.formulas import Phrases, phrases_of
from regesta.entries.rows import Row
from regesta.entries.sheet import Marked
from regesta.layout.kinds import Kind
from regesta.layout.marks import FIRST
from regesta.table.counting import follows, number_of

LINE_FEATURES, ROW_FEATURES = 38, 12
_YEAR = re.compile(r"(?<!\d)(1[4-9]|20)\d\d(?!\d)")
_NEAR = 5.0  # lines within this distance show where a column's writing begins and ends
_MISSED = 4  # the most entries that a step in the count is taken to have room for


@dataclass
class Evidence:
    """`lines` begin with the marker's chances, and `rows` with its chance of a boundary."""

    lines: Array
    row_of: Array
    rows: Array
    phrases: Phrases


def _squashed(lengths: Array) -> Array:
    return np.asarray(np.arcsinh(lengths) / 2)


def _look(text: str) -> list[float]:
    words, length = text.split() or [""], max(len(text), 1)
    return [
        np.log(length) / 4,
        text[:1].isupper(),
        text[:1].islower(),
        text[:1].isdigit(),
        text.endswith("."),
        text.endswith((",", "-", "¬", "=")),
        sum(map(str.isdigit, text)) / length,
        sum(map(str.isupper, text)) / length,
        sum(word[:1].isupper() for word in words) / len(words),
        bool(_YEAR.search(text)),
        number_of(text) is not None,
    ]


def _places(lines: Sequence[Marked], rows: Sequence[Row], columns: Array) -> Array:
    """Where each line of a block stands, among the lines of its own column and in the block."""
    left, right, level = np.array([(n.left, n.right, n.level) for n in lines]).T
    width, down = right - left, level - level[:, None]
    same = columns == columns[:, None]
    stacked = same & (left < right[:, None]) & (right > left[:, None])
    gaps = [np.where(stacked & (way * down > 0), way * down, _NEAR).min(axis=1) for way in (-1, 1)]
    weights = same * width**2 * np.exp(-((down / _NEAR) ** 2))
    usual = [weights @ side / weights.sum(axis=1) for side in (left, right)]
    start, span = left.min(), np.ptp([*left, *right])
    lengths = [
        width,
        *gaps,
        left - usual[0],
        usual[1] - right,
        level - np.repeat([row.level for row in rows], [len(row.lines) for row in rows]),
    ]
    shares = [
        (left - start) / span,
        (right - start) / span,
        same @ width / width.sum(),
        same.sum(axis=1) / len(rows),
        columns == columns[columns >= 0].min(initial=len(lines)),
        columns < 0,
    ]
    return np.column_stack([*map(_squashed, lengths), *shares])


def _counting(lines: Sequence[Marked], columns: Array) -> tuple[Array, list[tuple[float, int]]]:
    """How each line's number fits its neighbours', and the levels and numbers of the best count."""
    numbered: dict[int, list[tuple[float, int, int]]] = defaultdict(list)
    for index, line in enumerate(lines):
        if (number := number_of(line.text)) is not None:
            numbered[columns[index]].append((line.level, number, index))
    fits, best, most = np.zeros((len(lines), 6)), [], 0
    for found in map(sorted, numbered.values()):
        for (_, before, upper), (_, number, lower) in pairwise(found):
            fits[upper, :2] = fits[lower, 2:4] = (
                follows(before, number),
                1 < number - before <= _MISSED,
            )
        own = [index for _, _, index in found]
        fits[own, 4], fits[own, 5] = fits[own, 0].mean(), 1 / len(own)
        if (steps := fits[own, 0].sum()) > most:
            best, most = [(level, number) for level, number, _ in found], steps
    return fits, best


def _of_rows(rows: Sequence[Row], count: Sequence[tuple[float, int]], is_first: bool) -> Array:
    levels, block = np.array([row.level for row in rows]), rows[0].block
    gaps = np.diff(levels, prepend=levels[0] - 1, append=levels[-1] + 1)
    # The step in the count across each row tells whether there is room for an unnumbered entry.
    steps = np.array([0, *np.diff([number for _, number in count]), 0])
    steps = steps[np.searchsorted([level - 0.5 for level, _ in count], levels)]
    index, ones = np.arange(len(rows)), np.ones(len(rows))
    return np.column_stack(
        [
            [row.boundary for row in rows],
            _squashed(gaps[:-1]),
            _squashed(gaps[1:]),
            _squashed(gaps[:-1] / max(float(np.median(gaps)), 0.5) - 1),
            index == 0,
            (index == 0) & is_first,
            index == len(rows) - 1,
            ones * bool(block.columns),
            [np.log(len(row.lines)) for row in rows],
            [len({n.column for n in row.lines}) / max(len(block.columns), 1) for row in rows],
            steps == 1,
            (steps > 1) & (steps <= _MISSED),
        ]
    )


def gather(rows: Sequence[Row]) -> Evidence:
    """Of a sheet's rows, in reading order."""
    of_lines: list[Array] = []
    of_rows: list[Array] = []
    for _, group in groupby(rows, lambda row: id(row.block)):
        own = list(group)
        lines = [line for row in own for line in row.lines]
        chances = np.array([line.chances for line in lines])
        in_table = bool(own[0].block.columns)
        columns = (
            np.array([n.column for n in lines])
            if in_table
            else -1 * (chances[:, Kind.MARGIN] > 0.5)
        )
        fits, count = _counting(lines, columns)
        looks = np.array([_look(line.text) for line in lines])
        of_lines.append(
            np.hstack([chances[:, : FIRST + 1], _places(lines, own, columns), looks, fits])
        )
        of_rows.append(_of_rows(own, count, not of_rows))
    return Evidence(
        np.vstack(of_lines).astype(np.float32),
        np.repeat(np.arange(len(rows)), [len(row.lines) for row in rows]),
        np.vstack(of_rows).astype(np.float32),
        phrases_of(rows),
    )
