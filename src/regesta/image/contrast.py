"""How dark a line's strokes are against their paper."""

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line


def contrast(grey: Array, line: Line) -> float:
    """From 0 for bare paper to 1 for black ink. Stains and shadows do not count."""
    left, top, right, bottom = (max(0, round(edge)) for edge in line.box())
    strip = np.ascontiguousarray(grey[top:bottom, left:right])
    if not strip.size:
        return 0.0
    side = max(5, min(len(strip) // 4, 41))
    strip = cv2.blur(strip, (2, 2))
    paper = cv2.morphologyEx(strip, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    return float(np.quantile(1 - strip / np.maximum(paper, 1), 0.98))
