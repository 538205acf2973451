"""Batches of lines that are read from disk as they are needed, and stretched to a common width."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.alphabet import SPACE
from regesta.image.files import read_grey

_WIDTH_STEP = 1.2  # few distinct widths, because PyTorch prepares its kernels anew for each
_STRETCH = 0.11
_MOST_LINES = 48
_SMALL_HAND = 1000  # in line heights; smaller hands are not favoured further
_SPLICED = 0.6  # the share of lines of several words that get other neighbours for them


@lru_cache(maxsize=4096)
def _image(path: Path) -> Array:
    return read_grey(path)


@dataclass(frozen=True)
class Run:
    """Words of one line, and the columns that they stand in. `gaps` are those of its spaces."""

    path: Path
    left: int
    right: int
    units: tuple[int, ...]
    gaps: tuple[int, ...] = ()

    @property
    def image(self) -> Array:
        return _image(self.path)[:, self.left : self.right]

    def words(self) -> list["Run"]:
        spaces = [index for index, unit in enumerate(self.units) if unit == SPACE]
        if not self.gaps:
            return [self]
        cuts, columns = [-1, *spaces, len(self.units)], [self.left, *self.gaps, self.right]
        return [
            replace(self, left=left, right=right, units=self.units[a + 1 : b], gaps=())
            for a, b, left, right in zip(cuts, cuts[1:], columns, columns[1:], strict=False)
        ]


Sample = Sequence[Run]


def units_of(sample: Sample) -> list[int]:
    return [unit for run in sample for unit in (SPACE, *run.units)][1:]


def hand_of(page: str) -> str:
    """Pages are taken to share a hand if their names differ in the last number alone."""
    return re.sub(r"[\W_]*[0-9]+$", "", page)


def balanced(pages: Sequence[str], lengths: Sequence[float], balance: float) -> Array:
    """Each line's chance to be in an epoch. With `balance` 1, all larger hands weigh the same."""
    sizes: Counter[str] = Counter()
    for page, length in zip(pages, lengths, strict=True):
        sizes[hand_of(page)] += round(length)
    weights = np.array([max(sizes[hand_of(page)], _SMALL_HAND) ** -balance for page in pages])
    return np.asarray(weights / weights.max())


def _spliced(lines: Sequence[Run], random: np.random.Generator) -> list[Sample]:
    """Lines swap their inner words, so that a few pages cannot be learned by heart."""
    samples = [line.words() if random.random() < _SPLICED else [line] for line in lines]
    places: dict[int, list[tuple[list[Run], int]]] = defaultdict(list)
    for sample in samples:
        for index in range(len(sample)) if len(sample) > 1 else ():
            # First and last words have the line's margins, and stay first and last.
            places[0 if index == 0 else 2 if index == len(sample) - 1 else 1] += [(sample, index)]
    for alike in places.values():
        words = [sample[index] for sample, index in alike]
        for (sample, index), other in zip(alike, random.permutation(len(words)), strict=True):
            sample[index] = words[other]
    return list(samples)


def batches(
    lines: Sequence[Run], chances: Array, columns: int, random: np.random.Generator
) -> Iterator[tuple[int, list[Sample]]]:
    """Endless batches of about `columns` columns, each with the width to stretch its lines to."""
    waiting: dict[int, list[Sample]] = defaultdict(list)
    while True:
        drawn = np.flatnonzero(random.random(len(lines)) < chances)
        for sample in _spliced([lines[index] for index in random.permutation(drawn)], random):
            wanted = sum(run.right - run.left for run in sample)
            wanted *= np.exp(_STRETCH * np.clip(random.normal(), -2, 2))
            steps = round(np.log(max(wanted, 32)) / np.log(_WIDTH_STEP))
            width = 8 * round(_WIDTH_STEP**steps / 8)
            waiting[width].append(sample)
            if len(waiting[width]) >= min(_MOST_LINES, max(1, round(columns / width))):
                yield width, waiting.pop(width)
