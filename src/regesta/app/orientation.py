"""Which way up a bare scan lies, and whether its writing only shows through from the other side.

Lines are found each way, and a few of them are read. A way wins only if it reads clearly better and
gives some words: an unknown script reads badly every way, and by chance a little better in one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from regesta.app.line_reader import LineReader
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.image.contrast import contrast
from regesta.image.sideways import SIDEWAYS, uprightness
from regesta.page.transcript import Scan

_LINES, _FEWEST_LINES = 6, 3
_SURELY_UPRIGHT, _LEGIBLE = 0.6, 0.13  # mean confidences
_NONSENSE = -0.5, 0.25  # a trial's `optical` and `confidence`, if both are lower
_SHORTEST = 3  # letters; shorter words are read into anything
_CLEARLY_LIKELIER = 0.06  # in the log score of a frame
_PLAINLY_LEVEL = 1.5  # see `uprightness`
_PALE, _FAINT, _HARDLY_THERE = 0.5, 0.25, 0.15  # see `contrast`
_OWN_INK = 1.8  # times the contrast of what shows through
_AS_IT_IS = "and was read as it is"

FindLines = Callable[[Array], Sequence[Line]]


@dataclass(frozen=True)
class Orientation:
    turn: int = 0  # see `Scan`
    doubt: str = ""
    # If writing shows through: the lines that are the page's own, which may be none.
    own_lines: Sequence[Line] | None = None


@dataclass(frozen=True)
class _Trial:
    """How a scan reads in one way."""

    lines: Sequence[Line]
    optical: float = -np.inf  # the mean of each frame's best score
    confidence: float = 0.0
    contrast: float = 1.0

    def is_likelier(self, other: "_Trial") -> bool:
        """A way in which few lines are found may have only the easy ones."""
        ours, theirs = (sum(n.box()[2] - n.box()[0] for n in own.lines) for own in (self, other))
        return ours > 0.7 * theirs and self.optical > other.optical + _CLEARLY_LIKELIER

    def beats(self, other: "_Trial") -> bool:
        return self.is_likelier(other) and self.confidence > max(_LEGIBLE, 0.9 * other.confidence)

    @property
    def is_nonsense(self) -> bool:
        return self.optical < _NONSENSE[0] and self.confidence < _NONSENSE[1]


def upright(pixels: Array, turn: int) -> Array:
    return np.ascontiguousarray(np.rot90(pixels, turn))


def _try(reader: LineReader, find: FindLines, pixels: Array, turn: int) -> _Trial:
    lines = find(pixels := upright(pixels, turn))
    if len(lines) < _FEWEST_LINES:
        return _Trial(lines)
    longest = sorted(lines, key=lambda line: line.box()[0] - line.box()[2])
    sample = longest[:: max(1, len(lines) // (3 * _LINES))][:_LINES]  # of the longer third
    placed = reader.place(Scan("", "", (pixels.shape[1], len(pixels))), pixels, lines, sample)
    best = np.concatenate([item.scores.max(axis=1) for item in placed.values()])
    read = (done for line in sample for done in reader.read_lines([line], 0, placed))
    words = [word for line in read for word in line.words if len(word.text) >= _SHORTEST]
    letters = sum(len(word.text) for word in words) + _SHORTEST
    confidence = sum(word.confidence * len(word.text) for word in words) / letters
    darkness = float(np.median([contrast(pixels, line) for line in sample]))
    return _Trial(lines, float(best.mean()), confidence, darkness)


def _on_its_side(plain: _Trial, left: _Trial, right: _Trial) -> int:
    """The turn, if one reads better than the other and than none."""
    for turn, one, other in ((1, left, right), (3, right, left)):
        if one.beats(other) and one.confidence > plain.confidence:
            return turn
    return 0


def _mirrored(pixels: Array, plain: _Trial, half: _Trial, mirror: _Trial) -> Orientation | None:
    """What shows through is faint and mirrored. If it is very faint, it is illegible every way."""
    is_mirrored = mirror.is_likelier(plain) and mirror.is_likelier(half)
    is_sure = is_mirrored and mirror.beats(plain)
    if (
        (is_sure and plain.contrast < _PALE)
        or (is_mirrored and plain.contrast < _FAINT)
        or (plain.is_nonsense and half.is_nonsense and plain.contrast < _HARDLY_THERE)
    ):
        own = [line for line in plain.lines if contrast(pixels, line) > _OWN_INK * plain.contrast]
        count = len(plain.lines) - len(own)
        return Orientation(0, f"{count} faint lines show through the leaf, and were not read", own)
    return Orientation(0, f"it may be a mirror image, {_AS_IT_IS}") if is_sure else None


def orientation_of(reader: LineReader, find: FindLines, pixels: Array) -> Orientation:
    attempt, level = partial(_try, reader, find), uprightness(pixels)
    plain = attempt(pixels, 0)
    if plain.confidence > _SURELY_UPRIGHT and level >= SIDEWAYS:
        return Orientation()
    if level < _PLAINLY_LEVEL:
        if turn := _on_its_side(plain, attempt(pixels, 1), attempt(pixels, 3)):
            return Orientation(turn)
        if level < SIDEWAYS:
            return Orientation(0, f"it may lie on its side, {_AS_IT_IS}")
    if len(plain.lines) < _FEWEST_LINES:
        return Orientation()
    half = attempt(pixels, 2)
    may_be_mirrored = plain.contrast < _PALE or not plain.beats(half)
    if may_be_mirrored and (way := _mirrored(pixels, plain, half, attempt(pixels[:, ::-1], 0))):
        return way
    if half.beats(plain):
        return Orientation(2)
    return Orientation(0, f"it may be upside down, {_AS_IT_IS}" if half.is_likelier(plain) else "")
