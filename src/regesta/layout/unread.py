"""The writing on a scan that no line covers."""

from collections.abc import Sequence

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.layout.ink import baselines_of, page_ink, writing_size

_SPACING = 24
_STROKE = 0.3
_BINDING = 0.65  # of the paper's brightness
_MOST_BOXES = 60

Box = tuple[int, int, int, int]


def _strokes(ink: Array) -> Array:
    """Ink without rules and page edges."""
    marked = (ink > _STROKE).astype(np.uint8)
    for along, across in (((2 * _SPACING, 1), (1, 3)), ((1, 3 * _SPACING), (2, 1))):
        wide = cv2.dilate((ink > _STROKE / 2).astype(np.uint8), np.ones(across, np.uint8))
        marked[cv2.morphologyEx(wide, cv2.MORPH_OPEN, np.ones(along, np.uint8)) > 0] = 0
    return marked


def _off_the_page(scan: Array, shape: tuple[int, ...]) -> Array:
    """The binding and the scanner's lid, whose grain looks like ink: dark, and at the edge."""
    small = cv2.resize(
        scan, (max(1, shape[1] // 6), max(1, shape[0] // 6)), interpolation=cv2.INTER_AREA
    )
    paper = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    dark = (paper < _BINDING * np.quantile(paper, 0.6)).astype(np.uint8)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(dark)
    (height, width), (x, y, across, down) = small.shape, stats[:, :4].T
    outer = (np.minimum(x, width - x - across) < 0.08 * width) & (down > height / 3)
    outer |= (np.minimum(y, height - y - down) < 0.08 * height) & (across > width / 3)
    off = cv2.dilate(dark * outer[labels], np.ones((5, 5), np.uint8))
    return np.asarray(cv2.resize(off, shape[::-1], interpolation=cv2.INTER_NEAREST))


def unread_ink(
    scan: Array, lines: Sequence[Line], size: tuple[float, float]
) -> tuple[float, list[Box]]:
    """Its share of all ink, and boxes of x, y, width and height in the lines' coordinates."""
    zoom = _SPACING / max((writing_size(lines) if lines else 0) or size[1] / 40, max(size) / 250)
    ink = page_ink(scan, zoom * size[1] / len(scan), _SPACING)
    scale = np.divide(ink.shape[::-1], size)
    strokes, covered = _strokes(ink), np.zeros(ink.shape, np.uint8)
    for baseline in baselines_of(lines):
        points = np.rint(baseline * scale - (0, 0.2 * _SPACING)).astype(np.int32)
        cv2.polylines(covered, [points], False, 1, round(1.4 * _SPACING))
    left = strokes * (1 - covered) * (1 - _off_the_page(scan, ink.shape))
    near = cv2.morphologyEx(left, cv2.MORPH_CLOSE, np.ones((3, _SPACING // 2), np.uint8))
    _, labels, stats, _ = cv2.connectedComponentsWithStats(near)
    masses = np.bincount(labels[left > 0], minlength=len(stats))
    # Specks and the stray ends of tall letters are no writing.
    words = np.flatnonzero((masses > 1.2 * _SPACING) & (stats[:, 2:4].min(axis=1) > _SPACING / 4))
    words = words[words > 0]
    share = masses[words].sum() / (masses[words].sum() + (strokes * covered).sum() + 20 * _SPACING)
    largest = words[np.argsort(-masses[words])[:_MOST_BOXES]]
    boxes = np.rint(stats[largest, :4] / np.tile(scale, 2)).astype(int).tolist()
    return round(float(share), 4), [(x, y, width, height) for x, y, width, height in boxes]
