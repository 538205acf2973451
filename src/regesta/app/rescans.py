"""Finding known pages among new files: scanned again, saved in another format, or cropped."""

import os
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.image.files import read_grey
from regesta.page.transcript import Affine
from regesta.store import scans
from regesta.store.store import Store, StoredPage

_ANOTHER_VOLUME = 3  # after so many namesakes that differ, two folders are two volumes
_MOST_SKETCHES, _SKETCH_SIDE = 2000, 96
_SKETCHES_ALIKE = 0.3
_SPARE_TRIES = 200  # comparisons on the off chance, at half a second each


def _stem(image: str) -> str:
    return Path(image).stem.casefold()


def _sketch(pixels: Array) -> Array:
    small = cv2.resize(pixels, (_SKETCH_SIDE,) * 2, interpolation=cv2.INTER_AREA)
    writing = scans.strokes(small).ravel()
    return np.asarray(writing / max(float(np.linalg.norm(writing)), 1e-6))


class Rescans:
    """`pages` are those that no input has been matched with. Each is given out once.

    `overwritten` are the ids of those whose files now show other pages.
    """

    def __init__(
        self, store: Store, pages: Sequence[StoredPage], overwritten: Container[int]
    ) -> None:
        self.overwritten = overwritten
        self.store, self.free = store, {p.id: p for p in pages if len(p.origin.images) == 1}
        self.namesakes: dict[tuple[str, int], list[StoredPage]] = defaultdict(list)
        for page in self.free.values():
            self.namesakes[_stem(page.origin.image), page.origin.frame].append(page)
        self.differing: Counter[tuple[str, str]] = Counter()
        self.alike: set[tuple[str, str]] = set()
        self.spare_tries = _SPARE_TRIES

    @cached_property
    def _orphans(self) -> dict[int, Array]:
        """Sketches of the pages whose files are gone, the corrected ones first."""
        gone = [
            page
            for page in self.free.values()
            if page.id in self.overwritten or not os.path.exists(page.origin.image)
        ]
        gone.sort(key=lambda page: not self.store.is_corrected(page.id))
        pictures = ((page.id, scans.likeness(self.store, page)) for page in gone[:_MOST_SKETCHES])
        return {page: _sketch(picture) for page, picture in pictures if picture is not None}

    def _suspects(self, image: str, frame: int) -> Iterator[StoredPage]:
        for page in self.namesakes.get((_stem(image), frame), ()):
            folders = os.path.dirname(page.origin.image), os.path.dirname(image)
            hopeful = folders in self.alike or self.differing[folders] < _ANOTHER_VOLUME
            if page.id in self.free and (hopeful or self.store.is_corrected(page.id)):
                self.differing[folders] += 1
                yield page
        if orphans := {page: own for page, own in self._orphans.items() if page in self.free}:
            with suppress(RegestaError, OSError):
                sketch = _sketch(read_grey(Path(image), frame))
                score, best = max((float(own @ sketch), page) for page, own in orphans.items())
                if score > _SKETCHES_ALIKE:
                    yield self.free[best]
        for number in orphans:  # a sketch does not find a page that is cropped too
            if self.spare_tries and number in self.free and self.store.is_corrected(number):
                self.spare_tries -= 1
                yield self.free[number]

    def find(self, image: str, frame: int) -> tuple[StoredPage, Affine] | None:
        """The known page that a file shows, and where it lies there."""
        for page in self._suspects(image, frame):
            if placement := scans.placement_on(self.store, page, image, frame):
                self.alike.add((os.path.dirname(page.origin.image), os.path.dirname(image)))
                return self.free.pop(page.id), placement
        return None
