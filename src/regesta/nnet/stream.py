"""Batches of lines that are read from disk as they are needed, and stretched to a common width."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Protocol

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.corpus.alphabet import SPACE
from regesta.image.files import read_grey

_WIDTH_STEP = 1.2  # few distinct widths, because PyTorch prepares its kernels anew for each
_STRETCH = 0.13
_MOST_LINES = 48
_SMALL_HAND = 1000  # in line heights; smaller hands are not favoured further
_SPLICED = 0.6  # the share of lines of several words that get other neighbours for them


@lru_cache(maxsize=4096)
def _image(path: Path) -> Array:
    return read_grey(path)


def forget_images() -> None:
    """A process may train again, on new images at the same paths."""
    _image.cache_clear()


class Piece(Protocol):
    """One or more words of a sample."""

    @property
    def units(self) -> tuple[int, ...]: ...
    @property
    def width(self) -> int: ...
    @property
    def image(self) -> Array: ...


@dataclass(frozen=True)
class Run:
    """Words of one line, and the columns that they stand in.

    `gaps` are the columns of its spaces, and `tails` those where each word goes on after its first
    letter, or 0.
    """

    path: Path
    left: int
    right: int
    units: tuple[int, ...]
    gaps: tuple[int, ...] = ()
    tails: tuple[int, ...] = ()

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def image(self) -> Array:
        return _image(self.path)[:, self.left : self.right]

    def words(self) -> list["Run"]:
        spaces = [index for index, unit in enumerate(self.units) if unit == SPACE]
        if not self.gaps:
            return [self]
        cuts, columns = [-1, *spaces, len(self.units)], [self.left, *self.gaps, self.right]
        return [
            Run(self.path, left, right, self.units[a + 1 : b], (), self.tails[n : n + 1])
            for n, ((a, b), (left, right)) in enumerate(
                zip(pairwise(cuts), pairwise(columns), strict=True)
            )
        ]


Sample = Sequence[Piece]
Change = Callable[[Sequence[Run], np.random.Generator], Sample]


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


def shared_out(chances: Array, pages: Sequence[str], lengths: Sequence[float], rules: str) -> Array:
    """The chances, such that the pages of each rule `PATTERN => SHARE` have that share."""
    weights, free = np.zeros(len(pages)), np.ones(len(pages), bool)
    for rule in (*rules.splitlines(), None):
        pattern, _, stated = (rule or "").partition(" => ")
        taken = float(weights @ lengths)
        try:
            share = 1 - taken if rule is None else float(stated)
        except ValueError:
            raise RegestaError(f"page_shares: {rule!r} is not PATTERN => NUMBER") from None
        if not -1e-6 < share < 1 + 1e-6 - taken:
            raise RegestaError("page_shares: the shares must be positive, and 1 at most together")
        own = free & [bool(re.search(pattern, page)) for page in pages]
        if own.any():
            weights[own] = max(share, 0) * chances[own] / ((chances * own) @ lengths)
        free &= ~own
    if not weights.any():
        raise RegestaError("page_shares: no page has a share")
    return np.asarray(weights / weights.max())


def _spliced(lines: Sequence[Run], random: np.random.Generator) -> list[list[Run]]:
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
    return samples


def batches(
    lines: Sequence[Run],
    chances: Array,
    columns: int,
    random: np.random.Generator,
    change: Change | None = None,
) -> Iterator[tuple[int, list[Sample]]]:
    """Endless batches of about `columns` columns, each with the width to stretch its lines to."""
    waiting: dict[int, list[Sample]] = defaultdict(list)
    while True:
        drawn = np.flatnonzero(random.random(len(lines)) < chances)
        for runs in _spliced([lines[index] for index in random.permutation(drawn)], random):
            sample = change(runs, random) if change else runs
            wanted = sum(piece.width for piece in sample)
            wanted *= np.exp(_STRETCH * np.clip(random.normal(), -2, 2))
            steps = round(np.log(max(wanted, 32)) / np.log(_WIDTH_STEP))
            width = 8 * round(_WIDTH_STEP**steps / 8)
            waiting[width].append(sample)
            if len(waiting[width]) >= min(_MOST_LINES, max(1, round(columns / width))):
                yield width, waiting.pop(width)
