"""Which column of a word list holds the words, and which their counts."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.workbook import Row

HEADER_SEARCH_ROWS = 20
_COUNT_HEADERS = set(
    "count counts n frequency freq occurrences number anzahl häufigkeit fréquence effectif "
    "frecuencia freqüència frequenza aantal".split()
)
_OTHER_NUMBERS = re.compile(
    r"rank|rang|rango|pos|position|no\.?|nr\.?|n[°º]|#|id|index|year|page|.*(%|percent|share).*"
)
_WORD_HEADERS = {"word", "words", "entry"}
_LIKELY_WORD_HEADERS = set(
    "name names surname surnames last_name first_name given_name forename term token place "
    "occupation nom prénom mot cognom apellido palabra wort nachname vorname".split()
)
_NUMERIC = re.compile(r"[-+]?[0-9][0-9.,' ]*%?")
_COUNT = re.compile(r"([0-9]{1,12}([.,]0{1,2})?)?")
_ADVICE = "write WORD,COUNT rows, or name the columns `word` and `count` in a header"


def heading(cell: str) -> str:
    return re.sub(r"[ -]", "_", cell.lower())


def with_tabs(lines: Sequence[str], delimiters: str) -> list[str]:
    """Columns that blanks part, as in "Puig 12", "1. Puig" and the "  12 Puig" of `uniq -c`."""
    filled = [line for line in lines if line.strip()]
    if filled and all(re.match(r" +[0-9]+( [^\t]*)?$", line) for line in filled):
        return [re.sub(r"^ +([0-9]+) ?(.*)", r"\2\t\1", line) for line in lines]
    if any(delimiter in line for line in filled for delimiter in delimiters):
        return list(lines)
    if all(re.match(r"\s*[0-9]+[.)]?\s+\S", line) for line in filled[1:] or filled):
        lines = [re.sub(r"^\s*[0-9]+[.)]\s+", "", line) for line in lines]
        lines = [re.sub(r"^\s*([0-9]+)\s+(?=\S)", r"\1\t", line) for line in lines]
    return [
        "\t".join(line.split())
        if line in filled[:1] and _COUNT_HEADERS & set(line.lower().split())
        else re.sub(r"(?<=\S)\s+([0-9]+)\s*$", r"\t\1", line)
        for line in lines
    ]


def _own_headings(name: str) -> set[str]:
    category = name.rpartition(".")[2]
    return {heading(n + ending) for n in (name, category) for ending in ("", "s") if n}


def _stated_header(rows: Sequence[Row], name: str) -> tuple[int, list[int]]:
    """The number of rows down to the header, and the columns that it gives as the words'."""
    is_one_column = not any(any(cells[1:]) for _, cells in rows)
    for index, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        header = [heading(cell) for cell in cells]
        is_table = sum(map(bool, header)) > 1 and not any(map(_NUMERIC.fullmatch, cells))
        likely = _LIKELY_WORD_HEADERS if is_table or (index == 0 and is_one_column) else set()
        for names in (_own_headings(name), _WORD_HEADERS, likely):
            if named := [column for column, cell in enumerate(header) if cell in names]:
                return index + 1, named
        if header[1:] and _COUNT_HEADERS & set(header) and not any(map(_NUMERIC.fullmatch, cells)):
            return index + 1, []
    return 0, []


def chosen_sheet(path: Path, sheets: Mapping[str, Sequence[Row]], name: str) -> Sequence[Row]:
    """The one that is called after the class, or the only one with a header or with anything."""
    called = [
        rows for title, rows in sheets.items() if heading(title) in _own_headings(name or "word")
    ]
    headed = [rows for rows in sheets.values() if _stated_header(rows, name)[0]]
    chosen = called or headed or list(sheets.values()) or [[]]
    if chosen[1:]:
        raise RegestaError(
            f"{path}: has the sheets {', '.join(sheets)}; keep one, or call it {name or 'word'}"
        )
    return chosen[0]


def _column(rows: Sequence[Row], index: int) -> list[str]:
    return [cells[index] for _, cells in rows if index < len(cells) and cells[index]]


def _is_numeric(values: Sequence[str]) -> bool:
    return 2 * sum(bool(_NUMERIC.fullmatch(value)) for value in values) > len(values)


def _is_rank(values: Sequence[str]) -> bool:
    ranks = ([str(start + n) for n in range(len(values))] for start in (0, 1))
    return len(values) > 1 and list(values) in ranks


def _unknown_header(rows: Sequence[Row]) -> int:
    """The number of rows down to a header in other words: text that stands above numbers."""
    for index, (_, cells) in enumerate(rows[:HEADER_SEARCH_ROWS]):
        if any(map(_NUMERIC.fullmatch, cells)):
            break
        if sum(map(bool, cells)) > 1 and any(
            cell and _is_numeric(_column(rows[index + 1 :], n)) for n, cell in enumerate(cells)
        ):
            return index + 1
    return 0


def _layout(path: Path, rows: Sequence[Row], name: str) -> tuple[Sequence[Row], int, int | None]:
    """The rows below the header, the column of words, and that of counts."""
    start, named = _stated_header(rows, name)
    start = start or _unknown_header(rows)
    header = dict(enumerate(map(heading, rows[start - 1][1]))) if start else {}
    body = rows[start:]
    width = max((len(cells) for _, cells in body), default=0)
    filled = {index: values for index in range(width) if (values := _column(body, index))}
    counted = [index for index, cell in header.items() if cell in _COUNT_HEADERS]
    numeric = [index for index, values in filled.items() if _is_numeric(values)]
    textual = [index for index in filled if index not in numeric and index not in counted]
    words = named or textual or [index for index in filled if index not in counted][:1] or [0]
    if words[1:] and (named or words[0] + 1 not in numeric):
        places = " and ".join(str(index + 1) for index in words[:2])
        raise RegestaError(f"{path}:{rows[0][0]}: columns {places} both hold words; {_ADVICE}")
    if not named and header.get(words[0], "") in ("rank", "rang", "id", "index", "#"):
        raise RegestaError(f"{path}:{rows[0][0]}: no column holds words; {_ADVICE}")
    counts = counted or [
        index
        for index in numeric
        if not _OTHER_NUMBERS.fullmatch(header.get(index, "")) and not (named and header.get(index))
    ]
    # Ranks stand before the words, and counts usually after them.
    counts = [
        index
        for index in counts
        if index != words[0]
        and not (index < words[0] and _is_rank(filled.get(index, [])) and index not in counted[-1:])
    ]
    return body, words[0], min(counts, key=lambda index: index < words[0], default=None)


def count_words(path: Path, rows: Sequence[Row], name: str) -> Counter[str]:
    body, word_column, count_column = _layout(path, rows, name)
    counts: Counter[str] = Counter()
    for number, cells in body:
        by_column: dict[int | None, str] = dict(enumerate(cells))
        count, words = by_column.get(count_column, ""), by_column.get(word_column, "").split()
        if not _COUNT.fullmatch(count):
            raise RegestaError(
                f"{path}:{number}: the count {count!r} is not a plain whole number; {_ADVICE}"
            )
        if [word.lower() for word in words] == ["total"] and count == str(counts.total()):
            continue  # a spreadsheet's sum
        for word in (word for word in words if any(map(str.isalnum, word))):
            counts[word] += max(1, int(re.split("[.,]", count)[0] or 1))
    return counts
