"""What a leaf bears besides entries: its number, a running title, and headings."""

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from local.generators.pages.spread import Box, Spread
from local.generators.pages.wording import Wording
from regesta.layout.kinds import Kind


class Furniture:
    def __init__(self, hand: Hand, wording: Wording, dice: Dice) -> None:
        self.hand, self.wording, self.dice = hand, wording, dice
        self.number = dice.count(1, 400)
        self.numbered = dice.pick(("no", "right", "right", "both"))
        self.in_words = dice.chance(0.2)
        self.title = wording.title() if dice.chance(0.15) else ""
        self.footer = wording.filler(dice.count(2, 9)) if dice.chance(0.1) else ""
        self.heading_size, self.heading_place = (
            dice.pick((1, dice.size(1, 1.6), dice.size(1, 3))),
            dice.pick((0.5, 0.5, 0.5, 0.1)),
        )
        self.underlined = dice.chance(0.3)

    def draw(self, spread: Spread, leaf: Box, text: Box, is_right: bool) -> None:
        """Around the part `text` of a leaf."""
        dice, hand = self.dice, self.hand
        y = max(0.8, text.top - dice.between(0.2, 2.5))
        self.number += 1
        if self.numbered == "both" or (self.numbered == "right" and is_right):
            label = self.wording.filler(dice.count(2, 4)) if self.in_words else str(self.number)
            inset = dice.between(0.4, 3)
            x = leaf.right - inset - hand.width(label) if is_right else leaf.left + inset
            spread.write(hand, label, x, y, Kind.NOTE, dice.size(0.8, 1.4))
        if self.title and y < text.top - 0.5:
            x = text.left + max(0, text.width - hand.width(self.title)) / 2
            spread.write(hand, self.title, x, y, Kind.NOTE, room=0.7 * text.width)
        if self.footer and leaf.bottom - text.bottom > 1.8:
            x = text.left + dice.between(0, 1) * max(0, text.width - hand.width(self.footer, 0.7))
            spread.write(hand, self.footer, x, leaf.bottom - 0.6, Kind.NOTE, 0.7, text.width)

    def heading(self, spread: Spread, hand: Hand, left: float, right: float, y: float) -> float:
        """Writes one below the level `y`, and returns the level below it."""
        dice, text, size = self.dice, self.wording.heading(), self.heading_size
        width = min(hand.width(text, size), right - left)
        x = left + (right - left - width) * min(1, max(0, self.heading_place + dice.about(0.08)))
        y += 0.8 * size + dice.between(0.2, 0.9)
        spread.write(hand, text, x, y, Kind.HEADING, size, right - x)
        if self.underlined:
            spread.rule((x, y + 0.3), (x + width, y + 0.3), hand.shade, 0.03)
        return y + dice.between(0.1, 0.9)
