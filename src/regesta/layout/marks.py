"""A whole scan as the marker sees it, and what the marker draws on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.layout.ink import page_ink
from regesta.layout.kinds import Kind

SEEN = 12  # pixels between lines in the marker's input
LINE_STRIDE, RULE_STRIDE = 4, 2  # of those, for each pixel of the two kinds of map
FIRST = len(Kind)  # after the kinds: whether a line is the top one of an entry or of its cell
RULES = DIVIDER, EDGE, BOUNDARY = range(3)
_LETTERS = 0.2  # how far above a baseline the middle of small letters is


def marker_input(scan: Array, baselines: Sequence[Array], zoom: float) -> Array:
    """Brightness, ink and lines, as rows x columns x 3. `baselines` are in the scan's pixels."""
    size = (max(SEEN, round(scan.shape[1] * zoom)), max(SEEN, round(len(scan) * zoom)))
    grey = cv2.resize(scan, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_LINEAR)
    lines = np.zeros(grey.shape, np.uint8)
    drawn = [np.rint(line * zoom - (0, _LETTERS * SEEN)).astype(np.int32) for line in baselines]
    cv2.polylines(lines, drawn, False, 1, 2)
    paper = max(float(np.quantile(grey[::4, ::4], 0.85)), 1)
    return np.dstack([grey * np.float32(1 / paper), page_ink(grey, 1, SEEN), lines])


def along(baseline: Array, step: float) -> Array:
    """Points through the middle of a line's letters, about `step` apart. All is in units."""
    left, right = baseline[0, 0], baseline[-1, 0]
    count = max(1, round((right - left) / step))
    xs = left + (np.arange(count) + 0.5) * (right - left) / count
    return np.column_stack([xs, np.interp(xs, *baseline.T) - _LETTERS])


def sampled(maps: Array, points: Array, stride: int) -> Array:
    """The values of rows x columns x maps at points that are given in units."""
    xs, ys = (points * (SEEN / stride)).astype(int).T
    return np.asarray(maps[ys.clip(0, len(maps) - 1), xs.clip(0, maps.shape[1] - 1)])


@dataclass
class Marks:
    """Chances, as rows x columns x maps. `lines` has the kinds and FIRST, and holds on lines only.

    `rules` has the RULES, whether ruled or not: what divides two pages or columns with entries of
    their own, the edges of a table's columns or of a margin, and the tops of entries.
    """

    lines: Array
    rules: Array

    @classmethod
    def mean(cls, views: Sequence["Marks"]) -> "Marks":
        """Of one scan at several sizes. It has the first one's."""

        def mean(maps: Sequence[Array]) -> Array:
            return np.asarray(np.mean([cv2.resize(m, maps[0].shape[1::-1]) for m in maps], axis=0))

        return cls(mean([view.lines for view in views]), mean([view.rules for view in views]))

    def on(self, baseline: Array) -> Array:
        """For each point along a baseline, which is in units."""
        return sampled(self.lines, along(baseline, LINE_STRIDE / SEEN), LINE_STRIDE)
