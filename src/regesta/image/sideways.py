"""Telling a bare scan that lies on its side."""

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.image.band import flattened

_SIDE = 900  # of a square with as many pixels as the scan is measured at
_RULE = 31  # a straight run of so many pixels is no letter
_EDGE = 0.06  # of each side: the book's edges, and what it lies on
_FAINTEST = 1e-4
SIDEWAYS = 0.4  # see `uprightness`


def _writing(grey: Array) -> Array:
    """High where strokes bend and cross, as rules and the edges of leaves do not."""
    zoom = min(1.0, _SIDE / np.sqrt(grey.size))
    size = (max(32, round(grey.shape[1] * zoom)), max(32, round(len(grey) * zoom)))
    ink = flattened(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), 15).astype(np.float32)
    rules = (
        cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones(shape, np.uint8))
        for shape in ((1, _RULE), (_RULE, 1))
    )
    bends = np.sqrt(np.maximum(cv2.cornerMinEigenVal(ink - np.maximum(*rules), 5), 0))
    left, top = (round(_EDGE * side) for side in size)
    bends = cv2.resize(bends[top:-top, left:-left], None, fx=0.5, fy=0.5)
    return np.asarray(np.clip(bends, *np.quantile(bends[::2, ::2], (0.5, 0.97))))


def _banding(writing: Array) -> float:
    """How strongly level bands of writing alternate with gaps."""
    along = cv2.blur(writing, (41, 1))
    return float(np.mean((cv2.blur(along, (1, 3)) - cv2.blur(along, (1, 17))) ** 2))


def uprightness(grey: Array) -> float:
    """How many times more the writing runs across the scan than down it; 1 if there is none."""
    writing = _writing(grey)
    across, down = (_banding(np.ascontiguousarray(side)) for side in (writing, writing.T))
    return (across + _FAINTEST**2) / (down + _FAINTEST**2)
