"""A scan with its marks, set upright. Lengths are in units of the distance between lines."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line, Points
from regesta.layout.ink import baselines_of, writing_size
from regesta.layout.kinds import IN_ENTRIES, Kind
from regesta.layout.marks import DIVIDER, EDGE, RULE_STRIDE, SEEN, Marks, marker_input
from regesta.layout.straighten import Straightening, ridges, segments
from regesta.table.placed import PIXELS, Placed

FINE = SEEN // RULE_STRIDE  # pixels a unit, in the maps of rules
_MOST_UNITS = 200  # along a scan's longer side
_NARROWEST_PAGE, _FAINTEST_DIVIDER = 5.0, 0.15
_ZOOMS = (1, 0.87, 1.15)  # at one size alone, the marker now and then misses a divider


@dataclass(eq=False)
class Marked(Placed):
    """`along` has the marker's chances at each point of the line."""

    baseline: Array = field(default_factory=lambda: np.zeros((0, 2)))
    along: Array = field(default_factory=lambda: np.zeros((0, 0)))

    @property
    def width(self) -> float:
        return self.right - self.left

    @cached_property
    def chances(self) -> Array:
        return np.asarray(self.along.mean(axis=0))

    def runs_over(self, divider: float) -> bool:
        """By more than a line's end strays into a gutter."""
        return self.left + 2 < divider < self.right - 2

    def chance(self, *kinds: Kind) -> float:
        return float(self.chances[list(kinds)].sum())

    @property
    def outside(self) -> float:
        """The chance that it is not on the leaf. What a page puts into a record is on it."""
        return 0.0 if self.line.record or self.line.row else self.chance(Kind.OUTSIDE)


def profile(chances: Array, places: Array, length: float) -> Array:
    """The mean of a map at each place from 0 to `length`, at FINE pixels a unit."""
    count = int(length * FINE) + 1
    bins = (places * FINE).astype(int).clip(0, count - 1).ravel()
    sums, counts = np.bincount(bins, chances.ravel(), count), np.bincount(bins, minlength=count)
    return np.asarray(sums / np.maximum(counts, 1))


def peaks(chances: Array, least: float, apart: float) -> Array:
    """The places of a profile's peaks, each the middle of its top."""
    smooth = np.convolve(chances, np.hanning(5) / 2, "same")
    found: list[int] = []
    for index in np.argsort(-smooth, kind="stable")[: int((smooth > least).sum())]:
        is_peak = smooth[index] == smooth[max(0, index - 1) : index + 2].max()
        if is_peak and all(abs(index - other) > apart * FINE for other in found):
            found.append(index)
    return np.asarray((np.sort(found) + 0.5) / FINE)


def _parts_text(lines: Sequence[Marked], x: float) -> bool:
    """Whether running text stands on both sides of a place, and far less of it across."""
    sides = np.zeros(3)
    for line in lines:
        side = 1 if line.runs_over(x) else 2 * (line.middle > x)
        sides[side] += line.width * line.chance(Kind.BODY)
    return bool(min(sides[0], sides[2]) > 2 * sides[1] + 0.15 * sides.sum())


class Sheet:
    """`marked` are all its lines, and `lines` those that lie on a leaf.

    `dividers` part the pages. `edges` is the chance of a column's edge, at FINE pixels a unit.
    """

    def __init__(
        self, marks: Marks, lines: Sequence[Line], size: tuple[float, float], unit: float, name: str
    ) -> None:
        self.marks, self.unit, self.name = marks, unit, name
        self.width, self.height = size[0] / unit, size[1] / unit
        upright = np.maximum(marks.rules[..., EDGE], marks.rules[..., DIVIDER]).T
        pieces = segments(ridges(np.ascontiguousarray(upright), 2 * FINE)) / FINE
        knots = (np.linspace(0, side, 5) for side in (self.height, self.width))
        self._straightening = Straightening.fit(pieces, *knots)
        self.marked = self.place(lines)
        # Only the stretches with entries count, since a page may be half empty.
        written = np.zeros((len(marks.rules), 1), np.uint8)
        entries = [n for n in self.marked if n.chance(*IN_ENTRIES) > 0.5] or self.marked
        written[np.clip([int(n.ends[0, 1] * FINE) for n in entries], 0, len(written) - 1)] = 1
        rows = np.flatnonzero(cv2.dilate(written, np.ones((2 * FINE, 1), np.uint8)))
        xs = (np.arange(marks.rules.shape[1]) + 0.5) / FINE
        places = self._straightening.levels(rows / FINE, xs).T
        dividing, self.edges = (
            profile(marks.rules[rows, :, rule], places, self.width) for rule in (DIVIDER, EDGE)
        )
        offered = peaks(dividing, _FAINTEST_DIVIDER, _NARROWEST_PAGE)
        clear = np.isin(offered, peaks(dividing, 0.5, _NARROWEST_PAGE))
        self.dividers: Array = offered[
            clear | np.array([_parts_text(self.marked, x) for x in offered], bool)
        ]
        finer = np.arange(self.width * PIXELS) / PIXELS * FINE - 0.5
        self.upright = np.interp(finer, np.arange(len(self.edges)), self.edges)

    @classmethod
    def of(
        cls,
        mark: Callable[[Array], Marks],
        scan: Array,
        lines: Sequence[Line],
        size: tuple[float, float],
        name: str = "",
    ) -> "Sheet":
        """`size` is what the lines' coordinates span."""
        unit = max(writing_size(lines) or size[1] / 30, max(size) / _MOST_UNITS)
        seen = SEEN * max(_ZOOMS) / unit
        shape = (max(SEEN, round(size[0] * seen)), max(SEEN, round(size[1] * seen)))
        small = cv2.resize(scan, shape, interpolation=cv2.INTER_AREA)
        baselines = [baseline * seen for baseline in baselines_of(lines)]
        views = [mark(marker_input(small, baselines, zoom / max(_ZOOMS))) for zoom in _ZOOMS]
        return cls(Marks.mean(views), lines, size, unit, name)

    @property
    def lines(self) -> list[Marked]:
        return [line for line in self.marked if line.outside < 0.5] or self.marked

    def place(self, lines: Sequence[Line]) -> list[Marked]:
        baselines = [baseline / self.unit for baseline in baselines_of(lines)]
        ends = np.array([baseline[[0, -1]] for baseline in baselines]).reshape(-1, 2, 2)
        xs = self._straightening.level(ends.reshape(-1, 2)[:, ::-1]).reshape(-1, 2).tolist()
        return [
            Marked(
                line, left, max(right, left + 1 / PIXELS), own, baseline=b, along=self.marks.on(b)
            )
            for line, b, own, (left, right) in zip(lines, baselines, ends, xs, strict=True)
        ]

    def with_lines(self, lines: Sequence[Line]) -> "Sheet":
        other = copy(self)
        other.marked = self.place(lines)
        return other

    def outline(self, left: float, right: float) -> Points:
        """On the scan, of the stretch between two places, as high as the writing."""
        levels = [y for line in self.lines for y in line.ends[:, 1]]
        top, bottom = max(0, min(levels) - 1), min(self.height, max(levels) + 0.5)
        corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
        corners[:, 0] += corners[:, 0] - self._straightening.level(corners[:, ::-1])
        inside = np.rint(corners.clip(0, (self.width, self.height)) * self.unit)
        return [(x, y) for x, y in inside.astype(int).tolist()]
