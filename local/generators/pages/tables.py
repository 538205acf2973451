"""Registers in columns: indexes, notaries' lists, and parish tables with tall rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.furniture import Furniture
from local.generators.pages.grids import Grid
from local.generators.pages.hands import Sources
from local.generators.pages.spread import Box, Spread, segment
from local.generators.pages.table_head import draw_head
from local.generators.pages.wording import Wording
from regesta.layout.kinds import Kind

_WIDTHS = {
    "count": (1.3, 2.8), "day": (1.1, 2.2), "tick": (1, 1.8), "fee": (1.8, 3.5), "word": (2.5, 6),
    "date": (3, 7), "name": (3.5, 13), "prose": (4, 11),
}  # fmt: skip
_LISTS = ("main date", "main date", "date main", "word day main", "main day", "main word date")


@dataclass(frozen=True)
class _Column:
    kind: str
    filled: float  # the share of entries that have it
    place: float  # of its text in a taller row: 0 at the top, 1 at the bottom
    alignment: float
    size: float
    dittoed: float
    title: str


def _suited(width: float, dice: Dice) -> str:
    """A kind of column that may be so wide."""
    kinds = [
        kind for kind, (low, high) in _WIDTHS.items() if low <= width <= high and kind != "count"
    ]
    return dice.pick(kinds or ["tick" if width < 2 else "name"])


class Table:
    """`width` is that of one page, and `gutter` the space between two pages' writing."""

    def __init__(
        self,
        width: float,
        gutter: float,
        sources: Sources,
        unit: float,
        wording: Wording,
        dice: Dice,
    ) -> None:
        self.wording, self.dice, self.gutter = wording, dice, gutter
        self.clerks = [sources.clerk(unit, dice) for _ in range(2)]
        self.hand = self.clerks[0]
        self.is_printed = dice.chance(0.7)
        self.type = sources.printer(unit, dice) if self.is_printed else self.hand
        self.furniture = Furniture(self.type, wording, dice)
        self.style = dice.pick((*["list", "index", "notary"] * 2, "list", *["parish"] * 5))
        self.spans = dice.chance({"parish": 0.55, "list": 0}.get(self.style, 0.25))
        sides = [self._widths(width, side, sources.grids) for side in range(1 + self.spans)]
        self.widths = [[size for _, size in side] for side in sides]
        kinds = [kind for side in sides for kind, _ in side]
        self.main = int(np.argmax([size for side in self.widths for size in side]))
        centred = dice.chance(0.45) and self.style == "parish"
        self.columns = [self._column(kind, index, centred) for index, kind in enumerate(kinds)]
        self.lines = {"index": 1.0, "list": 1.0, "notary": dice.size(1.5, 6)}.get(
            self.style, dice.size(1.6, 8)
        )
        self.fixed = self.style != "notary" and dice.chance(0.5)  # all rows are equally high
        ruled = {"index": 0.5, "list": 0.3, "notary": 0.12, "parish": 0.7}[self.style]
        self.row_rules = dice.maybe(ruled, 0.12, 1)
        self.wobble = 0.0 if self.is_printed and self.fixed else dice.between(0, 0.08)
        self.uprights = dice.maybe(0.93 if self.is_printed else 0.75, 0.2, 1)
        self.gap = dice.between(0.1, 1) if self.style == "parish" else dice.maybe(0.4, 0, 0.8)
        self.feint = dice.maybe(0.3, 0.05, 0.4)
        self.head_height = dice.size(1.2, 2.5 if self.style == "list" else 5) * dice.chance(
            0.92 if self.is_printed else 0.65
        )
        self.head_seed, self.titles = dice.count(0, 1 << 30), [wording.title()] * dice.chance(0.5)
        for _ in range(dice.count(1, 3) if self.titles and dice.chance(0.4) else 0):
            self.titles.append(wording.filler(dice.count(4, int(width))))
        self.numbered_below = self.style == "parish" and self.fixed and dice.chance(0.15)
        self.headings = dice.pick((0, 0, 0.03, 0.1))
        self.headed = dice.chance(0.6 if self.style == "notary" else 0.1)  # each page has a heading
        self.couples = self.style == "parish" and self.lines > 3 and dice.chance(0.2)
        self.count, self.unsteady = dice.count(0, int(dice.size(5, 3000))), dice.size(0.3, 2)
        self.fullness = dice.between(0, 1)
        self.mixed_places = self.style == "parish" and dice.chance(0.3)
        self.number_drop = dice.about(0.15)

    def _widths(self, width: float, side: int, grids: Sequence[Grid]) -> list[tuple[str, float]]:
        dice = self.dice
        kinds = ["count"] if not side and dice.chance(0.7) else []
        fitting = [grid for grid in grids if min(grid) * width > 0.9]
        if self.style == "notary":
            kinds += ["day", *["word"] * dice.count(0, 2), "main"]
            kinds += dice.pick(([], ["day", "fee"], ["date", "fee"], ["fee"], ["word"]))
        elif self.style == "list":
            kinds = kinds[: dice.chance(0.3)] + dice.pick(_LISTS).split()
        elif fitting and dice.chance(0.35):
            sizes = [share * width for share in dice.pick(fitting)]
            first = kinds if sizes[0] < 3 else []
            kinds = first + [_suited(size, dice) for size in sizes[len(first) :]]
            return list(zip(kinds, sizes, strict=True))
        sizes = [dice.between(*_WIDTHS.get(kind, (12, 22))) for kind in kinds]
        while "main" not in kinds and (len(kinds) < 2 or sum(sizes) < width - 3):
            kinds.append(dice.pick((*list(_WIDTHS)[1:], "name", "name", "prose", "word", "date")))
            sizes.append(dice.size(*_WIDTHS[kinds[-1]]))
        if "main" in kinds and width - sum(sizes) + sizes[kinds.index("main")] > 8:
            sizes[kinds.index("main")] += width - sum(sizes)
        # Narrow columns keep their widths, and the wide ones share what is left.
        narrow = sum(size for size in sizes if size < 3)
        stretch = (width - narrow) / max(sum(sizes) - narrow, 1e-6)
        if not 0.5 < stretch < 4:
            return [
                (kind, size * width / sum(sizes)) for kind, size in zip(kinds, sizes, strict=True)
            ]
        return [
            (kind, size * (stretch if size >= 3 else 1))
            for kind, size in zip(kinds, sizes, strict=True)
        ]

    def _column(self, kind: str, index: int, centred: bool) -> _Column:
        dice, is_short = self.dice, kind in ("count", "day", "tick", "fee")
        filled = dice.pick((1, 1, 1, 1, 1, 0.95, 0.8, 0.5, 0.1))
        filled = dice.between(0.1, 0.6) if kind == "tick" else filled
        late = self.style == "notary" and index > self.main and dice.chance(0.7)
        return _Column(
            kind,
            1.0 if kind == "count" or index == self.main or self.style == "list" else filled,
            1.0
            if late
            else 0.5
            if centred or (is_short and self.style == "parish" and dice.chance(0.25))
            else 0.0,
            0.5 if is_short or (kind != "main" and dice.chance(0.35)) else 0.0,
            dice.between(0.6, 0.9)
            if kind in ("word", "prose", "name") and dice.chance(0.2)
            else 1.0,
            dice.maybe(0.25, 0.2, 0.7) * (kind not in ("count", "main")),
            self.wording.filler(dice.count(1, 7)),
        )

    def skip(self) -> None:
        """Whether a page begins in the middle of an entry is chosen for each page."""

    def _texts(self, index: int, width: float, lines: int) -> list[str]:
        dice, column = self.dice, self.columns[index]
        if not dice.chance(column.filled):
            return []
        if dice.chance(column.dittoed):
            return [dice.pick(('"', "id", "d°", "dito", "-"))]
        room, most = width - 0.3, max(1, int(lines / column.size))
        is_tall = column.kind == "name" or (self.fullness > 0.6 and column.kind in ("word", "date"))
        if column.kind in ("main", "prose") or (is_tall and lines > 1 and self.style == "parish"):
            wanted = (
                most if index == self.main else dice.count(max(1, int(self.fullness * most)), most)
            )
            per_line = room / self.hand.width("minimum est", column.size) * 11
            text = self.wording.described(int((wanted - dice.between(0, 0.6)) * per_line), index)
        else:
            text = self.wording.cell(column.kind, self.count)
        if column.kind in ("count", "day", "tick", "fee"):
            return [text]
        if column.kind == "date" and self.fullness > 0.3 and not (is_tall and lines > 1):
            return [text.center(int(room / self.hand.width("n")))]  # it is spread over its cell
        return self.hand.wrapped(text, room, column.size)[:most]

    def _cell(self, spread: Spread, index: int, box: Box, lines: int, begins: bool) -> None:
        dice, column = self.dice, self.columns[index]
        texts = self._texts(index, box.width, lines)
        spare = max(0, box.height - self.gap - len(texts) * column.size)
        place = dice.between(0, 0.7) if self.mixed_places else column.place
        y = box.top + column.size + spare * place + dice.about(0.08 * self.unsteady)
        y += self.number_drop * (column.kind == "count")
        for number, text in enumerate(texts):
            size = column.size * (
                1.3
                if not number and index == self.main and self.style == "notary" and dice.chance(0.1)
                else 1
            )
            slack = box.width - self.hand.width(text, size)
            x = box.left + (slack * column.alignment if column.alignment else min(slack / 2, 0.3))
            x = max(x + dice.about(0.1), box.left - 0.3)
            room, slope = box.right - x + dice.maybe(0.2, 0, 0.7), dice.about(0.005 * self.unsteady)
            if line := spread.write(self.hand, text, x, y, Kind.CELL, size, room, slope):
                line.column, line.first = index, begins and not number and column.place < 1
            y += column.size + dice.about(0.03)

    def _row(
        self, spread: Spread, cells: list[Box], top: float, height: float, begins: bool
    ) -> None:
        lines = max(1, round(height - self.gap))
        lines = self.dice.count(max(1, lines // 2), lines) if self.fixed else lines
        for index, cell in enumerate(cells):
            column = self.columns[index]
            if not begins and index != self.main and column.place < 1:
                continue
            box = Box(cell.left, top, cell.right, top + height)
            if self.couples and cell.width > 3 and height > 3:
                middle = top + height / 2
                self._cell(spread, index, box._replace(bottom=middle), max(1, lines // 2), begins)
                self._cell(spread, index, box._replace(top=middle), max(1, lines // 2), False)
            else:
                self._cell(spread, index, box, lines, begins)

    def _across(self, spread: Spread, box: Box, y: float) -> float:
        """An inspector's note, or a total, which belongs to no entry."""
        hand, dice = self.clerks[1], self.dice
        left, width = box.left + dice.between(0, 0.25) * box.width, min(box.width * 0.75, 35)
        for text in hand.wrapped(self.wording.prose(dice.count(6, 40)), width)[:4]:
            spread.write(hand, text, left, y := y + 1, Kind.NOTE, slope=dice.about(0.008))
        spread.write(hand, self.wording.clerk, left + 0.6 * width, y + 1.3, Kind.NOTE, 1.3)
        return y + 2

    def _frame(self, spread: Spread, box: Box) -> tuple[list[list[float]], float]:
        """Draws the rules and the head. Returns each side's edges, and the level below the head."""
        lefts = (box.left, box.left + sum(self.widths[0]) + self.gutter)
        sides = [
            (x + np.cumsum([0, *w])).tolist() for x, w in zip(lefts, self.widths, strict=False)
        ]
        top = box.top
        for number, title in enumerate(self.titles):
            size = 1.3 if not number else 0.9
            x = box.left + max(0, box.width - self.type.width(title, size)) / 2
            spread.write(self.type, title, x, top + 0.7, Kind.HEAD, size, box.width)
            top += 1.5 if number + 1 == len(self.titles) else 1.1
        titles, dice = iter(column.title for column in self.columns), Dice(self.head_seed)
        below = top + self.head_height
        for edges in sides:
            own = [next(titles) for _ in edges[1:]]
            if self.head_height:
                draw_head(spread, self.type, edges, own, top, below, self.uprights, dice)
            for x in edges:
                outer = x in (edges[0], edges[-1])
                shade = self.uprights * (self.is_printed or not outer) * dice.between(0.6, 1)
                thickness = 0.14 if outer and dice.chance(0.5) else 0.06
                spread.rule((x, below), (x, box.bottom + 0.5), shade, self.wobble, thickness)
            for level in np.arange(below + 1.1, box.bottom, 1) if self.feint else ():
                spread.rule((edges[0], level), (edges[-1], level), self.feint)
        marked = (
            sides[0]
            if not self.spans
            else [*sides[0][:-1], (sides[0][-1] + sides[1][0]) / 2, *sides[1][1:]]
        )
        spread.truth.edges += [segment(x, below, x, box.bottom) for x in marked]
        return sides, below

    def fill(self, spread: Spread, box: Box, is_right: bool) -> None:
        dice, (sides, y) = self.dice, self._frame(spread, box)
        cells = [Box(a, 0, b, 0) for edges in sides for a, b in pairwise(edges)]
        last = box.bottom if dice.chance(0.8) else dice.between(y + 0.3 * box.height, box.bottom)
        goes_on = self.style == "notary" and dice.chance(0.35)
        if goes_on and not spread.entry:
            spread.truth.continued = self.count = self.count + 1
        first = True
        if self.style == "notary" and dice.chance(0.2):  # the leaf's number, in words
            for level in y + 0.8 + np.arange(dice.count(1, 2)):
                note, x = self.wording.filler(2), cells[-1].right - dice.between(2, 5)
                spread.write(self.clerks[1], note, x, level, Kind.NOTE)
        while True:
            if (
                (first and self.headed) or (not goes_on and dice.chance(self.headings))
            ) and y + 4 < last:
                main = cells[self.main]
                wide = (main.left, main.right) if main.width > 9 else (sides[0][0], sides[0][-1])
                y = self.furniture.heading(spread, self.hand, *wide, y)
            if self.style == "notary" and dice.chance(0.03) and not goes_on and y + 7 < last:
                y = self._across(spread, box, y + 0.3)
            lines = self.lines if self.fixed else max(1, round(self.lines * dice.size(0.5, 1.6)))
            lines = 1 + dice.chance(0.08) if self.lines == 1 and not self.fixed else lines
            height = min(lines + self.gap, box.bottom - y if self.style == "notary" else 99)
            if y + max(height, 1) > box.bottom or (y + 1 > last and not self.fixed):
                return
            if y + 1 < last:
                self.count += not goes_on
                spread.entry, start = self.count, y + 0.25 + self.gap / 3 * (not self.fixed)
                self._row(spread, cells, y + self.gap / 3, height, not goes_on)
                if self.numbered_below:
                    number, level = f"No. {self.count}", y + height - 0.1
                    if line := spread.write(
                        self.type, number, box.left + 0.2, level, Kind.CELL, 0.8
                    ):
                        line.column = 0
                if not goes_on:
                    spread.truth.boundaries.append(segment(box.left, start, box.right, start, 13))
            y, goes_on, first = y + height, False, False
            for edges in sides:
                shade = self.row_rules * dice.between(0.6, 1)
                spread.rule((edges[0], y + 0.25), (edges[-1], y + 0.25), shade, self.wobble)
