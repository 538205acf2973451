"""Scans as recognition takes them: dark ink on light paper."""

from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Page
from regesta.corpus.turns import turned_size
from regesta.image.files import read_grey
from regesta.image.polarity import positive


def upright(pixels: Array, turn: int) -> Array:
    """After so many quarter turns, anticlockwise."""
    return np.ascontiguousarray(np.rot90(pixels, turn))


def read_scan(
    path: Path,
    frame: int = 0,
    size: tuple[float, float] | None = None,
    channel: str = "grey",
    turn: int = 0,
) -> Array:
    """`size` is the scan's after `turn` quarter turns, anticlockwise."""
    grey = read_grey(path, frame, size and turned_size(size, turn), channel)
    return upright(positive(grey), turn)


def read_page(page: Page, channel: str = "grey") -> tuple[Array, tuple[float, float]]:
    """Its pixels, and the width and height that its coordinates span."""
    assert page.image is not None
    scan = read_scan(page.image, page.frame, page.size, channel, page.turn)
    return scan, page.size or (scan.shape[1], scan.shape[0])
