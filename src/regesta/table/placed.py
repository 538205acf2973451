"""A line on the upright page, in units of the distance between lines, and its sort of text."""

import re
from dataclasses import dataclass

from regesta.base.arrays import Array
from regesta.corpus.model import Line

PIXELS = 20  # a unit, in profiles of rules

KINDS = MARK, SMALL_NUMBER, NUMBER, AMOUNT, DATE, WORD, PHRASE, PROSE = range(8)


def kind_of(text: str) -> int:
    """What sort of cell this text looks like, in any language."""
    digits, letters = sum(map(str.isdigit, text)), sum(map(str.isalpha, text))
    if not digits and letters < 3:
        return MARK
    if digits >= letters and letters < 3:
        if re.search(r"\d\D+\d", text):
            return AMOUNT
        return SMALL_NUMBER if digits < 3 else NUMBER
    if text[0].isdigit() and len(text) < 22:
        return DATE
    return WORD if len(text) < 14 else PHRASE if len(text) < 28 else PROSE


@dataclass(eq=False)
class Placed:
    """A line on the upright page. `levels` are those of its left and right end."""

    line: Line
    left: float
    right: float
    ends: Array  # x and y of both ends, before the page was set upright
    levels: tuple[float, float] = (0.0, 0.0)
    column: int = -1

    @property
    def text(self) -> str:
        return " ".join(self.line.words)

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def level(self) -> float:
        return sum(self.levels) / 2

    @property
    def core(self) -> tuple[float, float]:
        """Without the ends, which often hang over a rule."""
        overhang = min(0.6, 0.3 * (self.right - self.left))
        return self.left + overhang, self.right - overhang
