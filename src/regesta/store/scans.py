"""Whether a file shows a page that the store knows, and where on it that page now lies."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.corpus.turns import turned_size
from regesta.export.pictures import crop
from regesta.export.report import crop_name, picture_name
from regesta.image.files import encode, read_grey
from regesta.page.geometry import chained, inverse, on_scans, scaling, turning
from regesta.page.transcript import UNMOVED, Affine, Box, Transcript
from regesta.store.input_files import InputFiles
from regesta.store.store import Store, StoredPage

_SIDE = 1000  # scans are compared at this size
_PIECE, _SLACK = 90, 4  # lines are compared in pieces so wide, each of which may be off so far
_ALIKE = 0.5  # the correlation that three quarters of the pieces reach on the same page
_CROPS_ALIKE = 0.8


def shrunk(pixels: Array, side: int = _SIDE) -> Array:
    size = np.maximum(1, np.rint(np.multiply(pixels.shape[::-1], side / max(pixels.shape))))
    return cv2.resize(pixels, size.astype(int).tolist(), interpolation=cv2.INTER_AREA)


def strokes(pixels: Array) -> Array:
    """The writing, without the shading and the rules that all pages of a register share."""
    fine = cv2.GaussianBlur(pixels.astype(np.float32), (0, 0), 1.0)
    fine = fine - cv2.blur(fine, (41, 1))
    return fine - cv2.blur(fine, (1, 41))


def _pieces(transcript: Transcript, shape: tuple[int, ...]) -> Iterator[Box]:
    lines = [line for line in transcript.lines if not line.typed]
    across, down = np.divide(shape[::-1], transcript.scans[0].size)
    boxes = [line.box for line in [n for n in lines if not n.role] or lines]
    for x, y, width, height in boxes:
        for left in range(round(x * across), round((x + width) * across) - 4, _PIECE):
            wide = min(_PIECE, round((x + width) * across) - left)
            yield left, round(y * down), wide, max(4, round(height * down))
    if not boxes:
        yield _SLACK, _SLACK, shape[1] - 2 * _SLACK, shape[0] - 2 * _SLACK


def agreement(old: Array, new: Array, move: Affine, transcript: Transcript) -> tuple[float, float]:
    """The lower quartile of the correlations of the page's writing, and their usual offset."""
    flags, size = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, old.shape[::-1]
    matrix = np.reshape(move, (2, 3))
    seen = cv2.warpAffine(np.ones_like(new), matrix, size, flags=flags)
    there = strokes(cv2.warpAffine(new, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE))
    here, there = strokes(old), np.pad(there, _SLACK)
    pieces, found = list(_pieces(transcript, old.shape)), []
    for x, y, width, height in pieces:
        x, y = max(x, 0), max(y, 0)
        piece = here[y : y + height, x : x + width]
        if piece.size and piece.std() > 0 and seen[y : y + height, x : x + width].mean() > 0.9:
            window = there[y : y + height + 2 * _SLACK, x : x + width + 2 * _SLACK]
            _, best, _, at = cv2.minMaxLoc(cv2.matchTemplate(window, piece, cv2.TM_CCOEFF_NORMED))
            found.append((best, max(abs(at[0] - _SLACK), abs(at[1] - _SLACK))))
    if 2 * len(found) <= len(pieces):
        return 0.0, 0.0
    scores, offsets = zip(*found, strict=True)
    return float(np.quantile(scores, 0.25)), float(np.mean(offsets))


def fitted_move(old: Array, new: Array) -> Affine | None:
    """By SIFT features (Lowe 2004), for a scan that is cropped, shifted or turned."""
    sift = cv2.SIFT.create(2000)
    (here, ours), (there, theirs) = (sift.detectAndCompute(image, None) for image in (old, new))
    if len(here) < 2 or len(there) < 2:
        return None
    nearest = cv2.BFMatcher().knnMatch(ours, theirs, 2)
    pairs = [
        (here[a.queryIdx].pt, there[a.trainIdx].pt)
        for a, b in nearest
        if a.distance < 0.75 * b.distance
    ]
    if len(pairs) < 8:
        return None
    start, end = (np.array(points) for points in zip(*pairs, strict=True))
    matrix = cv2.estimateAffine2D(start, end)[0]
    usable = matrix is not None and np.linalg.det(matrix[:, :2]) > 0.05
    return tuple(matrix.ravel().tolist()) if usable else None


