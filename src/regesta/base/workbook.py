"""The cells of an Excel workbook, as text."""

import datetime
import io
import warnings
import zipfile
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import split_words

MAX_UNPACKED_BYTES = 500_000_000
_MAX_ROWS, _MAX_COLUMNS = 1 << 20, 256

Row = tuple[int, list[str]]


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else " ".join(split_words(str(value)))


def _sheets(path: Path, raw: bytes, hidden: bool) -> dict[str, list[Row]]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise RegestaError(f"{path}: not an Excel workbook; save the table as .xlsx or CSV")
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise RegestaError(
                f"{path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
    sheets = {}
    for sheet in openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets:
        if hidden or sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs state them wrongly
            rows = zip(range(1, _MAX_ROWS + 1), sheet.iter_rows(values_only=True), strict=False)
            texts = ((number, list(map(_text, row[:_MAX_COLUMNS]))) for number, row in rows)
            filled = [(number, cells) for number, cells in texts if any(cells)]
            width = max((len(cells) for _, cells in filled), default=0)
            sheets[sheet.title] = [(n, cells + [""] * (width - len(cells))) for n, cells in filled]
    return {title: rows for title, rows in sheets.items() if rows}


def read_sheets(path: Path, raw: bytes, hidden: bool = False) -> dict[str, list[Row]]:
    """The rows that hold anything, with their numbers, of each visible sheet, or of all."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(path, raw, hidden)
    except (RegestaError, ImportError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes it run into
        raise RegestaError(f"{path}: not a readable Excel workbook ({error})") from None
