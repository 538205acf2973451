"""PRHLT features: smoothed grey level and its two derivatives in each cell of a grid."""

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig


def _filters(sigma: float) -> tuple[Array, Array]:
    """A Gaussian, and the slope of the line fitted by least squares under that Gaussian."""
    reach = max(1, round(2.5 * sigma))
    offsets = np.arange(-reach, reach + 1, dtype=np.float32)
    weights = np.exp(-0.5 * (offsets / sigma) ** 2)
    return weights / weights.sum(), weights * offsets / (weights * offsets**2).sum()


def extract(ink: Array, config: FeatureConfig) -> Array:
    rows = config.grid_rows
    frames = max(1, round(ink.shape[1] / len(ink) * config.frames_per_height))
    if len(ink) >= 6 * rows:  # finer detail than a third of a cell is smoothed away anyway
        ink = cv2.resize(
            ink, (max(1, ink.shape[1] // 2), len(ink) // 2), interpolation=cv2.INTER_AREA
        )
    cell = len(ink) / rows
    mean, slope = _filters(config.grid_smoothing * cell)
    planes = [
        cv2.sepFilter2D(ink, -1, across, down, borderType=cv2.BORDER_CONSTANT)
        for across, down in ((mean, mean), (slope * cell, mean), (mean, slope * cell))
    ]
    return np.vstack([cv2.resize(plane, (frames, rows)) for plane in planes]).T
