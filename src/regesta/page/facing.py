"""The rows of a table whose left and right pages are two scans.

The left page says where a row begins. The right one cannot: it has no numbers, and many of its
cells are empty. Lengths are in heights of their scan.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.corpus.order import level
from regesta.page.transcript import HEADING, ReadLine, Scan, Transcript

_SLOPES = sorted(np.linspace(-0.04, 0.04, 41), key=abs)
_MOST_DROP, _MOST_STRETCH, _STRETCH_STEP = 0.06, 0.02, 0.004
_SPREAD = 0.15  # of a line's height: how far the baselines of one row stray


class Alignment(NamedTuple):
    """A line at (x, y) on the right has the level `stretch * (y - slope * x) + drop`.

    One on the left has `y - left_slope * x`. Both are measured from the middle of their scan.
    """

    left_slope: float
    slope: float
    stretch: float = 1.0
    drop: float = 0.0


class Fit(NamedTuple):
    alignment: Alignment
    # The share of the right page's lines that are level with one on the left: 0 is as by chance.
    level_share: float
    lead: float  # in lines, over the best alignment that is off by a row


def _levels(page: Transcript, lines: list[ReadLine], slope: float) -> Array:
    width, height = page.scans[0].size
    places = [(n.box[0] + (n.box[2] - width) / 2, level(n.shape) - height / 2) for n in lines]
    return np.asarray(np.reshape(places, (-1, 2)) @ (-slope, 1) / height)


def _right_levels(right: Transcript, lines: list[ReadLine], alignment: Alignment) -> Array:
    return alignment.stretch * _levels(right, lines, alignment.slope) + alignment.drop


def _line_height(page: Transcript) -> float:
    return float(np.median([line.box[3] for line in page.lines])) / page.scans[0].size[1]


def _nearness(distances: Array, unit: float) -> Array:
    return np.asarray(np.exp(-0.5 * (distances / (_SPREAD * unit)) ** 2))


def _slope(page: Transcript, unit: float) -> float:
    """That at which most lines stand level with others."""
    flat = _levels(page, page.lines, 0)
    rise = _levels(page, page.lines, 1) - flat
    tried = (flat + slope * rise for slope in _SLOPES)
    return float(_SLOPES[np.argmax([_nearness(n[:, None] - n, unit).sum() for n in tried])])


def _is_apart(page: Transcript) -> list[bool]:
    return [bool(line.role) for line in page.lines]


def fit_rows(left: Transcript, right: Transcript) -> Fit:
    """Ruled rows fit as well one row off, so the heads and the uneven rows must decide."""
    unit = _line_height(left)
    slopes = _slope(left, unit), _slope(right, unit)
    ours, theirs = _levels(left, left.lines, slopes[0]), _levels(right, right.lines, slopes[1])
    heights = np.arange(-1, 1, _SPREAD * unit / 3)
    nearness = _nearness(heights[:, None] - ours, unit)
    # The scans may have been cropped differently, or brought to one size.
    least, most = sorted((1, right.scans[0].size[1] / left.scans[0].size[1]))
    stretches = np.arange(least - _MOST_STRETCH, most + _MOST_STRETCH, _STRETCH_STEP)
    drops = heights[np.abs(heights) < _MOST_DROP]
    tried = stretches[:, None, None] * theirs + drops[:, None]
    near = np.interp(tried, heights, nearness.max(axis=1))
    heads = np.interp(tried, heights, (nearness * _is_apart(left)).max(axis=1))
    # A head beside a row counts half. Of two equal fits, the smaller shift wins.
    scores = np.where(_is_apart(right), (near + heads) / 2, near).sum(axis=2) - np.abs(drops) / unit
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    rivals = scores[:, np.abs(drops - drops[column]) > unit / 2]
    shares = np.mean(near[row] > 0.3, axis=1)
    return Fit(
        Alignment(*(round(float(n), 4) for n in (*slopes, stretches[row], drops[column]))),
        float((shares[column] - shares.mean()) / (1.001 - shares.mean())),
        float(scores.max() - rivals.max(initial=0)),
    )


def _rows_beside(left: Transcript, right: Transcript, lines: list[ReadLine]) -> list[int]:
    """For lines on the right, the numbers of the records on the left; 0 above or below them all."""
    alignment = Alignment(*right.scans[0].alignment)
    records = [[n for n in own if not n.typed] or own for own in left.records()]
    if not records:
        return [0] * len(lines)
    spans = [_levels(left, own, alignment.left_slope) for own in records]
    tops, slack = np.array([span.min() for span in spans]), _line_height(left) / 2
    order = np.argsort(tops)
    # The last row may be as tall as the tallest.
    end = max(tops.max() + np.diff(tops[order]).max(initial=0), spans[order[-1]].max() + 2 * slack)
    numbers = [0, *(records[index][0].record for index in order), 0]
    levels = _right_levels(right, lines, alignment) + slack
    return [numbers[index] for index in np.searchsorted([*tops[order], end], levels)]


def is_right_half(page: Transcript) -> bool:
    return any(scan.right_of for scan in page.scans)


def faces(left: Transcript, right: Transcript) -> bool:
    return is_right_half(right) and [right.scans[0].right_of] == [s.page for s in left.scans]


def records_beside(left: Transcript, right: Transcript) -> dict[int, list[ReadLine]]:
    """By the number of a record on the left, the highest one that begins beside it on the right."""
    beside: dict[int, list[ReadLine]] = {}
    tops = [min(own, key=lambda n: (n.typed, level(n.shape))) for own in right.records()]
    for number, own in zip(_rows_beside(left, right, tops), right.records(), strict=True):
        if number:
            beside.setdefault(number, own)
    return beside


def stays_right_half(reading: Transcript, before: Transcript) -> Transcript:
    """A new reading keeps its columns, since a model learns only those of the left page."""
    was = before.scans[0]
    scan = replace(reading.scans[0], right_of=was.right_of, alignment=was.alignment, titles={})
    scan.columns = was.columns
    lines = [n if n.role else replace(n, column=_column_of(n, scan)[1]) for n in reading.lines]
    return replace(reading, scans=[scan], lines=lines, continues=False)


def _column_of(line: ReadLine, scan: Scan) -> tuple[float, str]:
    """How far outside the nearest column its middle lies, and that column's name."""
    middle = line.box[0] + line.box[2] / 2
    boxes = ((Line("", polygon=outline).box(), name) for name, outline in scan.columns)
    return min((max(box[0] - middle, middle - box[2]), name) for box, name in boxes)


def in_rows_of(left: Transcript, right: Transcript) -> Transcript:
    """The right page with a record for each row of the left that it has writing in."""
    order = [name for name, _ in right.scans[0].columns]
    rows, placed = _rows_beside(left, right, right.lines), []
    begun: dict[tuple[int, int], float] = {}
    for line, row in zip(right.lines, rows, strict=True):
        outside, column = _column_of(line, right.scans[0])
        if line.role and (line.role == HEADING or not row or outside > 0):
            placed.append(((level(line.shape), 0, 0, 0.0), line))
            continue
        record = row, 0 if row else line.record
        top = begun.setdefault(record, level(line.shape))
        line = replace(line, record=list(begun).index(record) + 1, role="", column=column)
        placed.append(((top, line.record, order.index(column), level(line.shape)), line))
    placed.sort(key=lambda pair: pair[0])
    joined = replace(right, lines=[line for _, line in placed], continues=False)
    joined.renumber()
    return joined