def _registered(old: Array, new: Array, transcript: Transcript) -> Affine | None:
    """From the old scan to the new one, each measured from 0 to 1. None if they show two pages."""
    old, new = shrunk(old), shrunk(new)
    to_old, to_new = scaling(*old.shape[::-1]), scaling(*new.shape[::-1])
    score, offset = agreement(old, new, chained(inverse(to_old), to_new), transcript)
    if score > _ALIKE and offset < 0.5:
        return UNMOVED
    if (move := fitted_move(old, new)) and agreement(old, new, move, transcript)[0] > _ALIKE:
        return tuple(round(n, 6) for n in chained(to_old, move, inverse(to_new)))
    return UNMOVED if score > _ALIKE else None


def is_as_read(files: InputFiles, page: StoredPage) -> bool:
    """Whether the page's files are still those that were read. Release 1 took no digests."""
    images = [page.origin.located(i, files.store.folder) for i in page.origin.images.values()]
    if not page.origin.content or not all(map(os.path.isfile, images)):
        return True  # whoever opens a missing file says so
    return files.content(images) == page.origin.content


def keep_likeness(store: Store, page: int, pixels: Array) -> None:
    """Corrections must find their page again even if only the store is left."""
    if not store.value("SELECT 1 FROM likenesses WHERE page = ?", page):
        content = encode(shrunk(pixels), ".jpg")
        with store.writing():
            store.db.execute("REPLACE INTO likenesses VALUES (?, ?)", (page, content))


def likeness(store: Store, page: StoredPage) -> Array | None:
    """A small picture of the scan that was read."""
    if content := store.value("SELECT content FROM likenesses WHERE page = ?", page.id):
        return cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_GRAYSCALE)
    with suppress(RegestaError, OSError):
        return read_grey(store.folder / picture_name(page.name))
    return None


def _matches_crop(store: Store, transcript: Transcript, pixels: Array) -> bool | None:
    """Release 1 made crops, and no pictures. None if there is no crop to compare with."""
    scan, record = transcript.scans[0], max(transcript.records(), key=len, default=None)
    if (
        record is None
        or not (file := store.folder / crop_name(scan.page, record[0].record)).exists()
    ):
        return None
    before = read_grey(file)
    now = cv2.resize(crop(pixels, scan, record), before.shape[::-1], interpolation=cv2.INTER_AREA)
    return bool(now.std() and np.corrcoef(before.ravel(), now.ravel())[0, 1] > _CROPS_ALIKE)


def placement_on(store: Store, page: StoredPage, image: str, frame: int) -> Affine | None:
    """Where the page lies on a file; see `Scan.placement`. None unless it is seen to show it."""
    transcript, move = store.reading(page.id), None
    if not transcript.records() and store.is_corrected(page.id):
        transcript = store.corrected(page.id, *store.correction(page.id))
    if len(transcript.scans) != 1:
        return None
    turn = transcript.scans[0].turn
    with suppress(RegestaError, OSError):
        pixels = np.rot90(read_grey(Path(image), frame), turn)
        if (old := likeness(store, page)) is not None:
            move = _registered(old, pixels, transcript)
        elif _matches_crop(store, transcript, pixels):
            move = UNMOVED
    return move and chained(page.origin.placement, turning(turn), move, turning(-turn))


def on_todays_scan(files: InputFiles, page: StoredPage) -> Transcript:
    """The page with its corrections, also if its file was written over since it was read."""
    transcript = files.store.transcript(page.id)
    if is_as_read(files, page):
        return transcript
    scan = transcript.scans[0]
    if not (placement := placement_on(files.store, page, scan.image, scan.frame)):
        raise RegestaError(
            f"{scan.image}: no longer shows the page {page.name} that was read, so that page is "
            "left out; put its scan back, or remove the page"
        )
    size = turned_size(read_grey(Path(scan.image), scan.frame).shape[::-1], scan.turn)
    return on_scans(transcript, [replace(scan, size=size, placement=placement)])
