"""One generated page of a register: a printed form, and entries written into its columns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import cv2
import numpy as np

from local.generators.pens import Writing
from local.generators.register_text import Words
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.corpus.xml import rectangle

_WIDTHS = {  # in body heights
    "count": (5, 9), "day": (3.5, 7), "fee": (7, 12), "word": (11, 20), "date": (16, 26),
    "name": (16, 50), "prose": (14, 60),
}  # fmt: skip


class Pen(Protocol):
    body: float

    def width(self, text: str) -> float: ...
    def write(self, text: str, room: float) -> Writing | None: ...


@dataclass(frozen=True)
class Form:
    """What all pages of one register share. Lengths are in pixels."""

    kinds: tuple[str, ...]
    edges: tuple[float, ...]
    spacing: float
    rows: int
    sides: int = 1
    upright_rules: float = 0.8  # their darkness
    row_rules: float = 0.0
    feint_rules: float = 0.0
    crowded: bool = False  # cells have line spacings of their own, and are filled to the brim
    leaders: bool = False  # dots lead over the rules, which makes one line of an entry's cells

    @classmethod
    def invented(cls, spacing: float, body: float, random: np.random.Generator) -> "Form":
        style = random.choice(("table", "crowded", "leaders"), p=(0.5, 0.33, 0.17))
        kinds = ["count"] if random.random() < 0.7 else []
        kinds += list(random.choice(list(_WIDTHS)[1:], random.integers(2, 12)))
        if style == "leaders":
            kinds = ["day", "word", "prose"]
        narrowing = 0.6 if style == "crowded" else 1.0
        widths = [max(random.uniform(*_WIDTHS[k]) * narrowing, _WIDTHS[k][0] * 0.8) for k in kinds]
        if style == "leaders":
            widths[1:] = random.uniform((18, 35), (36, 65))
        edges = np.cumsum([random.uniform(3, 9), *widths]) * body
        edges = edges[: max(3, int(np.searchsorted(edges, 135 * body)))]
        return cls(
            tuple(map(str, kinds[: len(edges) - 1])),
            tuple(edges),
            spacing,
            int(random.integers(14, 28)),
            2 if edges[-1] < 70 * body and random.random() < 0.7 else 1,
            random.uniform(0.3, 1) * (random.random() < 0.92) * (0.5 if style == "leaders" else 1),
            random.uniform(0.2, 0.9) * (random.random() < (0.85 if style == "crowded" else 0.2)),
            random.uniform(0.05, 0.3) * (random.random() < 0.4),
            style == "crowded",
            style == "leaders",
        )


class Sheet:
    """`pens(size, printed)` gives a pen whose letters are `size` times as high as usual."""

    def __init__(
        self, form: Form, pens: Callable[[float, bool], Pen], random: np.random.Generator
    ) -> None:
        self.form, self.random, self.words = form, random, Words(random)
        self.hand, self.small, self.type = pens(1, False), pens(0.68, False), pens(0.8, True)
        self.large = pens(random.uniform(1.2, 2), False)
        self.dot_distance = random.uniform(0.7, 2) * self.hand.body
        self.dot_shade = random.uniform(0.4, 1)
        self.side_width = int(form.edges[-1] + form.edges[0])
        shape = (int((form.rows + 5) * form.spacing), form.sides * self.side_width)
        self.ink: Array = np.zeros(shape, np.float32)
        self.lines: list[Line] = []

    def _rule(self, start: tuple[float, float], end: tuple[float, float], shade: float) -> None:
        if shade:
            thick = max(1, round(self.form.spacing / 26 * (0.6 + shade)))
            (x0, y0), (x1, y1) = map(int, start), map(int, end)
            window = self.ink[y0 : y1 + thick, x0 : x1 + thick]
            np.maximum(window, shade, out=window)

    def _put(self, writing: Writing | None, x: float, y: float, region: str) -> Line | None:
        if writing is None:
            return None
        left, top = max(0, int(x)), int(y - writing.baseline)
        window = self.ink[max(0, top) : max(0, top + len(writing.ink)), left:]
        ink = writing.ink[max(0, -top) :][: len(window), : window.shape[1]]
        if ink.shape[1] < writing.ink.shape[1] or not 0 < y < len(self.ink):
            return None
        right, body = left + ink.shape[1], self.hand.body
        np.maximum(window[:, : ink.shape[1]], ink, out=window[:, : ink.shape[1]])
        if self.random.random() < 0.04 and region != "header":
            self._rule((left, y + 0.4 * body), (right, y + 0.4 * body), 0.8)
        outline = rectangle(left, y - 2.8 * body, right, y + 1.4 * body)
        line = Line(f"l{len(self.lines)}", writing.text.split(), None, outline, region=region)
        line.baseline = [(left, y), (right, y)]
        self.lines.append(line)
        return line

    def _wrapped(self, pen: Pen, text: str, room: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and pen.width(f"{lines[-1]} {word}") < 1.05 * room:
                lines[-1] += f" {word}"
                continue
            while pen.width(word) > 1.35 * room and len(word) > 3:
                fitting = max(2, int(len(word) * room / pen.width(word)) - 1)
                lines.append(word[:fitting] + "-")
                word = word[fitting:]
            lines.append(word)
        return lines

    def _cell(self, column: int, offset: float, y: float, rows: int, count: int) -> None:
        form, random, kind = self.form, self.random, self.form.kinds[column]
        left, right = (offset + edge for edge in form.edges[column : column + 2])
        tight = kind in ("word", "name", "prose") and random.random() < 0.12 + 0.3 * form.crowded
        pen = self.small if tight else self.hand
        step = form.spacing * (random.uniform(0.55, 0.75) if tight else 1)
        room = right - left - random.uniform(-0.5, 1.2) * pen.body
        text = self.words.cell(kind, count, int(rows * room / pen.body / 5) + 1)
        if kind == "name" and not form.crowded and room > 24 * self.hand.body:
            return self._spaced_name(text, left, right, y, f"Col_{column + 1}")
        texts = self._wrapped(pen, text, room)[: max(1, int(rows * form.spacing / step))]
        if form.crowded:
            y += random.uniform(-0.2, 0.2 + (rows - len(texts)) * 0.5 * (not tight)) * form.spacing
        elif kind == "fee":
            y += (rows - 1) * form.spacing
        for index, part in enumerate(texts):
            if (writing := pen.write(part, room)) is None:
                continue
            slack = right - left - writing.ink.shape[1]
            centred = kind in ("count", "day", "fee") or form.crowded
            x = left + (slack * random.uniform(0.2, 0.7) if centred else min(slack / 2, pen.body))
            level = y + index * step + random.normal(0, 0.04) * form.spacing
            self._put(writing, x + random.normal(0, 0.2) * pen.body, level, f"Col_{column + 1}")

    def _join(self, count: int, dots: float) -> None:
        """Makes one line of the last `count`. Leader dots stand `dots` apart, if that is not 0."""
        parts, body = self.lines[len(self.lines) - count :], self.hand.body
        for before, after in zip(parts, parts[1:], strict=False):
            (start, y), end = before.baseline[-1], after.baseline[0][0]
            spots = np.arange(start + dots, end - dots / 2, dots) if dots else np.zeros(0)
            for x in spots + self.random.normal(0, 0.1 * dots, len(spots)):
                radius = max(1, round(body / 12))
                cv2.circle(self.ink, (int(x), int(y - radius)), radius, self.dot_shade, -1)
            parts[0].words += ["....."] * (len(spots) > 2 and bool(after.words)) + after.words
        if parts:
            left, top, _, bottom = parts[0].box()
            parts[0].polygon = rectangle(left, top, parts[-1].box()[2], bottom)
            parts[0].baseline[-1] = parts[-1].baseline[-1]
            self.lines[len(self.lines) - count :] = parts[:1]

    def _led_entry(self, offset: float, y: float, rows: int, count: int) -> None:
        form, body, first = self.form, self.hand.body, len(self.lines)
        for kind, left, right in zip(form.kinds, form.edges, form.edges[1:], strict=False):
            text = self.words.cell(kind, count, int(self.random.integers(2, 12)))
            texts = self._wrapped(self.hand, text, right - left - 2 * body) or [""]
            if writing := self.hand.write(texts[0], right - left - body):
                slack = right - left - writing.ink.shape[1]
                x = offset + left + (slack * self.random.uniform(0.2, 0.9) if kind == "word" else 0)
                self._put(writing, x + self.random.uniform(0.2, 1.2) * body, y, "text")
        self._join(len(self.lines) - first, self.dot_distance)
        for part in texts[1:rows]:
            x = offset + left + 0.5 * body
            self._put(self.hand.write(part, right - left), x, y + form.spacing, "text")

    def _spaced_name(self, text: str, left: float, right: float, y: float, region: str) -> None:
        """Given names stand in line, far from a short surname, but are the same line."""
        first, x = len(self.lines), left + self.hand.body
        for part in text.split(" ", 1):
            if writing := self.hand.write(part, right - x):
                if x + writing.ink.shape[1] < right:
                    self._put(writing, x, y, region)
                x = max(x + writing.ink.shape[1] + self.hand.body, left + 0.45 * (right - left))
        self._join(len(self.lines) - first, 0)

    def _print_form(self, offset: float) -> None:
        form, bottom = self.form, len(self.ink) - self.form.spacing
        edges = [offset + edge for edge in form.edges]
        for edge in edges:
            self._rule((edge, form.spacing), (edge, bottom), form.upright_rules)
        for y in (form.spacing, 3 * form.spacing, bottom):
            self._rule((edges[0], y), (edges[-1], y), form.upright_rules)
        for y in (np.arange(form.rows) + 4.1) * form.spacing:
            self._rule((edges[0], y), (edges[-1], y), form.feint_rules)
        for left, right in zip(edges, edges[1:], strict=False) if not form.leaders else ():
            title = self.words.word()[: max(2, int((right - left) / self.type.body / 1.6))]
            title = title.upper() if len(form.kinds) % 2 else title
            if writing := self.type.write(title, 0.9 * (right - left)):
                x = (left + right - writing.ink.shape[1]) / 2
                self._put(writing, x, 2.2 * form.spacing, "header")

    def fill(self, count: int) -> None:
        """Writes entries, numbered from `count`."""
        form, random = self.form, self.random
        tallest = int(random.integers(2, 6)) if {"prose", "name"} & set(form.kinds) else 1
        for offset in range(0, self.ink.shape[1], self.side_width):
            self._print_form(offset)
            row = 0.0
            while row + 1 <= form.rows:
                y, left = (row + 4) * form.spacing, offset + form.edges[0]
                rows = min(int(random.integers(1, tallest + 1)), max(1, int(form.rows - row)))
                if random.random() < 0.04 and row + 2 < form.rows:
                    room = 0.7 * (form.edges[-1] - form.edges[0])
                    heading = self.large.write(self.words.date(), room)
                    self._put(heading, left + 0.2 * room, y + 0.5 * form.spacing, "heading")
                    row += 2
                    continue
                first = len(self.lines)
                if form.leaders:
                    self._led_entry(offset, y, min(rows, 2), count)
                for column, kind in enumerate(() if form.leaders else form.kinds):
                    if kind in ("count", "prose") or random.random() < 0.88:
                        self._cell(column, offset, y, rows, count)
                for line in self.lines[first:]:
                    line.record = str(count)
                row += (min(rows, 2) if form.leaders else rows) + 0.4 * bool(form.row_rules)
                level = (row + 3.2) * form.spacing
                self._rule((left, level), (offset + form.edges[-1], level), form.row_rules)
                count += 1
