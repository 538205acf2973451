"""A generated book, and its scans one after another."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.forms import Forms
from local.generators.pages.hands import Sources
from local.generators.pages.prose import Prose
from local.generators.pages.scene import filmed, laid_down
from local.generators.pages.spread import Box, Spread, Truth, segment
from local.generators.pages.surroundings import surround
from local.generators.pages.tables import Table
from local.generators.pages.wording import Wording
from regesta.base.arrays import Array
from regesta.layout.kinds import Kind

STYLES = {"prose": 0.29, "form": 0.21, "list": 0.15, "table": 0.35}


@dataclass
class TrueScan:
    """The truth is in the scan's pixels, of which `unit` lie between two lines."""

    pixels: Array
    unit: float
    truth: Truth


class Book:
    def __init__(
        self, seed: int, sources: Sources, unit: float, style: str = "", language: str | None = None
    ) -> None:
        self.dice = dice = Dice(seed)
        self.style = style or str(dice.numpy.choice(list(STYLES), p=list(STYLES.values())))
        self.unit, self.wording = unit, Wording(dice, language, self.style == "list")
        self.caption_type = (
            sources.printer(unit, dice) if dice.chance(0.6) else sources.clerk(unit, dice)
        )
        self.height = dice.size(*((30, 75) if self.style == "form" else (23, 72)))
        self.width = max(17.0, self.height * dice.between(0.58, 0.85))
        if dice.chance(0.06):  # an oblong book
            self.height = max(16.0, self.width * dice.between(0.6, 0.9))
        self.inner, self.outer = (
            dice.size(0.15, 0.12 * self.width),
            dice.size(0.4, 0.16 * self.width),
        )
        self.top, self.bottom = (dice.size(0.5, 0.13 * self.height) for _ in range(2))
        room = self.width - self.inner - self.outer
        self.columns = 1 + (
            room > 26
            and self.style != "form"
            and dice.chance(0.2 if self.style == "list" else 0.05)
        )
        self.between = dice.between(0.3, 2) * (self.columns - 1)
        self.room = room = (room - self.between) / self.columns
        self.layout: Prose | Forms | Table
        if self.style == "table":
            self.layout = Table(room, 2 * self.inner, sources, unit, self.wording, dice)
            if self.layout.spans and self.columns > 1:
                self.columns, self.room = 1, 2 * room + self.between
                self.layout = Table(self.room, 2 * self.inner, sources, unit, self.wording, dice)
        elif self.style == "form":
            height = self.height - self.top - self.bottom
            self.layout = Forms(room, height, sources, unit, self.wording, dice)
        else:
            self.layout = Prose(room, sources, unit, self.wording, dice, self.style == "list")
        self.layout.skip()
        self.single = not self.layout.spans and dice.chance(0.35)

    def _fill_leaf(self, spread: Spread, is_right: bool, share: float) -> None:
        """`share` of its height is written on."""
        left = self.width + self.inner if is_right else self.outer
        top = self.top + abs(self.dice.about(0.5)) * isinstance(self.layout, Prose)
        bottom = top + share * (self.height - self.bottom - top)
        for column in range(self.columns):
            x = left + column * (self.room + self.between)
            self.layout.fill(spread, Box(x, top, x + self.room, bottom), is_right)
            if column:
                middle = x - self.between / 2
                spread.truth.dividers.append(segment(middle, 0, middle, self.height))
        self._furnish(spread, is_right)

    def _furnish(self, spread: Spread, is_right: bool) -> None:
        leaf = Box(self.width * is_right, 0, self.width * (1 + is_right), self.height)
        left, right = (self.inner, self.outer) if is_right else (self.outer, self.inner)
        text = Box(leaf.left + left, self.top, leaf.right - right, self.height - self.bottom)
        self.layout.furniture.draw(spread, leaf, text, is_right)

    def _spread(self) -> tuple[Spread, float, float]:
        """And the stretch of it that the scan shows."""
        dice, width = self.dice, self.width
        spread = Spread(2 * width, self.height, self.unit, dice)
        if self.layout.spans:
            box = Box(self.outer, self.top, 2 * width - self.outer, self.height - self.bottom)
            self.layout.fill(spread, box, False)
            for is_right in (False, True):
                self._furnish(spread, is_right)
            return spread, 0, 2 * width
        spread.truth.dividers.append(segment(width, 0, width, self.height))
        shares = [dice.between(0.2, 1) if dice.chance(0.12) else 1.0 for _ in range(2)]
        if not self.single:
            for is_right in dice.pick([(False, True)] * 20 + [(False,), (True,)]):
                self._fill_leaf(spread, is_right, shares[is_right])
            return spread, 0, 2 * width
        is_right = dice.chance(0.5)
        self._fill_leaf(spread, is_right, shares[0])
        sliver = dice.maybe(0.7, 0, 0.4) * width
        if sliver > self.inner:
            truth, spread.truth = spread.truth, Truth()
            state = vars(self.layout).copy()
            if isinstance(self.layout, Prose):
                self.layout.pending = self.layout.pending.copy()
            self._fill_leaf(spread, not is_right, 1)
            vars(self.layout).update(state)
            truth.lines += [
                replace(line, kind=Kind.OUTSIDE, entry=0, first=False)
                for line in spread.truth.lines
            ]
            spread.truth = truth
        return (spread, width - sliver, 2 * width) if is_right else (spread, 0, width + sliver)

    def scans(self) -> Iterator[TrueScan]:
        dice = self.dice
        while True:
            spread, left, right = self._spread()
            # The scan may cut the leaf's edge off, or leave room for things beside it.
            rooms = [
                dice.between(2, 14 if side < 2 else 6)
                if dice.chance(0.18 if side else 0.3)
                else dice.between(-0.6 * spare, 2)
                for side, spare in enumerate((self.outer, self.outer, self.top, self.bottom))
            ]
            if dice.chance(0.03):  # as on a printed sheet, with a caption at its foot
                rooms[2:] = dice.between(2, 4), dice.between(0.3, 1.2) * self.height
            rooms[0] *= left == 0
            rooms[1] *= right == 2 * self.width
            view = Box(left - rooms[0], -rooms[2], right + rooms[1], self.height + rooms[3])
            light, truth = laid_down(spread, view)
            book = Box(rooms[0], rooms[2], view.width - rooms[1], view.height - rooms[3])
            truth.lines += surround(light, book, self.unit, self.caption_type, self.wording, dice)
            yield TrueScan(
                filmed(light, self.unit, dice), self.unit, _in_view(truth, light.shape, self.unit)
            )


def _in_view(truth: Truth, shape: tuple[int, ...], unit: float) -> Truth:
    lines = []
    for line in truth.lines:
        xs, ys = line.baseline.T
        shown = np.clip(xs, 0, shape[1] - 1)
        if shown[-1] - shown[0] > 0.25 * unit and 0 < ys.mean() < shape[0]:
            shown = np.unique(shown)
            first, last = (shown[[0, -1]] - xs[0]) / (xs[-1] - xs[0]) * len(line.text)
            baseline = np.column_stack([shown, np.interp(shown, xs, ys)])
            text = line.text[round(first) : round(last)].strip()
            lines.append(replace(line, baseline=baseline, text=text))
    return replace(truth, lines=lines)
