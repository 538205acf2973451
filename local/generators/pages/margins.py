"""The margins of a book in paragraphs or forms, and the notes in them."""

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from local.generators.pages.spread import Box, Spread, segment
from local.generators.pages.wording import EntryWords, Wording
from regesta.layout.kinds import Kind


class Margin:
    """`left` is the width of the margin for names, and `right` that of one for fees or days."""

    def __init__(
        self, width: float, later: Hand, wording: Wording, dice: Dice, is_list: bool
    ) -> None:
        self.later, self.wording, self.dice = later, wording, dice
        self.is_narrow = is_list or dice.chance(0.12)  # it holds only a number or a day
        self.left = dice.between(1.5, 3.5) if self.is_narrow else width * dice.between(0.11, 0.34)
        self.has_months = is_list and dice.chance(0.2)
        self.left += dice.between(1.5, 3) * self.has_months
        self.left *= dice.chance(0.6 if is_list else 0.88)
        self.right = dice.maybe(0.2 if is_list else 0.08, 1.5, 3)
        self.outer = dice.chance(0.15)  # so it is on the right of a right page
        self.flipped = False
        self.noted = dice.pick((0, 0.6, 0.9, 0.9, 1, 1, 1, 1, 1, 1))
        self.numbered, self.by_days = dice.chance(0.45), dice.chance(0.5 if is_list else 0.1)
        self.words, self.size = dice.pick((1, 2, 3, 3, 4, 6, 9, 14)), dice.size(0.7, 1.25)
        self.pitch, self.drop = self.size * dice.between(0.9, 1.6), dice.between(-0.6, 0.7)
        if dice.chance(0.25):  # on the lines of the text, so that the two run together
            self.pitch, self.drop, self.size = 1.0, 0.0, min(self.size, 1)
        self.sunk = dice.maybe(0.2, 0.2, 0.6) * (
            not is_list
        )  # the share of the spare height above the note
        self.alignment, self.clearance = dice.pick((0, 0.5, 0.5, 1)), dice.size(0.1, 1.3)
        self.ruled, self.braced = (
            dice.maybe(0.3 * (not is_list), 0.2, 0.9),
            dice.chance(0.15 * (not is_list)),
        )
        self.annotated = dice.maybe(0.25, 0.1, 0.6) * (not self.is_narrow)

    def draw_edges(self, spread: Spread, box: Box, is_right: bool) -> Box:
        """Returns the part of `box` that is left for the text."""
        self.flipped = self.outer and is_right
        left, right = (self.right, self.left) if self.flipped else (self.left, self.right)
        text = Box(box.left + left, box.top, box.right - right, box.bottom)
        for width, x in ((left, text.left - 0.25), (right, text.right + 0.3)):
            if width:
                spread.rule((x, box.top - 2), (x, box.bottom + 2), self.ruled, 0.02)
                if self.noted or width == self.right:
                    spread.truth.edges.append(segment(x, box.top, x, box.bottom))
        return text

    def _lines(
        self, spread: Spread, hand: Hand, texts: list[str], box: Box, size: float, pitch: float
    ) -> float:
        """From the top of `box`, as many as fit. Returns the level below the last."""
        y = box.top
        for text in texts:
            if y > box.bottom and y > box.top:
                break
            slack = max(0, box.width - hand.width(text, size))
            x = box.left + slack * self.alignment + self.dice.about(0.15)
            slope = self.dice.about(0.015)
            spread.write(hand, text, x, y, Kind.MARGIN, size, box.width + 0.3, slope)
            y += pitch
        return y

    def draw_note(
        self, spread: Spread, hand: Hand, entry: EntryWords, place: Box, text: Box, count: int
    ) -> None:
        """`place` is the entry's, margins included."""
        dice, on_right = self.dice, self.flipped
        before, after = (place.left, text.left - self.clearance), (text.right + 0.6, place.right)
        (left, right), (fee_x, _) = (after, before) if on_right else (before, after)
        if self.right and dice.chance(0.9):
            y = place.top + 1 if self.by_days else place.bottom
            spread.write(
                hand, self.wording.cell("fee", count), fee_x, y, Kind.MARGIN, 1, self.right
            )
        if not self.left or not dice.chance(self.noted):
            return
        number = self.wording.cell("day", count) if self.by_days else self.wording.number(count)
        if self.has_months:
            number = self.wording.cell("date", count)[: int(self.left / 0.4)]
        texts = [number] if self.numbered or self.is_narrow else []
        if not self.is_narrow:
            note = " ".join(
                [*entry.note.split(), *self.wording.values(9)][
                    : dice.count(self.words, 2 * self.words)
                ]
            )
            texts += hand.wrapped(note, max(1.5, right - left), self.size)
        spare = max(0, place.height - len(texts) * self.pitch)
        drop = (self.drop + dice.about(0.25)) * (0.3 if place.height < 3 else 1)
        top = place.top + 1 + drop + self.sunk * spare
        box = Box(left, top, right, place.bottom + 0.4)
        y = self._lines(spread, hand, texts, box, self.size, self.pitch)
        if self.braced and not on_right:
            spread.brace(text.left - 0.4, top - 0.8, y - 0.5, hand.shade)
        if dice.chance(self.annotated) and y + 3 < place.bottom:
            size, later = dice.between(0.55, 0.9), self.later
            texts = later.wrapped(self.wording.prose(dice.count(8, 40)), right - left, size)
            box = Box(left, dice.between(y, y + 0.4 * (place.bottom - y)), right, place.bottom - 1)
            y = self._lines(spread, later, texts, box, size, size)
            spread.flourish(Box(left, y - 0.5, right, y + 1), later.shade * dice.chance(0.6))
