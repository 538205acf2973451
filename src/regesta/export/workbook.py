"""The table of records as an Excel workbook."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from regesta.base.errors import RegestaError
from regesta.export.csv_tables import PageSummary
from regesta.export.paths import relative_path
from regesta.export.report import crop_name
from regesta.export.rows import DOUBTFUL, Cell
from regesta.export.table import RecordTable

_MOST_ROWS, _MOST_LINKS = 1_048_575, 65_530  # Excel's limits for a sheet
_WIDEST = 60


class _Sheet:
    def __init__(self, book: Any, name: str, headers: list[str]) -> None:
        self.sheet, self.row = book.add_worksheet(name), 0
        self.widths = [len(header) + 4 for header in headers]  # with room for the filter's button
        text = {"num_format": "@", "valign": "top", "text_wrap": True}
        self.text = book.add_format(text)
        self.doubtful = book.add_format(text | {"bg_color": "#FFE3A3"})
        self.number = book.add_format({"valign": "top"})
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
            if isinstance(value, Path):
                self._add_link(column, value.as_posix().encode(errors="replace").decode())
            elif isinstance(value, int | float):
                style = self.share if isinstance(value, float) else self.number
                self.sheet.write_number(self.row, column, value, style)
            elif value:
                cell = value if isinstance(value, Cell) else Cell(str(value), 1.0)
                text = cell.text.encode(errors="replace").decode()
                style = self.doubtful if cell.confidence < DOUBTFUL else self.text
                self.sheet.write_string(self.row, column, text, style)
                self.widths[column] = max(self.widths[column], len(text) + 2)

    def _add_link(self, column: int, path: str) -> None:
        # A link is an address, in which # begins a place in the file and % an escape.
        path = re.sub(r'[%# "<>[\]^`{}]', lambda sign: f"%{ord(sign[0]):02X}", path)
        if self.row <= _MOST_LINKS:
            self.sheet.write_url(self.row, column, f"external:{path}", self.link, "open")
        else:
            formula = f'=HYPERLINK("{path}", "open")'
            self.sheet.write_formula(self.row, column, formula, self.link, "open")

    def finish(self, unwrapped: int) -> None:
        self.sheet.autofilter(0, 0, self.row, len(self.widths) - 1)
        for column, width in enumerate(self.widths):
            self.sheet.set_column(
                column, column, width if column == unwrapped else min(width, _WIDEST)
            )


def write_workbook(
    path: Path, folder: Path, table: RecordTable, pages: Iterable[PageSummary]
) -> int:
    """Returns the number of records. The links lead from the workbook into `folder`."""
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"constant_memory": True})
    headers = [column.header for column in table.columns]
    image = "image_" if "image" in headers else "image"
    records = _Sheet(book, "records", [*headers[:-1], image, headers[-1]])
    whole_text = [column.kind for column in table.columns].index("text")
    crops = relative_path(folder.resolve(), path.resolve().parent)
    for row, values in table.records():
        if not row.in_table and not row.fields:
            values[whole_text] = Cell(row.text, row.confidence)
        records.add([*values[:-1], Path(crops, crop_name(row.page, row.number)), values[-1]])
    records.finish(len(headers))
    listed = _Sheet(book, "pages", ["page", "lines", "records", "unread", "note", "source"])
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
