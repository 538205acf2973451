"""An open book lying flat: its ink and its truth. Lengths are in distances between lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from regesta.base.arrays import Array
from regesta.layout.kinds import IN_ENTRIES, Kind


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass
class TrueLine:
    baseline: Array
    text: str
    kind: Kind
    entry: int = 0  # its number in the book, or 0 for a line of no entry
    first: bool = False  # whether it is the top line of its entry's text, or of one of its cells
    column: int = -1
    labels: Sequence[str] = ()  # of its words


@dataclass
class Truth:
    """`dividers` part pages or columns that have their own entries. `edges` are those of a table's
    columns or of a margin, and `boundaries` the tops of entries. All are rows of x and y."""

    lines: list[TrueLine] = field(default_factory=list)
    dividers: list[Array] = field(default_factory=list)
    edges: list[Array] = field(default_factory=list)
    boundaries: list[Array] = field(default_factory=list)
    continued: int = 0  # the entry that began on the scan before


def segment(x0: float, y0: float, x1: float, y1: float, points: int = 7) -> Array:
    """With points between its ends, so that it can bend with the page."""
    shares = np.arange(points)[:, None] / (points - 1)
    return np.asarray((x0, y0) + shares * (x1 - x0, y1 - y0))


class Spread:
    def __init__(self, width: float, height: float, unit: float, dice: Dice) -> None:
        self.width, self.height, self.unit, self.dice = width, height, unit, dice
        self.ink: Array = np.zeros((int(height * unit), int(width * unit)), np.float32)
        self.truth, self.entry = Truth(), 0

    def paste(self, ink: Array, left: int, top: int) -> None:
        part = ink[max(0, -top) :, max(0, -left) :]
        window = self.ink[max(0, top) :, max(0, left) :][: len(part), : part.shape[1]]
        np.maximum(window, part[: len(window), : window.shape[1]], out=window)

    def write(
        self,
        hand: Hand,
        text: str,
        x: float,
        y: float,
        kind: Kind | None,
        size: float = 1.0,
        room: float = 1000.0,
        slope: float = 0.0,
    ) -> TrueLine | None:
        """A line of the current entry, if it is of such a kind. Without a kind it is no line."""
        room = min(room, self.width - x)
        inside = room > 0.2 and 0.3 < y < self.height and x > 0
        writing = hand.pen(size).write(text, room * self.unit) if inside and text else None
        if writing is None:
            return None
        ink: Array = writing.ink * np.float32(hand.shade)
        width = ink.shape[1]
        rise = round(slope * width)
        if rise:
            shear = np.array([[1, 0, 0], [rise / width, 1, max(0, -rise)]])
            ink = cv2.warpAffine(ink, shear, (width, len(ink) + abs(rise)))
        top = y * self.unit - writing.baseline - max(0, -rise)
        self.paste(ink, round(x * self.unit), round(top))
        if kind is None:
            return None
        right, end = x + width / self.unit, y + rise / self.unit
        baseline = segment(x, y, right, end, 2 + int((right - x) / 6))
        line = TrueLine(baseline, writing.text, kind, self.entry if kind in IN_ENTRIES else 0)
        self.truth.lines.append(line)
        return line

    def write_upwards(self, hand: Hand, text: str, x: float, y: float, size: float) -> None:
        """Writing that runs up the page, where no line is found."""
        if writing := hand.pen(size).write(text, y * self.unit):
            ink = np.rot90(writing.ink) * np.float32(hand.shade)
            self.paste(ink, int(x * self.unit - writing.baseline), int(y * self.unit - len(ink)))

    def stroke(self, points: Array, shade: float, thickness: float = 0.06) -> None:
        if shade <= 0:
            return
        pixels = points * self.unit
        left, top = np.floor(pixels.min(axis=0)).astype(int) - 4
        width, height = np.ptp(pixels, axis=0).astype(int) + 10
        drawn = np.zeros((height, width), np.uint8)
        fine = np.rint((pixels - (left, top)) * 16).astype(np.int32)
        wide = thickness * self.unit
        cv2.polylines(drawn, [fine], False, 255, max(1, round(wide)), cv2.LINE_AA, 4)
        self.paste(drawn * np.float32(shade * min(wide, 1) / 255), left, top)

    def rule(
        self,
        start: tuple[float, float],
        end: tuple[float, float],
        shade: float,
        wobble: float = 0.0,
        thickness: float = 0.06,
    ) -> None:
        if shade > 0:
            points = segment(*start, *end)
            self.stroke(points + self.dice.numpy.normal(0, wobble, (7, 2)), shade, thickness)

    def dots(self, left: float, right: float, y: float, apart: float, shade: float) -> None:
        size = max(1, round(self.unit / 14))
        row = self.ink[max(0, round(y * self.unit) - size) :][:size]
        for x in np.arange(max(left, 0), right, apart) * self.unit:
            row[:, int(x) : int(x) + size] = shade

    def flourish(self, box: Box, shade: float) -> None:
        """The loops of a signature."""
        turns = np.linspace(0, 2 * np.pi * self.dice.between(1, 4), 60)[:, None]
        rates, phases = self.dice.numpy.uniform((0.3, 0.8, 0, 0), (1.1, 2.2, 6, 6)).reshape(2, 2)
        fading = np.linspace(1, self.dice.between(0.2, 1), 60)[:, None]
        loops = 0.5 + 0.5 * fading * np.sin(turns * rates + phases)
        place = (box.left, box.top) + loops * (box.width, box.height)
        self.stroke(place, shade, self.dice.between(0.04, 0.12))

    def brace(self, x: float, top: float, bottom: float, shade: float) -> None:
        shares = np.array([0, 0.06, 0.44, 0.5, 0.56, 0.94, 1])
        bends = np.array([-0.3, 0, 0, 0.3, 0, 0, -0.3])
        self.stroke(np.column_stack([x + bends, top + shares * (bottom - top)]), shade, 0.09)
