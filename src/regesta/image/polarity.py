"""Telling a negative, as microfilm often is, from dark ink on light paper."""

import cv2
import numpy as np

from regesta.base.arrays import Array

_PIXELS = 600_000


def is_negative(grey: Array) -> bool:
    """Strokes are thin, so they lie further from the local median than the paper does."""
    zoom = min(1.0, (_PIXELS / grey.size) ** 0.5)
    size = (max(1, round(grey.shape[1] * zoom)), max(1, round(len(grey) * zoom)))
    small = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    away = small.astype(np.float32) - cv2.medianBlur(small, 15 if zoom < 1 else 31)
    light, dark = (np.sum(np.maximum(side - 8, 0) ** 2) for side in (away, -away))
    return bool(light > 2.5 * dark + small.size / 4)


def positive(grey: Array) -> Array:
    return 255 - grey if is_negative(grey) else grey
