"""Telling a low, wide page from the image of one line."""

import cv2
import numpy as np

from regesta.base.arrays import Array

_HEIGHT, _STRIPS = 200, 3
_MANY = 4  # a line's image may show parts of the lines above and below it


def _bands(profile: Array) -> int:
    """How often it rises well above the last trough and falls well below that top again."""
    step = 0.35 * float(np.quantile(profile, 0.95))
    count, extreme, rising = 0, 0.0, True
    for value in [*profile.tolist(), 0.0]:
        if (value > extreme) == rising:
            extreme = value
        elif abs(value - extreme) > max(step, 1.0):
            count, extreme, rising = count + rising, value, not rising
    return count


def has_many_lines(grey: Array) -> bool:
    width = max(_STRIPS, round(grey.shape[1] * _HEIGHT / len(grey)))
    small = cv2.resize(grey, (width, _HEIGHT), interpolation=cv2.INTER_AREA)
    strokes = cv2.blur(np.abs(cv2.Sobel(small, cv2.CV_32F, 1, 0)), (1, 5))  # level rules give none
    strips = np.array_split(strokes, _STRIPS, axis=1)
    return bool(np.median([_bands(strip.mean(axis=1)) for strip in strips]) >= _MANY)
