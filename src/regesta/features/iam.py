"""IAM features: nine geometric measures of each pixel column (Marti and Bunke)."""

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig

_INK_THRESHOLD = 0.4


def columns(ink: Array) -> Array:
    height, width = ink.shape
    black = ink > _INK_THRESHOLD
    rows = (np.arange(height, dtype=np.float32) + 0.5) / height
    count = black.sum(axis=0)
    written = np.flatnonzero(count)
    if not len(written):
        return np.zeros((width, 9), np.float32)

    def bridged(values: Array) -> Array:
        # Positions mean nothing in a blank column; a jump to a constant would swamp the slopes.
        return np.asarray(np.interp(np.arange(width), written, values[written]))

    top, bottom = black.argmax(axis=0), height - 1 - black[::-1].argmax(axis=0)
    centre = bridged(rows @ black / np.maximum(count, 1))
    second_moment = bridged(rows**2 @ black / np.maximum(count, 1))
    upper, lower = bridged(rows[top]), bridged(rows[bottom])
    transitions = (black[1:] != black[:-1]).sum(axis=0) + black[0] + black[-1]
    total = np.cumsum(ink, axis=0)
    every = np.arange(width)
    between = total[bottom, every] - total[top, every] + ink[top, every]
    filling = np.where(count, between / (bottom - top + 1), 0)
    slopes = [np.gradient(contour) if width > 1 else contour * 0 for contour in (upper, lower)]
    measures = [count / height, centre, second_moment, upper, lower, *slopes, transitions, filling]
    return np.stack(measures, axis=1).astype(np.float32)


def extract(ink: Array, config: FeatureConfig) -> Array:
    frames = max(1, round(ink.shape[1] / len(ink) * config.frames_per_height))
    return cv2.resize(columns(ink), (9, frames), interpolation=cv2.INTER_AREA)
