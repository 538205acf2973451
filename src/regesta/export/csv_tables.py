"""The CSV files of an output folder, written a row at a time."""

import csv
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from regesta.base.files import atomic
from regesta.export.people_table import PeopleTable
from regesta.export.rows import Cell, Row
from regesta.export.table import RecordTable
from regesta.page.transcript import Transcript

MUCH_UNREAD = 0.1  # a page with more of its ink outside the lines is listed
ENTITY_HEADERS = ("page", "record", "label", "text", "confidence", "x", "y", "width", "height")
_FORMULA_STARTS = ("=", "+", "-", "@")

# From a file's path to a scratch path that takes its place when the block ends.
Replacing = Callable[[Path], AbstractContextManager[Path]]


class LineSummary(NamedTuple):
    page: str
    line_id: str
    text: str
    confidence: float
    record: int
    column: str
    role: str
    checked: bool


@dataclass
class PageSummary:
    page: str
    lines: int
    records: int
    unread: float | None
    checked: bool
    source: str
    doubt: str = ""  # about its structure
    offered: int = 0  # lines

    @property
    def warning(self) -> str:
        said = [] if self.checked else [self.doubt]
        if not self.checked and not self.lines:
            said.append("nothing was found")
        elif not self.checked and self.unread is not None and self.unread > MUCH_UNREAD:
            said.append(f"{self.unread:.0%} of its ink was not read")
        if self.offered:
            said.append(f"new lines in what was checked wait in review: {self.offered}")
        return "; ".join(part.rstrip(".") for part in said if part)


def summarise(transcript: Transcript) -> list[tuple[PageSummary, list[LineSummary]]]:
    scans = {scan.page: scan for scan in transcript.scans}
    pages = []
    for name in dict.fromkeys([*scans, *(line.page for line in transcript.lines)]):
        lines = [
            LineSummary(name, n.id, n.text, n.confidence, n.record, n.column, n.role, n.checked)
            for n in transcript.written_lines(name)
        ]
        records = len({line.record for line in lines if not line.role})
        unread, source = (scans[name].unread, scans[name].source) if name in scans else (None, "")
        page = PageSummary(name, len(lines), records, unread, transcript.checked, source)
        page.doubt = scans[name].doubt if name in scans else ""
        page.offered = sum(line.page == name for line in transcript.offered)
        pages.append((page, lines))
    return pages


def cell(value: object) -> object:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    value = value.text if isinstance(value, Cell) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.4f}"
    formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS) and len(value) > 1
    return f"'{value}" if formula else value


@contextmanager
def _table(
    path: Path, header: Iterable[str], replacing: Replacing
) -> Iterator[Callable[..., None]]:
    # Excel needs the byte-order mark to read UTF-8; pandas skips it.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream,
    ):
        writer = csv.writer(stream)

        def add(*values: object) -> None:
            writer.writerow(map(cell, values))

        add(*header)
        yield add


def write_records(folder: Path, table: RecordTable, replacing: Replacing = atomic) -> None:
    """records.csv, people.csv, entities.csv and, where a column counts upwards, gaps.csv."""
    counting = [column.key for column in table.columns if column.part == "gap"]
    with ExitStack() as stack:

        def opened(name: str, *header: str) -> Callable[..., None]:
            return stack.enter_context(_table(folder / name, header, replacing))

        add_record = opened("records.csv", *(column.header for column in table.columns))
        add_entity = opened("entities.csv", *ENTITY_HEADERS, "source")
        people = PeopleTable(table.labels)
        add_person = opened("people.csv", *people.headers)
        if counting or (folder / "gaps.csv").exists():
            header = ("page", "record", "column", "after", "found", "note", "source")
            add_gap = opened("gaps.csv", *header)
        for index, (row, values) in enumerate(table.records()):
            add_record(*values)
            for person in people.rows(row):
                add_person(*person)
            for item in row.fields:
                # Page and record name the row of records.csv; the source names the box's scan.
                page = row.page if row.continued else item.page
                found = (item.label, item.text, item.confidence, *item.box)
                add_entity(page, row.number, *found, row.sources.get(item.page, ""))
            for key in counting:
                if gap := table.gaps.get((index, key)):
                    place = (row.page, row.number, table.names.get(key, key))
                    add_gap(*place, gap.after, gap.found, gap.note, row.source)


def write_people(path: Path, labels: Sequence[str], rows: Iterable[Row]) -> None:
    """people.csv alone, for records that are in no output folder."""
    people = PeopleTable(labels)
    with _table(path, people.headers, atomic) as add:
        for person in (person for row in rows for person in people.rows(row)):
            add(*person)


def write_pages(
    folder: Path,
    pages: Iterable[tuple[PageSummary, list[LineSummary]]],
    table: RecordTable,
    replacing: Replacing = atomic,
) -> None:
    """pages.csv and lines.csv. Columns that would be empty throughout are left out."""
    placed = ["record", "column", "role"] if table.table_columns or table.any_role else []
    checked = ["checked"] if table.any_checked else []
    line_header = ["page", "line_id", "text", "confidence", *placed, *checked, "source"]
    page_header = ["page", "lines", "records", "unread", *checked, "source", "warning"]
    with (
        _table(folder / "lines.csv", line_header, replacing) as add_line,
        _table(folder / "pages.csv", page_header, replacing) as add_page,
    ):
        for page, lines in pages:
            values = vars(page) | {
                "checked": "yes" if page.checked else "",
                "warning": page.warning,
            }
            add_page(*(values[name] for name in page_header))
            for line in lines:
                values = line._asdict() | {
                    "column": table.names.get(line.column, line.column),
                    "checked": "yes" if line.checked else "",
                    "source": page.source,
                }
                add_line(*(values[name] for name in line_header))
