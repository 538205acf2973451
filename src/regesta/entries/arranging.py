"""From the analysis of a sheet to its lines in reading order, each with its record and column."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import ASIDE, HEADING, Line, Points
from regesta.entries.analysis import Analysis
from regesta.entries.blocks import Block, table_share
from regesta.entries.form import Form
from regesta.entries.judging import SHIFTS
from regesta.entries.sheet import Marked, Sheet
from regesta.layout.kinds import IN_ENTRIES, Kind

_STAYS = 4  # a line leaves its row's entry only at such odds
_UNSURE = 0.2  # a chance between this and 1 less this
_UNSURE_SHARE = 0.2  # of a page's entries


@dataclass
class Arrangement:
    """Lines in reading order, with `column`, `role` and `record` set. Records count from 1."""

    lines: list[Line]
    continues: bool  # the first record began on the page before
    columns: list[tuple[str, Points]]
    titles: dict[str, str] = field(default_factory=dict)
    doubt: str = ""
    has_form: bool = False  # whether the columns are the form's, and not the page's own


def _entries(analysis: Analysis) -> Array:
    """Each line's entry, from 1, if it is of one."""
    begins = np.zeros(len(analysis.rows), int)
    begins[analysis.texts] = [True, *analysis.starts[1:]][: len(analysis.texts)]
    of_rows = np.cumsum(begins)[analysis.evidence.row_of]
    shifts = np.take(SHIFTS, (analysis.verdict.shifts * (1, _STAYS, 1)).argmax(axis=1))
    # Only a line beside a start can be on the other side of it.
    near = np.convolve(begins, np.ones(5), "full")[2 : 2 + len(begins)] > 0
    entries = (of_rows + shifts * near[analysis.evidence.row_of]).clip(1, max(begins.sum(), 1))
    return np.asarray(entries * np.isin(analysis.kinds, IN_ENTRIES))


def _column(line: Marked, kind: Kind, block: Block, form: Form) -> tuple[int, str]:
    """Its place among the record's cells, and its header."""
    if not block.columns:
        return (0, form.margin) if kind == Kind.MARGIN else (1, "")
    nearest = int(np.clip(np.searchsorted(block.edges, line.middle), 1, len(block.columns))) - 1
    index = line.column if line.column >= 0 else nearest
    return index, block.columns[index].name


def _is_beside_table(line: Marked, block: Block) -> bool:
    return bool(block.columns) and line.column < 0 and not (line.line.record or line.line.row)


def column_titles(analysis: Analysis) -> dict[str, str]:
    """The head's text over each column. What spans several columns names none."""
    texts: dict[str, list[str]] = defaultdict(list)
    for line, kind, row in zip(
        analysis.lines, analysis.kinds, analysis.evidence.row_of, strict=True
    ):
        block = analysis.rows[row].block
        if kind == Kind.HEAD and block is analysis.rows[0].block and line.column >= 0:
            left, right = block.edges[line.column : line.column + 2]
            if left < line.core[0] and line.core[1] < right and line.text:
                texts[block.columns[line.column].name].append(line.text)
    return {name: " ".join(parts).replace("- ", "") for name, parts in texts.items()}


def _doubt(sheet: Sheet, analysis: Analysis, form: Form) -> str:
    if analysis.stated:
        return ""
    if not form.binding and _UNSURE < table_share(sheet.lines) < 1 - _UNSURE:
        return "it is unclear whether this is a table or running text"
    unsure = int((np.abs(analysis.chances - 0.5) < 0.5 - _UNSURE).sum())
    if unsure > _UNSURE_SHARE * sum(analysis.starts):
        return f"it is unclear whether an entry begins at {unsure} of its lines"
    return ""


def arrange(sheet: Sheet, analysis: Analysis, form: Form) -> Arrangement:
    """A record stands where it begins, cell by cell. What a line itself states of it stands."""
    places: list[tuple[tuple[float, ...], Line]] = []
    blocks = {id(row.block): row.block for row in analysis.rows}
    begun: dict[str, int] = {}
    described = zip(
        analysis.lines, analysis.kinds, _entries(analysis), analysis.evidence.row_of, strict=True
    )
    for index, (marked, kind, entry, row) in enumerate(described):
        line, block = marked.line, analysis.rows[row].block
        if entry and not _is_beside_table(marked, block):
            line.role, line.record = "", line.record or line.row or f"entry {entry}"
            cell, line.column = _column(marked, kind, block, form)
            # A narrow cell's lines may be closer than the rows, so their own levels order them.
            beside = (n.level for n in analysis.rows[row].lines if n.column == marked.column)
            in_cell = list(blocks).index(id(block)), fmean(beside) if block.columns else row, index
            places.append(((begun.setdefault(line.record, index), cell, *in_cell), line))
        else:
            line.role, line.record, line.column = HEADING if kind == Kind.HEADING else ASIDE, "", ""
            places.append(((index,), line))
    numbers = {record: str(number) for number, record in enumerate(begun, 1)}
    lines = [line for _, line in sorted(places, key=lambda place: place[0])]
    for line in lines:
        line.record = numbers.get(line.record, "")
    judged = set(map(id, lines))
    for line in (marked.line for marked in sheet.marked if id(marked.line) not in judged):
        line.role, line.record, line.column = ASIDE, "", ""
        lines.append(line)
    outlines = [
        (column.name, sheet.outline(left, right))
        for block in blocks.values()
        for column, left, right in zip(block.columns, block.edges, block.edges[1:], strict=False)
    ]
    continues = analysis.starts[:1] == [False]
    titles, doubt = column_titles(analysis), _doubt(sheet, analysis, form)
    has_form = analysis.rows[0].block.columns is form.columns
    return Arrangement(lines, continues, outlines, titles, doubt, has_form)
