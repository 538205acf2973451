"""The tables of records and people as an Excel workbook."""

import datetime
import io
import json
import re
import secrets
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.export.csv_tables import PageSummary
from regesta.export.date_columns import DateColumns, SheetDate
from regesta.export.numbers import number_columns, number_of, text_of
from regesta.export.paths import relative_path
from regesta.export.people_table import PeopleTable
from regesta.export.report import crop_name
from regesta.export.rows import DOUBTFUL, Cell, Row
from regesta.export.table import RecordTable

_MOST_ROWS, _MOST_LINKS = 1_048_575, 65_530  # Excel's limits for a sheet
_WIDEST = 60
_FITTING = 0.9  # the share of a column's cells that fit its width
AS_EXPORTED = "as exported"
WORKBOOK_VERSION = 1  # of that sheet
_CELL_LETTERS = 30_000  # Excel's limit is 32,767
_EDITABLE = ("column", "field", "text")


class _Sheet:
    def __init__(self, book: Any, name: str, headers: list[str]) -> None:
        self.sheet, self.row = book.add_worksheet(name), 0
        self.widths = [len(header) + 4 for header in headers]  # with room for the filter's button
        self.lengths = [Counter[int]() for _ in headers]
        self.numeric: set[int] = set()
        text = {"num_format": "@", "valign": "top", "text_wrap": True}
        self.text = book.add_format(text)
        self.doubtful = book.add_format(text | {"bg_color": "#FFE3A3"})
        self.number = book.add_format({"valign": "top"})
        self.date = book.add_format({"num_format": "yyyy-mm-dd", "valign": "top"})
        self.early_date = book.add_format({"num_format": r"0000\-00\-00", "valign": "top"})
        self.share = book.add_format({"num_format": "0%", "valign": "top"})
        self.link = book.add_format({"font_color": "#0B57B0", "underline": 1, "valign": "top"})
        heading = book.add_format({"bold": True, "bg_color": "#E8E4DA", "bottom": 1})
        for column, header in enumerate(headers):
            self.sheet.write_string(0, column, header, heading)
        self.sheet.freeze_panes(1, 0)

    def add(self, values: Iterable[object]) -> None:
        self.row += 1
        if self.row > _MOST_ROWS:
            raise RegestaError(f"a sheet holds {_MOST_ROWS} rows at most; use records.csv")
        for column, value in enumerate(values):
            if not isinstance(value, Cell | str):
                self.numeric.add(column)
            if isinstance(value, Path):
                self._add_link(column, value.as_posix().encode(errors="replace").decode())
            elif isinstance(value, datetime.date):
                self.sheet.write_datetime(self.row, column, value, self.date)
            elif isinstance(value, SheetDate):
                self.sheet.write_number(self.row, column, value.number, self.early_date)
            elif isinstance(value, Decimal):
                self.sheet.write_number(self.row, column, value, self.number)
            elif isinstance(value, int | float):
                style = self.share if isinstance(value, float) else self.number
                self.sheet.write_number(self.row, column, value, style)
            elif value:
                cell = value if isinstance(value, Cell) else Cell(str(value), 1.0)
                text = cell.text.encode(errors="replace").decode()
                style = self.doubtful if cell.confidence < DOUBTFUL else self.text
                self.sheet.write_string(self.row, column, text, style)
                self.lengths[column][len(text) + 2] += 1

    def _add_link(self, column: int, path: str) -> None:
        # A link is an address, in which # begins a place in the file, ? a query and % an escape.
        path = re.sub(r'[%#? "<>[\]^`{}]', lambda sign: f"%{ord(sign[0]):02X}", path)
        if self.row <= _MOST_LINKS:
            self.sheet.write_url(self.row, column, f"external:{path}", self.link, "open")
        else:
            formula = f'=HYPERLINK("{path}", "open")'
            self.sheet.write_formula(self.row, column, formula, self.link, "open")

    def finish(self, unwrapped: int) -> None:
        self.sheet.autofilter(0, 0, self.row, len(self.widths) - 1)
        for column, least in enumerate(self.widths):
            lengths = sorted(self.lengths[column].elements()) or [0]
            usual = min(lengths[int(_FITTING * len(lengths))], _WIDEST)  # the others wrap
            width = lengths[-1] if column == unwrapped else usual
            # Or Excel would make a number of 007 that is typed into an empty cell.
            style = None if column in self.numeric else self.text
            self.sheet.set_column(column, column, max(least, width), style)


