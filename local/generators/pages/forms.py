"""Printed forms, filled in by hand: one to five entries a page, all on the same pattern."""

from dataclasses import dataclass

import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.furniture import Furniture
from local.generators.pages.hands import Sources
from local.generators.pages.margins import Margin
from local.generators.pages.signatures import Signing
from local.generators.pages.spread import Box, Spread, TrueLine, segment
from local.generators.pages.wording import Wording
from regesta.layout.kinds import Kind


@dataclass(frozen=True)
class _Piece:
    """Printed words, or without them a blank. `x` and `y` are measured from the form's corner."""

    x: float
    y: float
    width: float
    printed: str = ""


class Forms:
    spans = False

    def __init__(
        self,
        width: float,
        height: float,
        sources: Sources,
        unit: float,
        wording: Wording,
        dice: Dice,
    ) -> None:
        self.wording, self.dice = wording, dice
        self.clerks = [sources.clerk(unit, dice) for _ in range(4)]
        self.hand, self.type = self.clerks[0], sources.printer(unit, dice)
        self.hand.shade *= dice.between(0.45, 1)
        self.furniture = Furniture(self.type, wording, dice)
        self.margin = Margin(width, self.clerks[1], wording, dice, False)
        self.margin.words *= dice.chance(0.5)
        self.margin.numbered, self.margin.braced, self.margin.right = dice.chance(0.8), False, 0
        self.width = width - self.margin.left
        self.per_page = min(dice.pick((1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5)), max(1, int(height / 9)))
        self.height = height / self.per_page
        self.signing = Signing(self.clerks[1:], dice, 0.85)
        self.signed = min(dice.between(1.5, 11), 0.33 * self.height)  # the room for signatures
        self.signed *= dice.chance(0.8)  # or people sign in the form's last blanks
        self.sections = dice.maybe(0.6 if self.height > 25 else 0.1, 0.1, 0.25)
        self.numbered_above = dice.chance(0.3)
        self.parting = dice.pick(
            ("", "", "", "rule", "rule", "ornament", "ornament")[3 * (not self.signed) :]
        )
        self.underline = dice.pick(("", "", "dots", "rule", "lined"))
        self.instructions = self.margin.left > 4 and dice.chance(0.12)
        self.caption = wording.filler(dice.count(1, 4)) if dice.chance(0.4) else ""
        self.hand_size, self.count = dice.size(0.9, 1.7), dice.count(0, 300)
        self.type_size, self.fullness = dice.between(0.7, 1.1), dice.between(0.05, 0.8)
        self.left_empty, self.struck = dice.size(0.03, 0.4), dice.maybe(0.6, 0.2, 0.9)
        self.pieces = self._pattern()

    def _pattern(self) -> list[_Piece]:
        dice, pieces, y = self.dice, [], 1.0 + 1.3 * self.numbered_above
        blanks, breaks = dice.between(0.3, 0.7), dice.pick((0, 0.05, 0.15, 0.3))
        spacious, leading = dice.pick((0.03, 0.07, 0.15)), dice.maybe(0.5, 0, 1.2)
        uneven = dice.maybe(0.35, 0.1, 0.5)  # lines with blanks stand farther apart
        indent, open_lines, begins = dice.maybe(0.6, 0.5, 3.5), 0, True
        while y < self.height - self.signed - 0.7:
            x, is_blank = indent * begins, dice.chance(0.25 if begins else blanks)
            begins = dice.chance(breaks)
            end = self.width * (dice.between(0.3, 1) if begins else 1)
            while x < end - 1:
                longest = 0.6 if is_blank else dice.pick((0.3, 0.6, 2.5 * (1 - blanks)))
                width = end if open_lines else min(end - x, dice.between(0.08, longest) * end + 1)
                letters = int(width / self.type.width("minimum est", self.type_size) * 11)
                text = "" if is_blank or open_lines else self.wording.printed(letters)
                pieces.append(_Piece(x, y, width, text))
                x, is_blank = x + width + 0.3, not is_blank
            begins |= open_lines == 1 and bool(self.sections)
            more = dice.count(2, 14) if self.sections else dice.count(1, 9)
            open_lines = (
                open_lines - 1 if open_lines else more * dice.chance(self.sections or spacious)
            )
            y += 1 + begins * leading + uneven * (bool(open_lines) - dice.chance(0.3) / 2)
        return pieces

    def skip(self) -> None:
        """Forms do not run over."""

    def _written(self, spread: Spread, piece: _Piece, x: float, y: float, words: list[str]) -> bool:
        """Fills a blank from `words`, more or less. Returns whether it is still empty."""
        dice, hand = self.dice, self.hand
        if self.underline == "dots":
            spread.dots(x, x + piece.width, y + 0.1, 0.2, 0.6)
        spread.rule((x, y + 0.1), (x + piece.width, y + 0.1), 0.5 * (self.underline == "rule"))
        fullness = self.fullness + (piece.width == self.width) / 2
        room = piece.width * min(1, fullness + dice.between(0, 1.2))
        taken: list[str] = []
        while words and hand.width(" ".join([*taken, words[-1]]), self.hand_size) < room + 0.8:
            taken.append(words.pop())
        text, level = " ".join(taken), y + dice.about(0.08)
        line = spread.write(hand, text, x, level, Kind.BODY, self.hand_size, piece.width + 0.5)
        end = line.baseline[-1, 0] if line else x
        if end < x + piece.width - 1 and dice.chance(self.struck):
            spread.rule((end + 0.3, y - 0.2), (x + piece.width, y - 0.2), hand.shade, 0.03)
        return line is None

    def _text(self, spread: Spread, left: float, top: float) -> None:
        dice, lines = self.dice, spread.truth.lines
        words, skipping = self.wording.values(9 * len(self.pieces))[::-1], False
        first = len(lines)
        for piece in self.pieces:
            x, y, before = left + piece.x, top + piece.y, len(lines)
            is_open = piece.width == self.width and not piece.printed
            if (
                is_open and not skipping and dice.chance(0.12 if self.sections else 0.3)
            ):  # the rest is struck through
                skipping = True
                corners = ((x, y - 0.5), (x + self.width, y + 1), (x, y + 2))
                spread.stroke(np.array(corners[: dice.count(2, 3)]), self.hand.shade * self.struck)
            skipping &= is_open
            if self.underline == "lined" and piece.x == 0:
                spread.rule((x, y + 0.15), (x + self.width, y + 0.15), 0.6)
            if piece.printed:
                spread.write(self.type, piece.printed, x, y, Kind.BODY, self.type_size, piece.width)
            elif not skipping:
                is_empty = dice.chance(self.left_empty) and not is_open
                self._written(spread, piece, x, y, [] if is_empty else words)
            if len(lines) > before:
                lines[-1].first = piece.y == self.pieces[0].y and not self.numbered_above
                if before > first and _touch(lines[-2], lines[-1]):
                    last = lines.pop()
                    lines[-1].baseline = segment(*lines[-1].baseline[0], *last.baseline[-1])
                    lines[-1].text += f" {last.text}"

    def _entry(self, spread: Spread, place: Box, text: Box) -> None:
        dice, self.count = self.dice, self.count + 1
        spread.entry, entry = self.count, self.wording.entry(40, False)
        spread.truth.boundaries.append(
            segment(place.left, place.top + 0.2, place.right, place.top + 0.2)
        )
        if self.numbered_above:
            x = text.left + (self.width - 3) * self.furniture.heading_place
            number = self.wording.number(self.count)
            if line := spread.write(self.type, number, x, place.top + 1, Kind.BODY):
                line.first = True
        self.margin.draw_note(spread, self.hand, entry, place, text, self.count)
        self._text(spread, text.left, place.top)
        last = place.top + self.pieces[-1].y
        if self.caption and self.signed > 3:
            spread.write(
                self.type,
                self.caption,
                text.left + 0.6 * self.width,
                last + 1.3,
                Kind.SIGNATURE,
                0.8,
                0.4 * self.width,
            )
        names = (self.wording.clerk, *entry.signers)
        for one in (
            ()
            if not self.signed
            else self.signing.signatures(self.hand, names, self.width, self.width, self.signed > 6)
        ):
            one.draw(spread, text.left, min(last + one.y, place.bottom - dice.between(0, 1)))

    def fill(self, spread: Spread, box: Box, is_right: bool) -> None:
        text = self.margin.draw_edges(spread, box, is_right)
        for index in range(self.per_page):
            top = box.top + index * self.height
            if top + 0.9 * self.height > box.bottom:
                return
            if index and self.parting == "ornament":
                spread.rule((text.left, top - 0.5), (box.right, top - 0.5), 0.8)
                for x in np.arange(text.left, box.right, 0.45):
                    spread.rule((x, top - 0.35), (x + 0.2, top - 0.15), 0.9, thickness=0.15)
                if self.dice.chance(0.6):  # a line finder takes it for writing
                    band = segment(text.left, top - 0.1, box.right, top - 0.1)
                    spread.truth.lines.append(TrueLine(band, "EEIEREE" * 8, Kind.NOTE))
            shade = 0.8 * bool(index and self.parting)
            spread.rule((box.left, top), (box.right, top), shade, thickness=0.1)
            self._entry(spread, Box(box.left, top, box.right, top + self.height), text)
        if self.instructions and text.left > box.left:
            y = box.top + 0.4 * box.height
            for part in self.type.wrapped(self.wording.filler(90), self.margin.left - 1, 0.6):
                if (y := y + 0.6) < box.bottom:
                    spread.entry = self.count - int((box.bottom - y) / self.height)
                    spread.write(self.type, part, box.left, y, Kind.MARGIN, 0.6)


def _touch(left: TrueLine, right: TrueLine) -> bool:
    across, down = right.baseline[0] - left.baseline[-1]
    return bool(-1 < across < 1.2 and abs(down) < 0.3)
