"""Reading a scan by the form of a model of release 2, as that release did."""

from collections.abc import Sequence

import cv2
import numpy as np

from regesta.app.cell_reading import read_cells
from regesta.app.first_reading import FirstReading
from regesta.corpus.model import Line
from regesta.legacy.arranging import arrange_page
from regesta.legacy.form import Form
from regesta.legacy.frame import Frame
from regesta.legacy.overruns import parted
from regesta.legacy.rows import find_rows
from regesta.page.transcript import Transcript
from regesta.table.columns import assign
from regesta.table.fragments import joined_across_rules, joined_by_leaders, joined_in_cells

_DOUBTFUL = -0.6


def _is_margin_mark(first: FirstReading, line: Line) -> bool:
    """A doubtful sign or two, or a blot or star, which is far thicker than a pen's stroke."""
    image = first.placed[id(line)].normal.image
    core = cv2.dilate(image, np.ones((len(image) // 9,) * 2, np.uint8)) < 110
    return first.is_speck(line, 0 if core.sum() > 0.85 * len(image) else _DOUBTFUL)


def _with_lines(first: FirstReading, frame: Frame, lines: Sequence[Line]) -> Frame:
    first.read(lines)
    return frame.with_lines(lines)


def _one_line_a_cell(first: FirstReading, frame: Frame, form: Form) -> Frame:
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
            for part in parted(line, first.spans(line.line), block.edges, form.columns)
        ]
        lines += [line.line for line in whole]
        lines += joined_in_cells(assign(frame.place(parts), [block.edges], form.columns)[0])
    return _with_lines(first, frame, lines)


def read_by_form(first: FirstReading, lines: Sequence[Line], form: Form, drawn: bool) -> Transcript:
    frame = Frame(first.pixels, lines, first.scan.size)
    if not drawn:
        frame = _with_lines(first, frame, joined_by_leaders(frame.lines))
    if form.columns and not drawn:
        frame = _one_line_a_cell(first, frame, form)
    arrangement = arrange_page(form, frame)
    outside = {id(line.line) for line in frame.lines if line.column < 0}
    arrangement.lines = [
        line
        for line in arrangement.lines
        if drawn or id(line) not in outside or not _is_margin_mark(first, line)
    ]
    if form.anchor in form.counting and not drawn:
        arrangement.set_specks_aside(form.names[form.anchor])
    first.scan.columns = arrangement.columns
    counting = [form.names[index] for index in form.counting]
    read = read_cells(first.reader, arrangement.lines, first.placed, counting)
    return Transcript([first.scan], read, [], continues=arrangement.continues)
