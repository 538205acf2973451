"""Words of the user's hand with capitals from fonts in place of their own.

A few pages show few capitals, and a page of an index hardly more than one. Training on them alone
teaches a network that the others do not occur. Grafts show it all of them, before any word.
start/FONTS.txt credits the fonts, and gives their licences.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array, load_arrays
from regesta.base.files import atomic
from regesta.corpus.alphabet import Alphabet
from regesta.nnet.stream import Piece, Run

SHEET = Path(__file__).with_name("capitals.npz")
_GREY_STEP = 17  # sixteen grey levels, which compress well
_MARGIN, _OVERHANG = 6, 6  # columns before a capital, and by which it may reach over its word
_INK = 160


def write_capitals(path: Path, capitals: Sequence[tuple[str, Array]]) -> None:
    letters, images = zip(*capitals, strict=True)
    widths, sheet = [image.shape[1] for image in images], np.hstack(images) // _GREY_STEP
    with atomic(path) as scratch, scratch.open("wb") as stream:
        np.savez_compressed(stream, letters=letters, widths=widths, sheet=sheet)


def _read_capitals() -> list[tuple[str, Array]]:
    stored = load_arrays(SHEET)
    images = np.split(stored["sheet"] * _GREY_STEP, np.cumsum(stored["widths"])[:-1], axis=1)
    return list(zip(stored["letters"].tolist(), images, strict=True))


@dataclass(frozen=True)
class Graft:
    capital: Array
    unit: int
    word: Run

    @property
    def units(self) -> tuple[int, ...]:
        return (self.unit, *self.word.units[1:])

    @property
    def width(self) -> int:
        return int(_MARGIN + self.capital.shape[1] + self.word.right - self.word.tails[0])

    @property
    def image(self) -> Array:
        tail = self.word.image[:, self.word.tails[0] - self.word.left :]
        height, end = len(tail), _MARGIN + self.capital.shape[1]
        image = np.full((height, self.width), 255, np.uint8)
        image[:, _MARGIN:end] = self.capital
        # The word's paper and ruling run on below the capital, or their lack would give it away.
        paper = np.quantile(tail, 0.65, axis=1, keepdims=True).astype(np.uint8)
        image[:, :end] = np.minimum(image[:, :end], paper)
        body = np.flatnonzero(self.capital[5 * height // 12 : 3 * height // 4].min(axis=0) < _INK)
        left = max(_MARGIN + body.max(initial=0) + 1, end - _OVERHANG)
        window = image[:, left : left + tail.shape[1]]
        np.minimum(window, tail, out=window)
        return image


class Capitals:
    """`share` of the words that begin with a capital get another."""

    def __init__(self, alphabet: Alphabet, height: int, share: float) -> None:
        self.share = share
        self.forms: dict[int, list[Array]] = defaultdict(list)
        for letter, image in _read_capitals() if share else ():
            if letter in alphabet.units and len(image) == height:
                self.forms[alphabet.unit(letter)].append(image)
        self.units = sorted(self.forms)

    def grafted(self, sample: Sequence[Run], random: np.random.Generator) -> list[Piece]:
        pieces: list[Piece] = []
        for word in (word for run in sample for word in run.words()):
            if (
                word.tails[:1] > (0,)
                and word.units[0] in self.forms
                and random.random() < self.share
            ):
                unit = self.units[random.integers(len(self.units))]
                forms = self.forms[unit]
                pieces.append(Graft(forms[random.integers(len(forms))], unit, word))
            else:
                pieces.append(word)
        return pieces
