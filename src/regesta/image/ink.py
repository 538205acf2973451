"""Whether drawn lines lie on the writing of their scan, and at which scale they would."""

from collections.abc import Sequence

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Corpus, Line, Page

_PIXELS = 1_000_000  # the scan is reduced to so many
_SAMPLES = np.linspace(0.05, 0.95, 40)  # along a line
_OFFSETS = np.linspace(-0.8, 0.5, 14)  # across it, in line heights below the baseline
_NEAR, _BODY = (np.abs(_OFFSETS + 0.15) < reach for reach in (0.5, 0.2))
_FAINTEST = 0.35  # grey levels a pixel, of strokes above the paper's grain
_FEWEST_LINES = 4  # fewer fit somewhere by chance
_MOST = 0.75  # of the lines
_NO_FIT, _GOOD_FIT, _SURE_FIT, _BETTER = 0.06, 0.2, 0.35, 1.8
_SCALES = np.geomspace(0.2, 5, 200)


def _strokes(scan: Array) -> Array:
    """Edges that run both ways: writing has them, and rules and borders do not."""
    zoom = min(1.0, (_PIXELS / scan.size) ** 0.5)
    step = max(1, int(0.5 / zoom))
    size = (max(1, round(scan.shape[1] * zoom)), max(1, round(len(scan) * zoom)))
    small = cv2.resize(scan[::step, ::step], size, interpolation=cv2.INTER_AREA)
    across, down = (
        cv2.blur(np.abs(cv2.Sobel(small, cv2.CV_32F, dx, 1 - dx, scale=1 / 8)), (5, 5))
        for dx in (1, 0)
    )
    return np.asarray(np.minimum(across, down))


def _course(line: Line) -> Array:
    """Points along the baseline, or along the lower third of the outline's box."""
    left, top, right, bottom = line.box()
    level = top + 0.67 * (bottom - top)
    points = np.array(line.baseline if line.baseline[1:] else [(left, level), (right, level)])
    covered = np.cumsum([0, *np.hypot(*np.diff(points, axis=0).T)])
    return np.column_stack([np.interp(_SAMPLES * covered[-1], covered, axis) for axis in points.T])


def _thickness(line: Line, length: float) -> float:
    return cv2.contourArea(np.array(line.polygon, np.float32)) / length if line.polygon[2:] else 0


class LinesOnInk:
    """`size` is the width and height that the lines' coordinates are said to refer to."""

    def __init__(self, scan: Array, lines: Sequence[Line], size: Sequence[float]) -> None:
        self.strokes = _strokes(scan)
        self.paper, self.ink = np.quantile(self.strokes[::3, ::3], (0.3, 0.98))
        courses = np.array([_course(line) for line in lines])
        along = courses[:, -1] - courses[:, 0]
        lengths = np.maximum(np.hypot(*along.T), 1)
        tall = np.median([_thickness(*pair) for pair in zip(lines, lengths, strict=True)])
        down = along[:, ::-1] * (-1, 1) / lengths[:, None] * (tall or size[1] / 40)
        # Lines, offsets, samples, x and y.
        points = courses[:, None] + _OFFSETS[:, None, None] * down[:, None, None]
        self.points = (points * np.divide(self.strokes.shape[::-1], size)).astype(np.float32)

    def _profiles(self, scale: float) -> Array:
        """For each line and offset, its strokes above those of the paper."""
        points = self.points.reshape(len(self.points), -1, 2) * np.float32(scale)
        found = cv2.remap(self.strokes, points[..., 0], points[..., 1], cv2.INTER_LINEAR)
        return np.asarray(np.maximum(found.reshape(self.points.shape[:3]).mean(2) - self.paper, 0))

    def fit(self, scale: float = 1.0) -> float:
        """How much most lines' strokes stand out at one offset, as a share of strong strokes."""
        profiles = self._profiles(scale)
        peaks = (profiles - profiles.min(axis=1, keepdims=True))[:, _NEAR]
        most = np.quantile(peaks, 1 - _MOST, axis=0).max()
        return float(most / max(self.ink - self.paper, _FAINTEST))

    def blank(self) -> list[bool]:
        least = max(_FAINTEST, 0.05 * (self.ink - self.paper))
        return [bool(profile[_NEAR].max() < least) for profile in self._profiles(1.0)]

    def better_scale(self) -> float | None:
        """What to multiply the coordinates by, if they miss the writing and would then meet it."""
        stated = self.fit()
        if stated >= _SURE_FIT or len(self.points) < _FEWEST_LINES:
            return None
        rough = max(_SCALES, key=self.fit)
        if self.fit(rough) < max(_GOOD_FIT, _BETTER * stated):
            return None
        # A fit allows any common offset. The exact scale puts the small letters on the baselines.
        near = rough * np.linspace(0.94, 1.06, 61)
        best = float(max(near, key=lambda scale: self._profiles(scale)[:, _BODY].sum()))
        whole = round(best) if best > 1 else 1 / round(1 / best)
        return whole if abs(best / whole - 1) < 0.02 else best


def _scale_shapes(page: Page, scale: float) -> None:
    for line in page.lines:
        line.polygon = [(x * scale, y * scale) for x, y in line.polygon]
        line.baseline = [(x * scale, y * scale) for x, y in line.baseline]
    for name, outline in page.regions.items():
        page.regions[name] = [(x * scale, y * scale) for x, y in outline]


def _transcribed(page: Page) -> list[Line]:
    return [line for line in page.lines if line.words and (line.polygon or line.baseline)]


def scale_to_ink(page: Page, scan: Array, corpus: Corpus) -> None:
    """Mends a page whose coordinates are of another image size than the one that it states."""
    lines, size = _transcribed(page), page.size or scan.shape[::-1]
    if lines and min(size) > 0 and (scale := LinesOnInk(scan, lines, size).better_scale()):
        _scale_shapes(page, scale)
        doubt = f"lines lie on the writing only at {scale:.3g} times their coordinates"
        corpus.remark(f"{doubt}, and are taken so", str(page.source))


def check_ink(page: Page, scan: Array, corpus: Corpus) -> None:
    """Marks the transcribed lines that lie on blank paper, and all of a page where most do."""
    lines = _transcribed(page)
    if not lines:
        return
    found = LinesOnInk(scan, lines, page.size or scan.shape[::-1])
    blank = [line for line, is_blank in zip(lines, found.blank(), strict=True) if is_blank]
    fit = found.fit() if len(lines) >= _FEWEST_LINES else 1.0
    if fit < _GOOD_FIT and 2 * len(blank) > len(lines):
        blank = lines
        doubt = "most lines of a page lie on blank paper at any scale, so it is not trained on"
        corpus.remark(f"{doubt}; were they drawn on another image?", str(page.source))
    else:
        for line in blank:
            doubt = "a transcribed line has no ink in its shape, and is not trained on"
            corpus.remark(doubt, f"{page.source}, line {line.id}")
        if fit < _NO_FIT:
            doubt = "the lines of a page do not follow its writing; look at them before training"
            corpus.remark(doubt, str(page.source))
    for line in blank:
        line.on_ink = False
