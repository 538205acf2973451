"""Books in paragraphs, and lists with an entry on a line or two."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from local.generators.pages.dice import Dice
from local.generators.pages.furniture import Furniture
from local.generators.pages.hands import Hand, Sources
from local.generators.pages.margins import Margin
from local.generators.pages.signatures import Signing
from local.generators.pages.spread import Box, Spread, segment
from local.generators.pages.wording import EntryWords, Wording
from regesta.layout.kinds import Kind


@dataclass(frozen=True)
class _Row:
    """`draw(spread, left, y)` writes it, `advance` below the row before."""

    advance: float
    draw: Callable[[Spread, float, float], object]
    depth: float = 0.0  # of a flourish below it


class Prose:
    """`width` is that of a page's writing, margins included."""

    spans = False

    def __init__(
        self,
        width: float,
        sources: Sources,
        unit: float,
        wording: Wording,
        dice: Dice,
        is_list: bool,
    ) -> None:
        self.wording, self.dice, self.is_list = wording, dice, is_list
        self.clerks = [sources.clerk(unit, dice) for _ in range(4)]
        self.hand = self.clerks[0] if dice.chance(0.96) else sources.printer(unit, dice)
        self.furniture = Furniture(dice.pick(self.clerks), wording, dice)
        self.margin = Margin(width, self.clerks[1], wording, dice, is_list)
        self.width = width - self.margin.left - self.margin.right
        self.lines = dice.size(*dice.pick(((0.45, 1), (1, 3)))) if is_list else dice.size(2.2, 40)
        self.squeezed = self.lines < 1 and dice.chance(0.5)  # each entry is made to fit one line
        self.lines = dice.between(0.75, 1) if self.squeezed else self.lines
        self.dated = is_list and dice.chance(0.2)  # each entry opens with its day, which sticks out
        self.variety, self.long_share = dice.between(0.05, 0.3), dice.maybe(0.4, 0.03, 0.3)
        self.signed = dice.pick((0, 0, 0, 0, 0.2) if is_list else (0, 0.7, 0.95, 1, 1))
        self.signing = Signing(self.clerks[1:], dice)
        self.gap = dice.maybe(0.25, 0.1, 0.9) if is_list else dice.maybe(0.6, 0.1, 2)
        self.indent = dice.pick((0, 0, 0, dice.between(0.6, 3), -dice.between(0.6, 3)))
        if self.dated or (self.lines < 1 and dice.chance(0.6)):
            self.indent = -dice.size(0.8, 3 if self.dated else 0.6 * self.width)
        self.initial = dice.maybe(0.25, 1.2, 1.9)  # the size of the first word
        self.parted = dice.maybe(0.18, 0.3, 1)  # the shade of a rule between entries
        self.filled = dice.chance(0.15)  # a stroke fills the last line
        self.paragraphs = dice.maybe(0.4 if self.lines > 15 else 0.12, 0.04, 0.15) * (not is_list)
        self.paragraph_gap = dice.maybe(0.5, 0.2, 1.2) * (
            3 if self.lines > 15 and self.signed else 1
        )
        self.titled = dice.chance(0.08 + 0.2 * (not self.margin.left)) and not is_list
        self.leaders = is_list and self.width > 18 and dice.chance(0.25)
        self.runs_over = dice.chance(0.7)
        self.headings = dice.pick((0, 0.02, 0.05, 0.15) if is_list else (0, 0, 0.03, 0.12))
        self.headed = dice.chance(0.35 if is_list else 0.15)  # every page begins with a heading
        self.feint, self.ragged = dice.maybe(0.2, 0.05, 0.35), dice.between(-0.06, 0.04)
        self.unsteady, self.pitch, self.slope = dice.size(0.3, 2), 1.0, 0.0
        self.changes = dice.pick((0, 0, 0.05, 0.3))  # how often another clerk takes over
        self.justified, self.count = dice.maybe(0.3 if is_list else 0.75, 0.1, 0.9), 0
        self.pending: deque[_Row] = deque()

    def _line(
        self, hand: Hand, text: str, x: float, first: bool, last: bool
    ) -> Callable[[Spread, float, float], None]:
        def draw(spread: Spread, left: float, y: float) -> None:
            dice, start = self.dice, left + x + self.dice.about(0.08 * self.unsteady)
            slope = self.slope + dice.about(0.002 * self.unsteady)
            room, rest, word = self.width - x + dice.between(0, 0.5), text, text.partition(" ")[0]
            lead = hand.width(word, self.initial) + 0.2 if first and self.initial else 0
            if lead and rest != word and lead < room / 2:
                spread.write(hand, word, start, y, None, self.initial)
                rest = text[len(word) + 1 :]
            else:
                lead = 0
            if self.justified and not last:  # ribbons take blanks for more writing
                rest, room = rest + " " * 12, room - abs(dice.about(self.justified))
            line = spread.write(hand, rest, start + lead, y, Kind.BODY, 1, room - lead, slope)
            if line:
                line.first, line.text, line.baseline[0, 0] = first, text, start
                if last and self.filled:
                    end = line.baseline[-1] + (0.3, -0.15)
                    spread.rule(tuple(end), (max(end[0], left + self.width), end[1]), 0.7, 0.03)

        return draw

    def _led(self, entry: EntryWords, text: str, spread: Spread, left: float, y: float) -> None:
        """A day, a word and the text, which dots join into one line."""
        hand, parts = self.hand, (self.wording.cell("day", 0), entry.note.partition(" ")[0], text)
        starts = (left, left + self.width * self.dice.between(0.1, 0.2), left + 0.42 * self.width)
        for part, x, following in zip(parts[:2], starts, starts[1:], strict=False):
            spread.write(hand, part, x, y, None, room=following - x - 0.5)
            spread.dots(x + hand.width(part) + 0.3, following, y, 0.4, hand.shade)
        if line := spread.write(hand, text, starts[2], y, Kind.BODY, room=0.58 * self.width):
            line.baseline = segment(left, y, *line.baseline[-1])
            line.text, line.first = " ..... ".join(parts), True

    def _rows(self, entry: EntryWords, text: str) -> list[_Row]:
        dice, hand, width = self.dice, self.hand, self.width * (1 - self.ragged)
        if self.leaders:
            texts, x = hand.wrapped(text, 0.56 * self.width), 0.42 * self.width
            return [_Row(self.pitch, partial(self._led, entry, texts[0]))] + [
                _Row(self.pitch, self._line(hand, part, x, False, False)) for part in texts[1:]
            ]
        first_x, other_x = max(self.indent, 0), max(-self.indent, 0)
        texts = hand.wrapped(text, width - other_x, first_room=width - first_x)
        texts = [text] if self.squeezed and dice.chance(0.95) else texts
        rows, begins = [], True
        if self.titled:
            title = entry.note if dice.chance(0.7) else f"N° {self.count}"
            x = max(0, self.width - hand.width(title)) * self.furniture.heading_place
            rows.append(_Row(1.1, self._line(hand, title, x, True, False)))
        for index, part in enumerate(texts):
            advance = self.pitch + dice.about(0.03 * self.unsteady)
            advance += self.paragraph_gap * bool(begins and index)
            last = index == len(texts) - 1
            ends = last or dice.chance(self.paragraphs)
            part = part[: dice.count(3, max(3, len(part)))] if ends and not last else part
            x = first_x if begins else other_x
            rows.append(_Row(advance, self._line(hand, part, x, not rows, ends)))
            begins = ends
        if dice.chance(self.signed):
            used, level = other_x + hand.width(texts[-1]), 0.0
            names = (self.wording.clerk, *entry.signers)
            for one in self.signing.signatures(hand, names, self.width, used, len(texts) > 12):
                rows.append(_Row(one.y - level, one.draw, one.flourish * dice.between(0.2, 1)))
                level = one.y
        return rows

    def _next_entry(self) -> EntryWords:
        dice = self.dice
        if dice.chance(self.changes):
            self.hand, self.pitch = dice.pick(self.clerks), dice.size(0.8, 1.25)
        self.slope = 0.7 * self.slope + dice.about(0.004 * self.unsteady)
        is_long = dice.chance(self.long_share)
        lines = self.lines * (2.3 if is_long else 1) * (1 + dice.about(self.variety))
        letters = max(0.4, lines) * self.width / self.hand.width("minimum est") * 11
        entry = self.wording.entry(int(letters * (0.56 if self.leaders else 1)), is_long)
        self.count += 1
        day = f"{self.wording.cell('day', 0)} " if self.dated else ""
        self.pending = deque(self._rows(entry, day + entry.text))
        return entry

    def skip(self) -> None:
        """Begins in the middle of an entry, as a page from within the book may."""
        self.count = self.dice.count(0, 300)
        if self.runs_over:
            self._next_entry()
            for _ in range(self.dice.count(1, int(1.3 * len(self.pending)))):
                if self.pending:
                    self.pending.popleft()

    def _flow(self, spread: Spread, left: float, y: float, bottom: float) -> tuple[float, float]:
        """Writes the pending rows that fit. Returns the last level, and the lowest ink's."""
        spread.entry, lowest = self.count, y
        while self.pending and y + self.pending[0].advance < bottom:
            row = self.pending.popleft()
            y += row.advance
            row.draw(spread, left, y)
            lowest = max(lowest, y + row.depth)
        return y, lowest

    def fill(self, spread: Spread, box: Box, is_right: bool) -> None:
        dice, text = self.dice, self.margin.draw_edges(spread, box, is_right)
        for row in range(1, int(box.height) + 1) if self.feint else ():
            spread.rule((box.left, box.top + row), (box.right, box.top + row), self.feint)
        y = box.top
        if self.headed:
            y = self.furniture.heading(spread, self.hand, text.left, text.right, y - 0.8)
        if self.pending and not spread.entry:
            spread.truth.continued = self.count
        while True:
            y, lowest = self._flow(spread, text.left, y, box.bottom)
            if self.pending:
                return
            if y > box.top + 0.5:
                y = lowest + max(0, self.gap * (1 + dice.about(0.3)) + dice.about(0.08))
                level = (lowest + y) / 2 + 0.3
                spread.rule((box.left, level), (box.right, level), self.parted, 0.06)
            if dice.chance(self.headings) and y + 5 < box.bottom:
                y = self.furniture.heading(spread, self.hand, text.left, text.right, y)
            needs = 1.2 if self.runs_over else self.lines * 1.15 + 2 * self.signed
            if y + min(needs, 0.7 * box.height) > box.bottom:
                return
            entry = self._next_entry()
            if y + self.pending[0].advance >= box.bottom:
                self.pending.clear()
                return
            spread.entry, height = self.count, sum(row.advance for row in self.pending)
            place = Box(box.left, y, box.right, min(y + height, box.bottom))
            self.margin.draw_note(spread, self.hand, entry, place, text, self.count)
            spread.truth.boundaries.append(segment(box.left, y + 0.2, box.right, y + 0.2))
            if not self.runs_over and y + height >= box.bottom:  # the clerk cuts it short
                self._flow(spread, text.left, y, box.bottom + 1)
                self.pending.clear()
                return
