"""A page set upright: where its rules and lines stand, in units of the distance between lines."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line, Points
from regesta.image.measure import weighted_median
from regesta.layout.ink import baselines_of, page_ink, writing_size
from regesta.table.placed import PIXELS, Placed

_BANDS = 24
_FAINTEST_RULE = 0.15  # ink that counts as a whole rule


def _thin_runs(ink: Array) -> Array:
    """From 0 to 1: how far each pixel is part of a thin upright stroke longer than a letter."""
    ridges = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, np.ones((1, PIXELS // 2 | 1), np.uint8))
    wide = cv2.blur(cv2.dilate(ridges, np.ones((1, 3), np.uint8)), (1, 3))
    long = cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones((int(1.3 * PIXELS), 1), np.uint8))
    return np.asarray(np.minimum(long / _FAINTEST_RULE, 1))


def _sheared_mean(bands: Array, offsets: Array, tilts: Array | float) -> Array:
    """The mean down each column of `bands`, leaning by `tilts`. `offsets` are the bands' places."""
    columns = np.arange(bands.shape[1]) + offsets[:, None] * tilts
    rows = np.broadcast_to(np.arange(len(bands))[:, None], columns.shape)
    moved = cv2.remap(bands, columns.astype(np.float32), rows.astype(np.float32), cv2.INTER_LINEAR)
    return np.asarray(moved.mean(axis=0))


def _bands(runs: Array, first: float, last: float) -> tuple[Array, Array]:
    """The stretch from `first` to `last`, in units, as a few bands, and their offsets in pixels."""
    top = int(np.clip(first * PIXELS, 0, len(runs) - 1))
    part = runs[top : max(top + 1, int(last * PIXELS))]
    bands = cv2.resize(part, (runs.shape[1], _BANDS), interpolation=cv2.INTER_AREA)
    return bands, ((np.arange(_BANDS) + 0.5) / _BANDS - 0.5) * len(part)


def _slope(baselines: Sequence[Array]) -> float:
    steps = np.array([line[-1] - line[0] for line in baselines])
    return weighted_median(steps[:, 1] / np.maximum(steps[:, 0], 1e-6), steps[:, 0] ** 2)


class Frame:
    """`size` is what the lines' coordinates span. `upright` is each place's share of rule."""

    def __init__(self, scan: Array, lines: Sequence[Line], size: tuple[float, float]) -> None:
        self.unit = max(writing_size(lines) or size[1] / 30, max(size) / 250)
        self.width, self.height = size[0] / self.unit, size[1] / self.unit
        ink = page_ink(scan, self.height * PIXELS / len(scan), PIXELS)
        shape = (max(8, round(self.width * PIXELS)), len(ink))
        self._ink = np.rint(cv2.resize(ink, shape) * 200).astype(np.uint8)
        baselines = [line / self.unit for line in baselines_of(lines)]
        # An archive's caption may stand far above or below the table.
        top, bottom = np.quantile([line[0, 1] for line in baselines], (0.05, 0.97))
        top, bottom = max(0, top - 1), min(self.height, bottom + 1)
        self._middle = (top + bottom) / 2
        bands, offsets = _bands(_thin_runs(ink), top, bottom)
        across = np.linspace(-1, 1, bands.shape[1])

        def profile(tilt: float, fan: float) -> Array:
            return _sheared_mean(bands, offsets, tilt + fan * across)

        # A camera makes rules fan out, so their tilt may change from left to right.
        tilt = fan = 0.0
        for reach in (0.08, 0.015):
            tried = np.linspace(-reach, reach, 33)
            tilt = max(tilt + tried, key=lambda t: np.sum(profile(t, fan) ** 3))
            fan = max(fan + tried / 3, key=lambda f: np.sum(profile(tilt, f) ** 3))
        if profile(tilt, fan).max() < 0.5:
            tilt, fan = -_slope(baselines), 0.0
        self._tilt, self._fan, self.upright = tilt, fan, profile(tilt, fan)
        self.lines = self.place(lines)

    def with_lines(self, lines: Sequence[Line]) -> "Frame":
        other = copy(self)
        other.lines = self.place(lines)
        return other

    def _shift(self, x: float, y: float) -> float:
        return float((self._tilt + self._fan * (2 * x / self.width - 1)) * (y - self._middle))

    def place(self, lines: Sequence[Line]) -> list[Placed]:
        placed = []
        for line, baseline in zip(lines, baselines_of(lines), strict=True):
            ends = baseline[[0, -1]] / self.unit
            left, right = (x - self._shift(x, y) for x, y in ends)
            placed.append(Placed(line, left, max(right, left + 0.05), ends))
        return placed

    def on_scan(self, x: float, y: float) -> tuple[float, float]:
        return round((x + self._shift(x, y)) * self.unit), round(y * self.unit)

    def outline(self, left: float, right: float) -> Points:
        """Of the stretch between two places, as high as the writing."""
        levels = [y for line in self.lines for y in line.ends[:, 1]]
        top, bottom = max(0, min(levels) - 1), min(self.height, max(levels) + 0.6)
        corners = ((left, top), (right, top), (right, bottom), (left, bottom))
        return [self.on_scan(float(np.clip(x, 0, self.width)), y) for x, y in corners]

    @cached_property
    def _level_runs(self) -> Array:
        return _thin_runs(np.ascontiguousarray(self._ink.T, np.float32) / 200)

    def set_levels(self, lines: Sequence[Placed]) -> Array:
        """Gives the lines of one table their levels. Returns each level's share of rule."""
        slope = _slope([line.ends for line in lines])
        left, right = min(n.ends[0, 0] for n in lines), max(n.ends[1, 0] for n in lines)
        bands, offsets = _bands(self._level_runs, left, right)
        tried = slope + np.linspace(-0.02, 0.02, 17)
        ruled = max(tried, key=lambda s: np.sum(_sheared_mean(bands, offsets, s) ** 3))
        rules = _sheared_mean(cv2.dilate(bands, np.ones((1, 3), np.uint8)), offsets, ruled)
        slope = ruled if rules.max() > 0.7 else slope
        for line in lines:
            first, last = line.ends[:, 1] - slope * (line.ends[:, 0] - (left + right) / 2)
            line.levels = (first, last)
        return rules