class _AsExported:
    """A hidden sheet that `regesta import` compares the others with.

    Each row is JSON, cut into cells that begin and end with `|`. The first has the version, and
    the second the workbook's id. Then come, for each sheet, its title with its columns, and its
    title with each row's lines and text.
    """

    def __init__(self, book: Any) -> None:
        self.sheet, self.row = book.add_worksheet(AS_EXPORTED), 0
        self.sheet.very_hidden()
        self.add(WORKBOOK_VERSION)
        self.add("id", secrets.token_hex(8))

    def add(self, *content: object) -> None:
        if self.row > _MOST_ROWS:
            raise RegestaError(
                f"a workbook holds {_MOST_ROWS} records and people at most; use the CSV files"
            )
        # Nothing in it may look like Excel's escapes, and no blanks may be run together.
        text = (
            json.dumps(content, separators=(",", ":"))
            .replace("|", r"\u007c")
            .replace("_x", r"\u005fx")
        )
        for column, start in enumerate(range(0, len(text), _CELL_LETTERS)):
            self.sheet.write_string(self.row, column, f"|{text[start : start + _CELL_LETTERS]}|")
        self.row += 1

    def add_row(self, title: str, row: Row, values: Sequence[object]) -> None:
        texts = (
            v.text if isinstance(v, Cell) else None if isinstance(v, float) else str(v)
            for v in values
        )
        self.add(title, row.line_ids, [text and " ".join(split_words(text)) for text in texts])


def write_workbook(
    path: Path, folder: Path, table: RecordTable, pages: Iterable[PageSummary]
) -> int:
    """Returns the number of records. The links lead from the workbook into `folder`."""
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"constant_memory": True})
    headers = [column.header for column in table.columns]
    image = "image_" if "image" in headers else "image"
    numbers = number_columns(table)
    summed = [f"{headers[place]} (number)" for place in numbers]
    dated = [
        place
        for place, column in enumerate(table.columns)
        if column.kind in ("column", "field", "iso_date") and not column.part
        if place not in numbers
    ]
    dates = DateColumns(headers, lambda: (values for _, values in table.records()), dated)
    records = _Sheet(book, "records", [*headers[:-1], image, headers[-1], *summed, *dates.headers])
    persons = PeopleTable(table.labels)
    persons_dates = DateColumns(
        persons.headers,
        lambda: (person for row in table.rows() if not row.role for person in persons.rows(row)),
        [place for place, key in enumerate(persons.keys) if key],
    )
    people_headers = [*persons.headers, *persons_dates.headers]
    people = _Sheet(book, "people", people_headers) if table.labels else None
    listed = _Sheet(book, "pages", ["page", "lines", "records", "unread", "note", "source"])
    sent = _AsExported(book)
    sent.add(
        "records",
        [
            (c.header, c.kind if c.kind in _EDITABLE and not c.part else "", c.key)
            for c in table.columns
        ],
    )
    if people:
        sent.add(
            "people",
            [
                (h, "category" if c else "", c)
                for h, c in zip(persons.headers, persons.keys, strict=True)
            ],
        )
    whole_text = [column.kind for column in table.columns].index("text")
    crops = relative_path(folder.resolve(), path.resolve().parent)
    for row, values in table.records():
        if not row.in_table and not row.fields:
            values[whole_text] = Cell(row.text, row.confidence)
        picture = Path(crops, crop_name(row.page, row.number))
        amounts = [number_of(text_of(values[source])) for source in numbers.values()]
        records.add([*values[:-1], picture, values[-1], *amounts, *dates.of(values)])
        sent.add_row("records", row, values)
        for person in persons.rows(row):
            assert people
            people.add([*person, *persons_dates.of(person)])
            sent.add_row("people", row, person)
    records.finish(len(headers))
    if people:
        people.finish(len(persons.headers) - 1)
    for page in pages:
        note = page.warning or ("checked" if page.checked else "")
        listed.add([page.page, page.lines, page.records, page.unread, note, page.source])
    listed.finish(5)
    try:
        book.close()
    except FileCreateError as error:
        raise RegestaError(f"{path}: {error}") from None
    path.write_bytes(content.getvalue())
    return int(records.row)
