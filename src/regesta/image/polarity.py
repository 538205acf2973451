"""Telling a negative, as microfilm often is, from dark ink on light paper."""

import cv2
import numpy as np

from regesta.base.arrays import Array

_PIXELS = 600_000


def _light_and_dark(grey: Array, zoom: float, window: int) -> tuple[float, float]:
    """How far pixels stand out from the local median each way, as mean squares."""
    size = (max(1, round(grey.shape[1] * zoom)), max(1, round(len(grey) * zoom)))
    small = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    away = small.astype(np.float32) - cv2.medianBlur(small, window)
    light, dark = (float(np.mean(np.maximum(side - 8, 0) ** 2)) for side in (away, -away))
    return light, dark


def is_negative(grey: Array) -> bool:
    """Strokes are thin, so they lie further from the local median than the paper does."""
    zoom = min(1.0, (_PIXELS / grey.size) ** 0.5)
    light, dark = _light_and_dark(grey, zoom / 3, 5 if zoom < 1 else 11)
    if dark > 3 * light + 1:  # a glance settles it for most scans
        return False
    light, dark = _light_and_dark(grey, zoom, 15 if zoom < 1 else 31)
    return light > 2.5 * dark + 0.25


def positive(grey: Array) -> Array:
    return 255 - grey if is_negative(grey) else grey
