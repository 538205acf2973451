"""Pixel columns as frames, for convolutional networks."""

import cv2

from regesta.base.arrays import Array
from regesta.base.settings import Settings


def extract(ink: Array, settings: Settings) -> Array:
    width = max(1, round(ink.shape[1] / len(ink) * settings.number("columns_per_height")))
    return cv2.resize(ink, (width, settings.integer("pixel_rows")), interpolation=cv2.INTER_AREA).T
