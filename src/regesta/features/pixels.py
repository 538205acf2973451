"""Pixel columns as frames, for convolutional networks."""

import cv2

from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig


def extract(ink: Array, config: FeatureConfig) -> Array:
    width = max(1, round(ink.shape[1] / len(ink) * config.columns_per_height))
    return cv2.resize(ink, (width, config.pixel_rows), interpolation=cv2.INTER_AREA).T
