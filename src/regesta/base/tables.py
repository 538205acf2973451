"""Tables as spreadsheets and editors save them."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import decode_text, split_words
from regesta.base.unpacking import ZIP_MARKS, decompressed
from regesta.base.word_list import HEADER_SEARCH_ROWS, chosen_sheet, count_words, heading, with_tabs
from regesta.base.workbook import Row, read_sheets

_DELIMITERS = "\t;,"
_CELL_OF_TWO_LINES = re.compile(r'(?m)^((?:[^"\n]*[\t;,])?"\w[^"\n]*)\n([^"\n]*\w"(?:[\t;,].*)?)$')


def _cells(line: str, delimiter: str) -> list[str]:
    """A line is a row; a stray quote, such as a ditto mark, is text and not an open field."""
    cells = line.split(delimiter)
    if '"' in line:
        with contextlib.suppress(csv.Error):
            cells = next(csv.reader(io.StringIO(line), delimiter=delimiter, strict=True))
    return [" ".join(split_words(cell)) for cell in cells]


def _rows(lines: Sequence[str], delimiter: str) -> list[Row]:
    rows = [(number, _cells(line, delimiter)) for number, line in enumerate(lines, 1)]
    return [(number, cells) for number, cells in rows if any(cells)]


def _below_header(path: Path, rows: Sequence[Row], columns: Sequence[str]) -> list[Row] | None:
    for index, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        header = [heading(cell) for cell in cells]
        if not set(columns) <= set(header):
            continue
        places = [header.index(column) for column in columns]
        table = []
        for number, row in rows[index + 1 :]:
            if len(row) <= max(places) or any(row[len(header) :]):
                raise RegestaError(
                    f"{path}:{number}: {len(row)} cells, but the header has {len(header)}"
                )
            if row != cells:
                table.append((number, [row[place] for place in places]))
        return table
    return None


def read_columns(path: Path, columns: Sequence[str]) -> list[Row]:
    """The named columns of each row below the header, with its line number."""
    raw = decompressed(path.read_bytes(), path)
    if raw.startswith(ZIP_MARKS):
        tables = [_below_header(path, rows, columns) for rows in read_sheets(path, raw).values()]
        if any(table is not None for table in tables):
            return [row for table in tables for row in table or ()]
    else:
        lines = decode_text(raw, path).split("\n")
        for delimiter in _DELIMITERS:
            if (table := _below_header(path, _rows(lines, delimiter), columns)) is not None:
                return table
    raise RegestaError(f"{path}: no header row with the columns {', '.join(columns)}")


def read_tables(path: Path) -> dict[str, list[Row]]:
    """A workbook's sheets by their titles, or a text file's one table under ""."""
    raw = decompressed(path.read_bytes(), path)
    if raw.startswith(ZIP_MARKS):
        return read_sheets(path, raw)
    text = _CELL_OF_TWO_LINES.sub(r"\1 \2", decode_text(raw, path))
    lines = [re.sub("^sep=.*", "", line) for line in text.split("\n")]

    def regularity(sign: str) -> int:
        """In how many rows the sign parts the same number of cells."""
        widths = Counter(len(cells) for _, cells in _rows(lines[:200], sign) if len(cells) > 1)
        return max(widths.values(), default=0)

    return {"": _rows(lines, max(_DELIMITERS, key=regularity))}


def read_word_list(path: Path, name: str = "") -> Counter[str]:
    """Words with counts. `name`, the list's class, may head the column of words."""
    raw = decompressed(path.read_bytes(), path)
    if raw.startswith(ZIP_MARKS):
        rows = chosen_sheet(path, read_sheets(path, raw), name)
    else:
        text = _CELL_OF_TWO_LINES.sub(r"\1 \2\n", decode_text(raw, path))
        lines = with_tabs([re.sub("^sep=.*", "", line) for line in text.split("\n")], _DELIMITERS)
        rows = _rows(lines, max(_DELIMITERS, key=lambda sign: sum(sign in line for line in lines)))
    counts = count_words(path, rows, name)
    if not counts:
        raise RegestaError(f"{path}: the list has no words")
    return counts
