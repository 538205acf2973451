"""`layout=learned`: from a scan to its lines, columns and entries."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from regesta.app.cell_reading import read_cells
from regesta.app.first_reading import FirstReading
from regesta.app.kept_text import kept_lines
from regesta.app.legacy_reader import read_by_form
from regesta.app.line_reader import LineReader
from regesta.base.arrays import Array
from regesta.config.values import START_FOLDER
from regesta.corpus.model import HEADING, Line, Page
from regesta.entries.analysis import analyse
from regesta.entries.arranging import Arrangement, arrange
from regesta.entries.blocks import Block
from regesta.entries.cutting import parted_at_dividers, parted_in_block, with_whole_words
from regesta.entries.form import Form
from regesta.entries.learning import learn_form
from regesta.entries.sheet import Sheet
from regesta.layout.ink import baselines_of, writing_size
from regesta.layout.kinds import Kind
from regesta.legacy import form as legacy
from regesta.packed import ENTRIES, FINDER, FORM, STRUCTURE
from regesta.page.transcript import Scan, Transcript
from regesta.table.columns import assign
from regesta.table.fragments import joined_by_leaders, joined_in_cells
from regesta.table.placed import Placed

if TYPE_CHECKING:
    from regesta.nnet.finder import Finder
    from regesta.nnet.structure import Structure


class Look(NamedTuple):
    """All that can be known of a page without its form."""

    first: FirstReading
    sheet: Sheet


def _led_lines(lines: Sequence[Line], height: float) -> list[Line]:
    unit = writing_size(lines) or height
    ends = (baseline[[0, -1]] / unit for baseline in baselines_of(lines))
    return joined_by_leaders(
        [Placed(n, own[0, 0], own[1, 0], own) for n, own in zip(lines, ends, strict=True)]
    )


def _with_lines(first: FirstReading, sheet: Sheet, lines: Sequence[Line]) -> Sheet:
    first.read(lines)
    return sheet.with_lines(lines)


def _parted_lines(first: FirstReading, sheet: Sheet, block: Block) -> list[Line]:
    """Cuts found lines that run over an edge, and joins those that stop short of one."""
    cells = [line for line in block.lines if block.columns and line.chance(Kind.CELL) > 0.5]
    whole = with_whole_words(sheet, cells, first.read, first.spans)
    # A word that was put together again stays so, although it crosses an edge.
    known = {id(line.line): line for line in cells}
    lines = [line for line in block.lines if line not in cells]
    lines += [known[id(line)] for line in whole if id(line) in known]
    parts = [part for line in lines for part in parted_in_block(line, block, first.spans)]
    parts += [line for line in whole if id(line) not in known]
    if not block.columns:
        return parts
    placed = assign(sheet.place(parts), [block.edges], block.columns)[0]
    cells = [line for line in placed if line.chance(Kind.CELL) > 0.5]
    return joined_in_cells(cells) + [line.line for line in placed if line not in cells]


def _one_line_a_cell(first: FirstReading, sheet: Sheet, form: Form) -> Sheet:
    blocks = form.blocks(sheet)
    judged = {line for block in blocks for line in block.lines}
    lines = [line for block in blocks for line in _parted_lines(first, sheet, block)]
    return _with_lines(first, sheet, lines + [n.line for n in sheet.marked if n not in judged])


def _whole_headings(first: FirstReading, sheet: Sheet, lines: Sequence[Line]) -> list[Line]:
    """A large heading is often found in pieces."""
    whole: list[Line] = []
    for is_heading, own in groupby(lines, lambda line: line.role == HEADING):
        whole += (
            joined_in_cells([replace(n, column=0) for n in sheet.place(list(own))])
            if is_heading
            else own
        )
    first.read(whole)
    return whole


class EntryReader:
    """A model that lacks the line finder or the networks for entries takes the starting model's."""

    def __init__(self, folder: Path, reader: LineReader, keep_text: bool = False) -> None:
        self.folder, self.reader, self.keep_text = folder, reader, keep_text
        self.form = Form.read(folder / ENTRIES) if (folder / ENTRIES).exists() else None
        is_legacy = not self.form and not keep_text and (folder / FORM).exists()
        self.legacy_form = legacy.Form.read(folder / FORM) if is_legacy else None
        self.looks: dict[str, Look] = {}  # that a survey has taken already, by page

    @property
    def knows_form(self) -> bool:
        """The starting model knows no one register."""
        return bool(self.form or self.legacy_form)

    def _file(self, name: str) -> Path:
        return (self.folder if (self.folder / name).exists() else START_FOLDER) / name

    @cached_property
    def finder(self) -> "Finder":
        from regesta.nnet.finder import Finder

        return Finder.load(self._file(FINDER))

    @cached_property
    def structure(self) -> "Structure":
        from regesta.nnet.structure import Structure

        return Structure.load(self._file(STRUCTURE))

    def _keeps(self, page: Page) -> bool:
        return self.keep_text and any(line.words for line in page.lines)

    def _lines(self, first: FirstReading, page: Page) -> list[Line]:
        if not self._keeps(page):
            first.read(page.lines)
        if page.lines:
            return page.lines
        found = page.found_lines
        return first.legible(self.finder.find(first.pixels) if found is None else found)

    def look(self, page: Page, pixels: Array, scan: Scan) -> Look | None:
        """At the page's lines, drawn or found. None if there are none."""
        first = FirstReading(self.reader, scan, pixels)
        if not (lines := self._lines(first, page)):
            return None
        if not page.lines:
            first.read(lines := _led_lines(lines, scan.size[1]))
        sheet = Sheet.of(self.structure.mark, pixels, lines, scan.size, page.name)
        if not page.lines:
            parts = parted_at_dividers(sheet.marked, sheet.dividers.tolist(), first.spans)
            sheet = _with_lines(first, sheet, parts)
        return Look(first, sheet)

    def read(self, page: Page, pixels: Array, scan: Scan, form: Form | None) -> Transcript:
        """`form` is the volume's, for a model that has none. Without one, the page must show it."""
        drawn = bool(page.lines)
        if self.legacy_form:
            first = FirstReading(self.reader, scan, pixels)
            if lines := self._lines(first, page):
                return read_by_form(first, lines, self.legacy_form, drawn)
        elif look := self.looks.pop(page.name, None) or self.look(page, pixels, scan):
            form = self.form or form or learn_form([look.sheet], self.structure.judge)
            return self._entries(page, look, form)
        return Transcript([scan], [], [])

    def arranged(self, look: Look, form: Form, drawn: bool) -> Arrangement:
        """Lines that were not `drawn` are first cut and joined to suit the columns."""
        sheet = look.sheet if drawn else _one_line_a_cell(*look, form)
        return arrange(sheet, analyse(sheet, form, self.structure.judge), form)

    def _entries(self, page: Page, look: Look, form: Form) -> Transcript:
        (first, sheet), scan = look, look.first.scan
        found = self.arranged(look, form, bool(page.lines))
        scan.columns, scan.doubt = found.columns, found.doubt
        scan.titles = found.titles | (form.titles if found.has_form else {})
        if self._keeps(page):
            read = kept_lines(scan, found.lines, self.reader.right_to_left)
        else:
            lines = found.lines if page.lines else _whole_headings(first, sheet, found.lines)
            counting = [form.names[index] for index in form.counting if found.has_form]
            read = read_cells(self.reader, lines, first.placed, counting)
        return Transcript([scan], read, [], continues=found.continues)
