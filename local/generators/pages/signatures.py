"""The signatures below an entry."""

from collections.abc import Sequence
from dataclasses import dataclass

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from local.generators.pages.spread import Box, Spread
from regesta.layout.kinds import Kind


@dataclass(frozen=True)
class Signature:
    """`x` is measured from the left of the text, and `y` from the entry's last line."""

    hand: Hand
    name: str
    x: float
    y: float
    size: float
    flourish: float  # its height

    def draw(self, spread: Spread, left: float, y: float) -> None:
        dice, x, width = spread.dice, left + self.x, self.hand.width(self.name, self.size)
        slope = dice.about(0.03) - dice.maybe(0.15, 0, 0.15)
        spread.write(self.hand, self.name, x, y, Kind.SIGNATURE, self.size, slope=slope)
        if self.flourish:
            start, top = x + dice.between(-0.1, 0.7) * width, y + dice.between(-0.6, 0.3)
            box = Box(start, top, x + width + dice.between(0, 2), top + self.flourish)
            spread.flourish(box, self.hand.shade)


class Signing:
    """How a book's entries are signed: by the clerk, and perhaps by witnesses."""

    def __init__(self, others: Sequence[Hand], dice: Dice, witnessed: float = 0.45) -> None:
        self.others, self.dice = others, dice
        self.witnessed = dice.pick((0.4, 0.8, 1.0)) * dice.chance(witnessed)
        self.most, self.columns = dice.pick((1, 2, 3, 4, 7)), dice.pick((1, 2, 2, 3))
        self.place = dice.pick((1.0, 1.0, 0.9, 0.6, dice.between(0, 1)))
        self.size, self.flourish = dice.size(0.9, 1.7), dice.maybe(0.6, 0.5, 2.5)
        self.beside = dice.chance(0.5)  # the clerk signs on the last line, if there is room

    def signatures(
        self, clerk: Hand, names: Sequence[str], width: float, used: float, long: bool
    ) -> list[Signature]:
        """From the top. `names[0]` is the clerk's, and `used` the length of the last line."""
        dice, found, y = self.dice, [], 0.0
        count = dice.count(1, self.most * (3 if long else 1)) * dice.chance(self.witnessed)
        for index in range(count):
            column = index % self.columns
            if not column:
                y += dice.between(0.9, 1.4)
            hand, name = dice.pick(self.others), dice.pick(names[1:] or names)
            x, size = width * (column + dice.between(0, 0.35)) / self.columns, dice.size(0.9, 1.7)
            name = name[
                : int(
                    len(name)
                    * (width * (column + 1) / self.columns - x)
                    / (hand.width(name, size) + 0.1)
                )
            ]
            loops = dice.maybe(0.25, 0.5, 1.5)
            found.append(Signature(hand, name, x, y + dice.about(0.15), size, loops))
            used = x + hand.width(name, size)
        slack = max(0.0, width - clerk.width(names[0], self.size))
        x = slack * min(1.0, self.place + dice.about(0.1))
        y += dice.between(0, 0.5) if self.beside and x > used + 0.5 else dice.between(0.9, 1.6)
        found.append(Signature(clerk, names[0], max(0, x), y, self.size, self.flourish))
        return sorted(found, key=lambda signature: signature.y)
