"""Tables and word lists as spreadsheets and editors save them."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text, split_words

_DELIMITERS = "\t;,"
_HEADER_SEARCH_ROWS = 20
_COUNT_HEADERS = {"count", "counts", "n", "frequency", "freq", "occurrences", "number"}
_WORD_HEADERS = {"word", "words", "entry"}

Row = tuple[int, list[str]]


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


def _heading(cell: str) -> str:
    return re.sub(r"[ -]", "_", cell.lower())


def read_columns(path: Path, columns: Sequence[str]) -> list[Row]:
    """The named columns of each row below the header, with its line number."""
    lines = read_text(path).split("\n")
    for delimiter in _DELIMITERS:
        for start, cells in _rows(lines[:_HEADER_SEARCH_ROWS], delimiter):
            header = [_heading(cell) for cell in cells]
            if not set(columns) <= set(header):
                continue
            places = [header.index(column) for column in columns]
            table = []
            for number, row in _rows(lines, delimiter):
                if number <= start or row == cells:
                    continue
                if len(row) <= max(places) or any(row[len(header) :]):
                    raise RegestaError(
                        f"{path}:{number}: {len(row)} cells, but the header has {len(header)}"
                    )
                table.append((number, [row[place] for place in places]))
            return table
    raise RegestaError(f"{path}: no header row with the columns {', '.join(columns)}")


def read_word_list(path: Path, name: str = "") -> Counter[str]:
    """Words with counts. `name`, the list's class, may head the first column."""
    lines = [line for line in read_text(path).split("\n") if not line.startswith("sep=")]
    delimiter = next((d for d in _DELIMITERS if any(d in line for line in lines)), None)
    if delimiter is None:  # "Puig 12", as text tools write counts
        lines = [re.sub(r"(?<=\S)\s+([0-9]+)\s*$", r"\t\1", line) for line in lines]
    rows = _rows(lines, delimiter or "\t")
    word_headers = _WORD_HEADERS | {name, f"{name}s", name.rpartition(".")[2]}
    word_column, count_column = 0, 1
    for index, (_, cells) in enumerate(rows[:_HEADER_SEARCH_ROWS]):
        header = [_heading(cell) for cell in cells]
        named = [i for i, cell in enumerate(header) if cell and cell in word_headers]
        counted = [i for i, cell in enumerate(header) if cell in _COUNT_HEADERS and header[1:]]
        if named or counted:
            count_column = counted[0] if counted else -1
            word_column = named[0] if named else int(count_column == 0)
            rows = rows[index + 1 :]
            break
    counts: Counter[str] = Counter()
    for number, cells in rows:
        count = cells[count_column] if 0 <= count_column < len(cells) else ""
        if not re.fullmatch(r"([0-9]{1,12}([.,]0{1,2})?)?", count):
            raise RegestaError(
                f"{path}:{number}: the count {count!r} is not a plain whole number; write "
                "WORD,COUNT rows, or name the columns `word` and `count` in a header"
            )
        words = cells[word_column].split() if word_column < len(cells) else []
        if [word.lower() for word in words] == ["total"] and count == str(counts.total()):
            continue  # a spreadsheet's sum
        for word in (word for word in words if any(map(str.isalnum, word))):
            counts[word] += max(1, int(re.split("[.,]", count)[0] or 1))
    if not counts:
        raise RegestaError(f"{path}: the list has no words")
    return counts
