"""From transcripts to the rows of the table: a row a record, joined over page breaks."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from regesta.export.fields import Field, by_column, chance, fields
from regesta.page.transcript import HEADING, ReadLine, Transcript
from regesta.people.text import without_signs

DOUBTFUL = 0.8  # a cell that is less likely than this to be right is marked
NO_COLUMN = ""
_USUALLY_FILLED = 0.7


@dataclass(frozen=True)
class Cell:
    text: str
    confidence: float
    checked: bool = False


@dataclass
class Row:
    """A record, or with a `role` a heading or an aside, whose `number` is 0."""

    page: str
    number: int
    role: str
    text: str
    confidence: float  # of its least certain cell or field, or else word
    cells: dict[str, Cell]  # by column; lines outside the table are under NO_COLUMN
    fields: list[Field]
    checked: str  # "yes", "partly" or ""
    parts: dict[str, int]  # its pages, each with the number that it has there
    continued: bool = False  # whether it goes on after a page break
    sources: dict[str, str] = field(default_factory=dict)  # of each of its pages
    line_ids: list[str] = field(default_factory=list)  # on its first page
    volume: str = ""

    @property
    def source(self) -> str:
        return self.sources.get(self.page, "")

    @property
    def in_table(self) -> bool:
        return any(self.cells)

    def field_cells(self) -> dict[str, Cell]:
        found: dict[str, list[Field]] = {}
        for item in self.fields:
            found.setdefault(item.label, []).append(item)
        return {
            label: Cell(
                "; ".join(item.text for item in items),
                math.prod(item.confidence for item in items),
                all(item.checked for item in items),
            )
            for label, items in found.items()
        }

    def cells_to_check(self) -> list[Cell]:
        """The cells that count: its table's, or else its fields, or else its whole text."""
        by_field = self.fields and not self.in_table
        return list((self.field_cells() if by_field else self.cells).values())

    @classmethod
    def of(cls, content: dict[str, Any]) -> "Row":
        cells = {column: Cell(**cell) for column, cell in content["cells"].items()}
        # Release 2 stored its fields with the punctuation around them.
        found = [Field(**f | {"text": without_signs(f["text"])}) for f in content["fields"]]
        return cls(**content | {"cells": cells, "fields": found})


def text_lines(lines: Sequence[ReadLine]) -> list[ReadLine]:
    """An entry in prose begins with its margin note, its only column. That is not its text."""
    body = [line for line in lines if not line.column]
    in_prose = any(not line.typed for line in body) and len(by_column(lines)) == 2
    shown = body if in_prose and lines[0].column else lines
    return [line for line in shown if line.words or not (line.column or line.typed)]


def _cell(lines: Sequence[ReadLine], calibration: Sequence[float]) -> Cell:
    words = [word for line in lines for word in line.words]
    unread = any(not line.words and not line.checked for line in lines)
    return Cell(
        " ".join(word.text for word in words),
        0.0 if unread else chance(words, calibration),
        all(line.checked for line in lines),
    )


def _row(lines: Sequence[ReadLine], calibration: Sequence[float], usual: dict[str, float]) -> Row:
    cells = {name: _cell(part, calibration) for name, part in by_column(lines).items()}
    found = list(fields(lines, calibration))
    words = [word for line in lines for word in line.words]
    parts = [cell.confidence for name, cell in cells.items() if name] + [
        item.confidence for item in found
    ]
    if any(cells) and not all(line.checked and line.held for line in lines):
        # An empty cell in a column that the other records fill may be writing that was missed.
        cells |= {name: Cell("", 1 - share) for name, share in usual.items() if name not in cells}
    begun = any(line.checked for line in lines) or any(word.checked for word in words)
    done = all(cell.checked for cell in cells.values())
    return Row(
        lines[0].page,
        lines[0].record,
        lines[0].role,
        " ".join(line.text for line in text_lines(lines)),
        min(parts or [word.confidence for word in words] or [float(done)]),
        cells,
        found,
        "yes" if done else "partly" if begun else "",
        {line.page: line.record for line in lines},
        line_ids=[line.id for line in lines if line.page == lines[0].page],
    )


def _usual_columns(records: Sequence[Sequence[ReadLine]]) -> dict[str, float]:
    counts = Counter(name for record in records for name in by_column(record) if name)
    shares = {name: count / (len(records) + 1) for name, count in counts.items()}
    return {name: share for name, share in shares.items() if share >= _USUALLY_FILLED}


def entries(transcript: Transcript) -> list[list[ReadLine]]:
    """Records, headings and asides, in the order in which they begin.

    Lines of a heading that follow each other are one heading.
    """
    records = {record[0].record: record for record in transcript.records()}
    found: list[list[ReadLine]] = []
    for role, group in groupby(transcript.lines, lambda line: line.role):
        if role == HEADING:
            found.append(list(group))
        elif role:
            found += [[line] for line in group]
        else:
            found += [records.pop(line.record) for line in group if line.record in records]
    return found


def page_rows(
    transcript: Transcript,
    has_previous: bool,
    following: Iterable[Transcript],
    across: Callable[[ReadLine], list[ReadLine]] = lambda first: [],
) -> list[tuple[Row, list[ReadLine]]]:
    """The rows that begin on a page, each with its lines.

    `has_previous` says that the page before has a record which this page could continue.
    `following` gives the pages that follow without a break, and is read only as far as needed.
    `across` gives what a record has on a table's right half, by the record's first line.
    """
    found, records = entries(transcript), transcript.records()
    if records and transcript.continues and has_previous:
        found = [lines for lines in found if lines[0] is not records[0][0]]
    own = [lines for lines in found if not lines[0].role]
    for lines in own:
        lines += across(lines[0])
    for later in following if own else ():
        parts = later.records() if later.continues else []
        own[-1] += parts[0] + across(parts[0][0]) if parts else []
        if len(parts) != 1:
            break
    usual = _usual_columns(own)
    rows = [_row(lines, transcript.calibration, {} if lines[0].role else usual) for lines in found]
    here = {line.page for line in transcript.lines}
    for row in rows:
        row.continued = not here.issuperset(row.parts)
    return list(zip(rows, found, strict=True))
