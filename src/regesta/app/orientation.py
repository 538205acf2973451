"""Which way up a bare scan lies, and whether its writing only shows through from the other side.

Lines are found each way, and a few of them are read. A way wins only if it reads clearly better and
gives some words: an unknown script reads badly every way, and by chance a little better in one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from regesta.app.line_reader import LineReader, Placements
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.image.contrast import contrast
from regesta.image.pages import upright
from regesta.image.sideways import SIDEWAYS, uprightness
from regesta.page.transcript import Scan

_LINES, _FEWEST_LINES = 6, 3
_SURELY_UPRIGHT, _LEGIBLE = 0.4, 0.13  # mean confidences; wrong ways reach about 0.25
_NONSENSE = -0.5, 0.25  # a trial's `optical` and `confidence`, if both are lower
_SHORTEST = 3  # letters; shorter words are read into anything
_CLEARLY_LIKELIER = 0.06  # in the log score of a frame
_PLAINLY_LEVEL = 1.5  # see `uprightness`
_PALE, _FAINT, _HARDLY_THERE = 0.5, 0.25, 0.15  # see `contrast`
_OWN_INK = 1.8  # times the contrast of what shows through
_AS_IT_IS = "and was read as it is"

FindLines = Callable[[Array], list[Line]]


@dataclass(frozen=True)
class Orientation:
    turn: int = 0  # see `Scan`
    doubt: str = ""
    lines: list[Line] | None = None  # that were found with the page this way up
    shows_through: bool = False  # then `lines` are only the page's own, which may be none


class _Trial:
    """How a scan reads in one way. Each measure is taken only when it is needed."""

    def __init__(self, reader: LineReader, find: FindLines, pixels: Array, turn: int) -> None:
        self.reader, self.turn, self.pixels = reader, turn, upright(pixels, turn)
        self.lines = find(self.pixels)
        self.length = sum(line.box()[2] - line.box()[0] for line in self.lines)
        longest = sorted(self.lines, key=lambda line: line.box()[0] - line.box()[2])
        spread = longest[:: max(1, len(longest) // (3 * _LINES))][:_LINES]  # of the longer third
        self.sample = spread if len(longest) >= _FEWEST_LINES else []

    @cached_property
    def _placed(self) -> Placements:
        scan = Scan("", "", (self.pixels.shape[1], len(self.pixels)))
        return self.reader.place(scan, self.pixels, self.lines, self.sample)

    @cached_property
    def optical(self) -> float:
        """The mean of each frame's best score."""
        best = [self._placed[id(line)].scores.max(axis=1) for line in self.sample]
        return float(np.concatenate(best).mean()) if best else -np.inf

    @cached_property
    def confidence(self) -> float:
        read = (self.reader.read_lines([line], 0, self._placed)[0] for line in self.sample)
        words = [word for line in read for word in line.words if len(word.text) >= _SHORTEST]
        letters = sum(len(word.text) for word in words) + _SHORTEST
        return sum(word.confidence * len(word.text) for word in words) / letters

    @cached_property
    def contrast(self) -> float:
        return float(np.median([contrast(self.pixels, line) for line in self.sample] or [1]))

    def finds_as_much(self, other: "_Trial") -> bool:
        """A way in which few lines are found may have only the easy ones."""
        return self.length > 0.7 * other.length

    def is_likelier(self, other: "_Trial") -> bool:
        return self.finds_as_much(other) and self.optical > other.optical + _CLEARLY_LIKELIER

    def beats(self, other: "_Trial") -> bool:
        return self.is_likelier(other) and self.confidence > max(_LEGIBLE, 0.9 * other.confidence)

    @property
    def is_nonsense(self) -> bool:
        return self.optical < _NONSENSE[0] and self.confidence < _NONSENSE[1]

    def taken(self, doubt: str = "") -> Orientation:
        return Orientation(self.turn, doubt, self.lines)


def _on_its_side(plain: _Trial, left: _Trial, right: _Trial) -> _Trial | None:
    """The one that reads better than the other, and than the scan as it is."""
    for one, other in ((left, right), (right, left)):
        may_win = one.finds_as_much(plain) and one.beats(other)
        if may_win and (one.is_likelier(plain) or one.confidence > plain.confidence):
            return one
    return None


def _mirrored(plain: _Trial, half: _Trial, mirror: _Trial) -> Orientation | None:
    """What shows through is faint and mirrored. If it is very faint, it is illegible every way."""
    is_mirrored = mirror.is_likelier(plain) and mirror.is_likelier(half)
    is_sure = is_mirrored and mirror.beats(plain)
    if (
        (is_sure and plain.contrast < _PALE)
        or (is_mirrored and plain.contrast < _FAINT)
        or (plain.contrast < _HARDLY_THERE and plain.is_nonsense and half.is_nonsense)
    ):
        own = [n for n in plain.lines if contrast(plain.pixels, n) > _OWN_INK * plain.contrast]
        said = f"{len(plain.lines) - len(own)} faint lines show through the leaf, and were not read"
        return Orientation(0, said, own, shows_through=True)
    return plain.taken(f"it may be a mirror image, {_AS_IT_IS}") if is_sure else None


def orientation_of(reader: LineReader, find: FindLines, pixels: Array) -> Orientation:
    attempt, level = partial(_Trial, reader, find), uprightness(pixels)
    plain = attempt(pixels, 0)
    if level >= SIDEWAYS and plain.confidence > _SURELY_UPRIGHT:
        return plain.taken()
    if level < _PLAINLY_LEVEL:
        if side := _on_its_side(plain, attempt(pixels, 1), attempt(pixels, 3)):
            return side.taken()
        if level < SIDEWAYS:
            return plain.taken(f"it may lie on its side, {_AS_IT_IS}")
    if not plain.sample:
        return plain.taken()
    half = attempt(pixels, 2)
    may_be_mirrored = plain.contrast < _PALE or not plain.beats(half)
    if may_be_mirrored and (way := _mirrored(plain, half, attempt(pixels[:, ::-1], 0))):
        return way
    if half.beats(plain):
        return half.taken()
    return plain.taken(f"it may be upside down, {_AS_IT_IS}" if half.is_likelier(plain) else "")
