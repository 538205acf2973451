"""A page or a spread that was photographed twice in a row goes into the tables once."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import cv2
import numpy as np
from rapidfuzz import fuzz

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.export.pictures import pixels_of
from regesta.page.transcript import Transcript
from regesta.store import removal, scans
from regesta.store.store import Store, StoredPage

_SAME_TEXT = 65  # per cent; two readings of a hard hand agree no better
_FEWEST_WORDS, _SHORTEST_WORD = 8, 2
_SIDE, _SLACK = 1400, 8  # pixels; a leaf does not lie quite the same twice
_MISSING = 0.6  # of the usual correlation: a word that reaches less is not on the other scan
_MOST_MISSING = 0.03  # of the words. On a printed form, those that were filled in are more.
_ALIKE = 0.55


def _text(reading: Transcript) -> str:
    return " ".join(line.text for line in reading.lines)


def _letters_right(reading: Transcript) -> float:
    return sum(len(word.text) * word.confidence for line in reading.lines for word in line.words)


def _correlations(reading: Transcript, own: Array, other: Array) -> Iterator[float]:
    """Of each word with its place on the other scan, which has been laid over its own."""
    here, there = scans.strokes(own), np.pad(scans.strokes(other), _SLACK)
    scale = np.tile(np.divide(own.shape[::-1], reading.scans[0].size), 2)
    for word in (word for line in reading.lines for word in line.words):
        x, y, width, height = np.rint(np.maximum(word.box, 0) * scale).astype(int)
        piece = here[y : y + height, x : x + width]
        if len(word.text) >= _SHORTEST_WORD and piece.size and piece.std() > 0:
            window = there[y : y + height + 2 * _SLACK, x : x + width + 2 * _SLACK]
            yield float(cv2.matchTemplate(window, piece, cv2.TM_CCOEFF_NORMED).max())


def is_within(reading: Transcript, own: Array, other: Array) -> bool:
    """Whether the other scan shows all the writing that was read on this one."""
    own, other = scans.shrunk(own, _SIDE), scans.shrunk(other, _SIDE)
    if not (move := scans.fitted_move(own, other)):
        return False
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    matrix, size = np.reshape(move, (2, 3)), own.shape[::-1]
    laid = cv2.warpAffine(other, matrix, size, flags=flags, borderMode=cv2.BORDER_REPLICATE)
    found = np.array(list(_correlations(reading, own, laid)))
    if len(found) < _FEWEST_WORDS or (usual := np.median(found)) < _ALIKE:
        return False
    return bool(np.mean(found < _MISSING * usual) <= _MOST_MISSING)


def _spare(
    store: Store, pair: tuple[StoredPage, StoredPage], free: list[StoredPage]
) -> StoredPage | None:
    """The `free` page that adds nothing to the other; of two such, the one that was read worse."""
    if any(len(page.origin.images) > 1 for page in pair):
        return None
    first, second = readings = [store.transcript(page.id) for page in pair]
    texts = list(map(_text, readings))
    shortest = min(map(len, texts))
    if min(len(text.split()) for text in texts) < _FEWEST_WORDS:
        return None
    # As a share of the shorter text, since the first try may have cut off part of the page.
    if fuzz.ratio(*texts) * sum(map(len, texts)) / (2 * shortest) < _SAME_TEXT:
        return None
    if texts[0] == texts[1] and [n.box for n in first.lines] == [n.box for n in second.lines]:
        said = f"{pair[1].name} is the very picture of {pair[0].name}; both are in the tables"
        print(f"warning: {said}, unless you take one out with regesta remove", file=sys.stderr)
        return None
    try:
        pixels = [pixels_of(reading.scans[0]) for reading in readings]
    except RegestaError:
        return None
    for own in sorted((0, 1), key=lambda index: _letters_right(readings[index])):
        page = pair[own]
        is_free = page in free and not (store.is_corrected(page.id) or store.original(page.id))
        if is_free and is_within(readings[own], pixels[own], pixels[1 - own]):
            return page
    return None


def _take_out(store: Store, spare: StoredPage, kept: StoredPage) -> None:
    """An entry still runs on from the page before it to the page after it."""
    before, after = (next(store.adjoining(spare, step), None) for step in (-1, 1))
    with store.writing():
        store.set_fact("retakes", store.fact("retakes", {}) | {spare.name: kept.name})
        if before and after:
            store.move_page(after.id, replace(after.origin, past_retake=before.name))
    removal.remove(store, [spare])


def leave_out_retakes(store: Store, known: int) -> list[str]:
    """Of the pages whose ids are above `known`. Returns a line for each that is left out now."""
    known = min(known, store.fact("retakes_sought", known))  # an earlier run may have been killed
    ids = [page.id for page in store.pages()]
    for number in ids if max(ids, default=0) > known else ():
        page = store.page(number)
        # Two files before it, if a spread's pages were both taken again. Then the first pair stays.
        for between, earlier in enumerate(list(islice(store.adjoining(page, -1), 2))):
            free = [own for own in (earlier, page)[between:] if own.id > known]
            if free and (spare := _spare(store, (earlier, page), free)):
                _take_out(store, spare, earlier if spare is page else page)
                break
    if (last := max(ids, default=0)) > known:
        with store.writing():
            store.set_fact("retakes_sought", last)
    retakes = store.fact("retakes", {})
    return [
        f"{page.origin.source}: shows the same page as {retakes[page.name]}, which is read; "
        f"regesta restore brings {page.name} back"
        for page in store.removed_pages()
        if page.name in retakes
    ]
