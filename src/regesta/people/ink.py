"""How well a line's image supports another text in place of a part of its reading.

This is CTC (Graves et al. 2006) over folded letters: a letter's cases and accents are one unit,
and blanks and punctuation count as CTC's blank.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from regesta.base.arrays import Array
from regesta.people.text import fold

_LEAST = 1e-9


@lru_cache(maxsize=4)
def _folding(units: tuple[str, ...]) -> tuple[str, Array]:
    """The folded letters, and which of them each unit is. The last two are any other, and blank."""
    plain = ["" if unit.startswith("<") else fold(unit)[:1] for unit in units] + [""]
    letters = "".join(sorted(set(plain)))
    columns = [letters.index(letter) if letter else len(letters) + 1 for letter in plain]
    return letters, np.eye(len(letters) + 2, dtype=np.float32)[columns]


def _trellis(scores: Array, texts: Sequence[Sequence[int]], combine: np.ufunc) -> Array:
    """Frame by text by state, after a first frame for the start. See decode/ctc.py."""
    labels = np.full((len(texts), 2 * max(map(len, texts)) + 1), -1)
    for row, text in zip(labels, texts, strict=True):
        row[1 : 2 * len(text) : 2] = text
    skips = np.where(labels != np.roll(labels, 2, 1), 0, -np.inf)
    alpha = np.full((len(scores) + 1, len(texts), labels.shape[1] + 2), -np.inf)
    alpha[0, :, 2] = 0
    for before, after, emitted in zip(alpha, alpha[1:], scores[:, labels], strict=False):
        after[:, 2:] = emitted + combine(
            combine(before[:, 2:], before[:, 1:-1]), before[:, :-2] + skips
        )
    return alpha[:, :, 2:]


class Ink:
    """Offsets count the folded letters of `reading`. `scores` are a network's log posteriors of
    its `units` and then the blank, a row for each frame."""

    def __init__(self, reading: str, scores: Array, units: Sequence[str]) -> None:
        self._letters, folding = _folding(tuple(units))
        self._scores = np.log(
            np.exp(scores[:, : len(folding)], dtype=np.float32) @ folding + _LEAST
        )
        self._reading = self._encode(reading)

    def _encode(self, text: str) -> list[int]:
        return [n if (n := self._letters.find(c)) >= 0 else len(self._letters) for c in fold(text)]

    @cached_property
    def _states(self) -> Array:
        """The reading's state at each frame of its best path."""
        alpha = _trellis(self._scores, [self._reading], np.maximum)[:, 0]
        state, path = alpha.shape[1] - 1 - int(alpha[-1, :-3:-1].argmax()), []
        for before in alpha[-2::-1]:
            path.append(state)
            may_skip = (
                state % 2
                and state > 2
                and self._reading[state // 2] != self._reading[state // 2 - 1]
            )
            state -= int(before[max(0, state - 1 - may_skip) : state + 1][::-1].argmax())
        return np.array(path[::-1])

    def _between(self, start: int, end: int) -> Array:
        """The frames after the letter before `start`, and before the letter at `end`."""
        return np.asarray(self._scores[(self._states >= 2 * start) & (self._states <= 2 * end)])

    def log_chances(self, start: int, end: int, texts: Sequence[str]) -> Array:
        encoded = list(map(self._encode, texts))
        last = _trellis(self._between(start, end), encoded, np.logaddexp)[-1]
        ends = (
            row[max(0, 2 * len(t) - 1) : 2 * len(t) + 1]
            for row, t in zip(last, encoded, strict=True)
        )
        return np.maximum([np.logaddexp.reduce(pair) for pair in ends], -1e4)

    def bare_reading(self, start: int, end: int) -> str:
        """The best letter of each frame, with no language model."""
        best = self._between(start, end).argmax(1)
        begun = best[np.diff(best, prepend=-1) != 0]
        return "".join(self._letters[n] for n in begun if n < len(self._letters))
