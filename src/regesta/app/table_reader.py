"""`layout=learned`: from a scan to its lines, columns and records, by the finder and the form."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import cv2
import numpy as np

from regesta.app.line_reader import LineReader, Placements
from regesta.app.word_places import as_typed
from regesta.base.arrays import Array
from regesta.corpus.direction import swapped
from regesta.corpus.model import Line, Page
from regesta.decode.ctc import log_chance
from regesta.decode.lines import greedy_words
from regesta.packed import FINDER, FORM
from regesta.page.transcript import ReadLine, Scan, Transcript, union
from regesta.table.columns import assign
from regesta.table.counting import count_up
from regesta.table.form import Form
from regesta.table.fragments import joined_across_rules, joined_by_leaders, joined_in_cells
from regesta.table.frame import Frame
from regesta.table.learning import arrange_page, learn_form
from regesta.table.overruns import Span, parted
from regesta.table.rows import find_rows

if TYPE_CHECKING:
    from regesta.nnet.finder import Finder

_ILLEGIBLE, _DOUBTFUL = -2.5, -0.6  # inside a table a missed cell costs more than a false one
_COUNTING_ODDS = 30.0  # how much likelier a number is to be right if it follows on


class TableReader:
    """`form` is None for a model that knows no one register, such as the starting model."""

    def __init__(self, folder: Path, reader: LineReader) -> None:
        self.folder, self.reader, self.alphabet = folder, reader, reader.optical.topology.alphabet
        self.form = Form.read(folder / FORM) if (folder / FORM).exists() else None

    @cached_property
    def finder(self) -> "Finder":
        from regesta.nnet.finder import Finder

        return Finder.load(self.folder / FINDER)

    def _spans(self, line: Line, placed: Placements) -> list[Span]:
        """A first reading, with no language model, since the line's column is not known yet."""
        item, (left, _, right, _) = placed[id(line)], line.box()
        step = (item.normal.right - item.normal.left) / len(item.scores)
        start, width = item.normal.left - left, max(right - left, 1)
        words = greedy_words(item.scores, self.alphabet, ())
        if self.reader.right_to_left:
            words = sorted(as_typed(words, len(item.scores)), key=lambda word: word.start)
        return [
            (word.text, (start + word.start * step) / width, (start + word.end * step) / width)
            for word in words
        ]

    def _first_reading(self, lines: Sequence[Line], placed: Placements) -> None:
        for line in lines:
            words = [text for text, _, _ in self._spans(line, placed)]
            line.words, line.labels = words[::-1] if self.reader.right_to_left else words, None

    def _is_speck(self, line: Line, placed: Placements, limit: float) -> bool:
        """Whether it reads as nothing, or as a sign or two whose log chance is below `limit`."""
        count = len("".join(line.words))
        best = placed[id(line)].scores[:, : len(self.alphabet) + 1].max(axis=1)
        return not count or (count <= 3 and float(best.sum()) / count < limit)

    def _is_margin_mark(self, line: Line, placed: Placements) -> bool:
        """A doubtful sign or two, or a blot or star, which is far thicker than a pen's stroke."""
        image = placed[id(line)].normal.image
        core = cv2.dilate(image, np.ones((len(image) // 9,) * 2, np.uint8)) < 110
        return self._is_speck(line, placed, 0 if core.sum() > 0.85 * len(image) else _DOUBTFUL)

    def frame(self, page: Page, pixels: Array, scan: Scan) -> tuple[Frame | None, Placements]:
        """The page's lines, drawn or found, with a first reading. None if there are none."""
        lines = page.lines or self.finder.find(pixels)
        placed = self.reader.place(scan, pixels, lines)
        self._first_reading(lines, placed)
        # A mark that was taken for a line but does not read as one is left to the unread ink.
        lines = page.lines or [n for n in lines if not self._is_speck(n, placed, _ILLEGIBLE)]
        frame = Frame(pixels, lines, scan.size) if lines else None
        if frame and not page.lines:
            frame = self._with_lines(frame, joined_by_leaders(frame.lines), placed)
        return frame, placed

    def to_learn_from(self, frame: Frame, placed: Placements) -> Frame:
        """With copies of its lines, less the doubtful marks, which might pass for a column."""
        lines = [line.line for line in frame.lines]
        # Entries are often numbered in bold, and show what they are by counting.
        numbers = {line: re.fullmatch(r"(\d{1,9})\W*", line.text) for line in frame.lines}
        values = {line: int(match[1]) for line, match in numbers.items() if match}
        counting = {line for line, n in values.items() if {n - 1, n + 1} & {*values.values()}}
        sure = [
            line.line
            for line in frame.lines
            if not self._is_margin_mark(line.line, placed)
            or (line in counting and not self._is_speck(line.line, placed, _DOUBTFUL))
        ]
        return frame.with_lines([replace(line) for line in sure or lines])

    def _with_lines(self, frame: Frame, lines: Sequence[Line], placed: Placements) -> Frame:
        if new := [line for line in lines if id(line) not in placed]:
            item = next(iter(placed.values()))
            placed |= self.reader.place(item.scan, item.pixels, lines, new)
            self._first_reading(new, placed)
        return frame.with_lines(lines)

    def _one_line_a_cell(self, frame: Frame, form: Form, placed: Placements) -> Frame:
        """Cuts found lines that run over a rule, and joins those that stop short of one."""
        lines = []
        for block in form.blocks(frame):
            # Titles and headings often span several columns.
            whole = form.asides(block)
            rows = find_rows([line for line in block.lines if line not in whole], block.rules)
            headings = [row.phrase() for row in form.heading_rows(rows)]
            lines += [line for pieces in headings for line in joined_across_rules(pieces)]
            pieces = [piece for pieces in headings for piece in pieces]
            parts = [
                part
                for line in block.lines
                if line not in whole and line not in pieces
                for part in parted(line, self._spans(line.line, placed), block.edges, form.columns)
            ]
            lines += [line.line for line in whole]
            lines += joined_in_cells(assign(frame.place(parts), [block.edges], form.columns)[0])
        return self._with_lines(frame, lines, placed)

    def _count_up(self, cells: Sequence[tuple[ReadLine, Array] | None]) -> None:
        """Mends the numbers of consecutive records. None stands for one without a number."""

        def fit(index: int, text: str) -> float:
            cell = cells[index]
            assert cell
            posteriors = cell[1][:, : len(self.alphabet) + 1]
            words = swapped(text.split()) if self.reader.right_to_left else text.split()
            return log_chance(posteriors, self.alphabet.encode(words)[1:-1])

        texts = count_up([cell[0].text if cell else "" for cell in cells], fit)
        numbers = [int("".join(filter(str.isdecimal, text))[:9] or -9) for text in texts]
        steps = np.diff([-9, *numbers, -9]) == 1
        for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
            if cell and (steps[index] or steps[index + 1]):
                line, word = cell[0], cell[0].words[0]
                odds = word.confidence / (1.001 - word.confidence)
                if text != line.text:
                    rival = (line.text, word.label, 0.2)
                    box = union([word.box for word in line.words])
                    word, odds = replace(word, text=text, box=box, alternatives=[rival]), 0.1
                    line.words = [word]
                odds *= _COUNTING_ODDS ** ((int(steps[index]) + int(steps[index + 1]) + 1) / 2)
                word.confidence = round(odds / (1 + odds), 4)

    def read(self, page: Page, pixels: Array, scan: Scan, form: Form | None) -> Transcript:
        """Without a `form`, the page alone has to show it."""
        frame, placed = self.frame(page, pixels, scan)
        if frame is None:
            return Transcript([scan], [], [])
        if form is None:
            form = learn_form([self.to_learn_from(frame, placed)])
        if form.columns and not page.lines:
            frame = self._one_line_a_cell(frame, form, placed)
        arrangement = arrange_page(form, frame)
        outside = {id(line.line) for line in frame.lines if line.column < 0}
        arrangement.lines = [
            line
            for line in arrangement.lines
            if page.lines or id(line) not in outside or not self._is_margin_mark(line, placed)
        ]
        if form.anchor in form.counting and not page.lines:
            arrangement.set_specks_aside(form.names[form.anchor])
        scan.columns, numbers = arrangement.columns, {"": 0}
        cells: dict[tuple[int, object], list[Line]] = defaultdict(list)
        for line in arrangement.lines:
            number = numbers.setdefault(line.record, len(numbers))
            line.region = line.region or line.role or line.column or "text"
            cells[number, id(line) if line.role else line.column].append(line)
        read = {
            id(line): done
            for (number, _), lines in cells.items()
            for line, done in zip(lines, self.reader.read_lines(lines, number, placed), strict=True)
        }
        for index in form.counting:
            column = (cells.get((n, form.names[index]), []) for n in range(1, len(numbers)))
            firsts = (next((n for n in lines if read[id(n)].words), None) for lines in column)
            self._count_up([(read[id(n)], placed[id(n)].scores) if n else None for n in firsts])
        lines = [read[id(line)] for line in arrangement.lines]
        return Transcript([scan], lines, [], continues=arrangement.continues)
