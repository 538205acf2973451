"""The picture of a word, and how much two of them look alike."""

import io
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageOps

from regesta.base.errors import RegestaError
from regesta.export.pictures import pixels_at_size
from regesta.page.transcript import Scan
from regesta.store.store import Store

# On three pages of Riant, 82% of the pairs of one word reach it, and 30% of all other pairs.
ALIKE = 0.3
_SHOWN_SIZE, _COMPARED_SIZE, _GRID = (520, 120), (96, 48), (12, 4)
_PAPER_NOISE = 10  # in shades of grey
_DIRECTIONS = 8


class Place(NamedTuple):
    page: int
    name: str  # of the page's scan
    box: Sequence[int]


_File = tuple[str, int, tuple[float, ...], int, str]  # path, frame, size, turn, and its digest


@lru_cache(maxsize=3)
def _image(file: _File) -> Image.Image:
    path, frame, (width, height), turn, _ = file
    return Image.fromarray(pixels_at_size(Scan("", path, (width, height), frame=frame, turn=turn)))


@lru_cache(maxsize=256)  # a word that was compared is shown next
def _crop(file: _File, x: int, y: int, width: int, height: int) -> Image.Image:
    return _image(file).crop((x - height // 3, y, x + width + height // 3, y + height))


def _cut_out(store: Store, place: Place) -> Image.Image:
    """With a third of its height of what stands on each side of the word."""
    scan = next((s for s in store.transcript(place.page).scans if s.page == place.name), None)
    if not scan or len(place.box) != 4 or not all(0 < n <= max(scan.size) for n in place.box[2:]):
        raise RegestaError("the request lacks a usable place on a scan")
    content = store.page(place.page).origin.content
    return _crop((scan.image, scan.frame, tuple(scan.size), scan.turn, content), *place.box)


def picture(store: Store, place: Place) -> bytes:
    part = _cut_out(store, place).copy()
    part.thumbnail(_SHOWN_SIZE)
    ImageOps.autocontrast(part, 0.5).save(file := io.BytesIO(), "JPEG", quality=85)
    return file.getvalue()


def _strokes(store: Store, place: Place) -> np.ndarray:
    """A histogram of oriented gradients, of length 1: how the ink runs in each cell of a grid."""
    grey = np.asarray(_cut_out(store, place), np.float32)
    grey = grey[:, len(grey) // 3 :][:, : place.box[2]]
    ink = np.maximum(np.median(grey) - grey - _PAPER_NOISE, 0)
    ink = cv2.GaussianBlur(cv2.resize(ink, _COMPARED_SIZE, interpolation=cv2.INTER_AREA), (0, 0), 1)
    size, angle = cv2.cartToPolar(cv2.Sobel(ink, -1, 1, 0), cv2.Sobel(ink, -1, 0, 1))
    cells = []
    for direction in np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS:
        along = cv2.GaussianBlur(size * np.maximum(np.cos(angle - direction), 0) ** 6, (0, 0), 3)
        cells.append(np.sqrt(cv2.resize(along, _GRID, interpolation=cv2.INTER_AREA)))
    strokes = np.array(cells) - np.mean(cells, axis=(0, 2), keepdims=True)  # all words fill a band
    return np.asarray(strokes.ravel() / (np.linalg.norm(strokes) + 1e-9))


def likenesses(store: Store, place: Place, others: Sequence[Place]) -> list[float]:
    """From -1 to 1. Each scan is decoded once."""
    wanted = _strokes(store, place)
    by_page = sorted(range(len(others)), key=lambda n: others[n].page)
    found = {n: float(wanted @ _strokes(store, others[n])) for n in by_page}
    return [found[n] for n in range(len(others))]
