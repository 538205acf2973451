"""Finding what was read on its scan again: the boxes of words."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.corpus.order import level
from regesta.decode.decoder import Word
from regesta.image.normalise import NormalLine
from regesta.page.transcript import Box, Scan


@dataclass
class Placed:
    scan: Scan
    pixels: Array
    normal: NormalLine
    scores: Array
    line: Line | None = None  # held, so that no other line can get its identity


@lru_cache(maxsize=8)
def _border(polygon: tuple[tuple[float, ...], ...]) -> Array:
    """Points along a line's outline, four pixels apart."""
    corners = np.array([*polygon, polygon[0]])
    counts = 2 + (np.abs(np.diff(corners[:, 0])) / 4).astype(int)
    sides = np.repeat(np.arange(len(polygon)), counts)
    shares = (np.arange(len(sides)) - (np.cumsum(counts) - counts)[sides]) / (counts - 1)[sides]
    return np.asarray(corners[sides] + shares[:, None] * np.diff(corners, axis=0)[sides])


def word_box(word: Word, line: Line, placed: Placed) -> Box:
    width, height = placed.scan.size
    left, right = placed.normal.left + word.start, placed.normal.left + word.end
    top, bottom = 0.0, height
    if line.polygon:
        border = _border(tuple(map(tuple, line.polygon)))
        left, right = np.clip((left, right), border[:, 0].min(), border[:, 0].max())
        near = border[(border[:, 0] >= left - 4) & (border[:, 0] <= right + 4), 1]
        top, bottom = near.min(), near.max()
    elif line.baseline:
        tall = len(placed.normal.original) * height / len(placed.pixels)
        base = level(line, (left + right) / 2)
        top, bottom = base - tall * 2 / 3, base + tall / 3
    x, y = int(np.clip(left, 0, width - 1)), int(np.clip(top, 0, height - 1))
    return x, y, max(1, round(min(right, width)) - x), max(1, round(min(bottom, height)) - y)
