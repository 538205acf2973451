"""Who writes a generated book: clerks and printers, as fonts or as ribbons."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from local.generators.pages.dice import Dice
from local.generators.pages.grids import Grid
from local.generators.pages.ribbons import RibbonPen
from local.generators.pens import FontPen, Writing
from regesta.base.arrays import Array


class Pen(Protocol):
    def width(self, text: str) -> float: ...
    def write(self, text: str, room: float) -> Writing | None: ...


class Hand:
    """One clerk or typeface. `unit` is the distance between lines, in pixels."""

    def __init__(
        self, source: Array | tuple[Path, ...], printed: bool, unit: float, dice: Dice
    ) -> None:
        self.source, self.printed, self.unit, self.dice = source, printed, unit, dice
        self.letter = dice.between(0.3, 0.42) if printed else dice.size(0.27, 0.5)
        self.scale = dice.between(0.9, 1.15) if printed else dice.size(0.8, 1.3)
        self.shade = dice.between(0.75, 1)
        self._pens: dict[float, Pen] = {}

    def pen(self, size: float) -> Pen:
        size = max(0.3, round(size * 5) / 5)
        if size not in self._pens:
            spacing, source = size * self.unit, self.source
            self._pens[size] = (
                FontPen(source, spacing / 4, self.printed, self.dice.numpy)
                if isinstance(source, tuple)
                else RibbonPen(source, self.scale * spacing, self.letter * spacing, self.dice)
            )
        return self._pens[size]

    def width(self, text: str, size: float = 1.0) -> float:
        """In units."""
        return self.pen(size).width(text) / self.unit

    def wrapped(
        self, text: str, room: float, size: float = 1.0, first_room: float | None = None
    ) -> list[str]:
        """A word that is far too long for a line is broken."""
        lines: list[str] = []
        for word in text.split():
            limit = first_room if first_room and len(lines) == 1 else room
            if lines and self.width(f"{lines[-1]} {word}", size) < limit:
                lines[-1] += f" {word}"
                continue
            while self.width(word, size) > 1.3 * room and len(word) > 3:
                fitting = max(2, int(len(word) * room / self.width(word, size)) - 1)
                lines.append(word[:fitting] + "-")
                word = word[fitting:]
            lines.append(word)
        return lines


@dataclass(frozen=True)
class Sources:
    """What books are made from. Font families write legibly; ribbons do not."""

    written: Sequence[Array | tuple[Path, ...]]
    printed: Sequence[Array | tuple[Path, ...]]
    grids: Sequence[Grid] = ()

    def clerk(self, unit: float, dice: Dice) -> Hand:
        return Hand(dice.pick(self.written), False, unit, dice)

    def printer(self, unit: float, dice: Dice) -> Hand:
        return Hand(dice.pick(self.printed), True, unit, dice)
