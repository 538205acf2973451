"""Scans that are too long for OpenCV, whose warps take no side over 32,767 pixels."""

import cv2

from regesta.base.arrays import Array

_LONGEST_SIDE = 24_000  # leaves room for margins and shearing


def within_limits(
    scan: Array, size: tuple[float, float] | None
) -> tuple[Array, tuple[float, float] | None]:
    """The scan, made smaller if need be, and the size that its coordinates span."""
    height, width = scan.shape
    factor = _LONGEST_SIDE / max(height, width)
    if factor >= 1:
        return scan, size
    smaller = (max(1, round(width * factor)), max(1, round(height * factor)))
    return cv2.resize(scan, smaller, interpolation=cv2.INTER_AREA), size or (width, height)
