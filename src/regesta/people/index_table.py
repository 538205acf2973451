"""An index of a register, as a spreadsheet: a row for an entry or a person, under a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.tables import read_tables
from regesta.base.word_list import HEADER_SEARCH_ROWS
from regesta.base.workbook import Row
from regesta.corpus.labels import label_name
from regesta.people.class_names import is_source, kind_of_class, kinds_together
from regesta.people.grouping import NAMES
from regesta.people.text import fold, without_signs


@dataclass(frozen=True)
class Value:
    label: str
    kind: str
    text: str


@dataclass(frozen=True)
class IndexRow:
    place: str  # its sheet and line, for messages
    values: tuple[Value, ...]


def _class_of(header: str) -> tuple[str, str]:
    """The label and the kind. A role may stand beside the category: "nom de l'épouse", say."""
    if kind := kind_of_class(header):
        return label_name(header), kind
    words = re.sub(r"\d+\s*$", "", re.sub(r"[._]", " ", header)).split()
    if any(map(is_source, words)):
        return "", ""
    if {"name", "place"} <= set(map(kind_of_class, words)):
        return label_name(header), "place"  # "parish name" is no person's
    cuts = range(len(words) + 1)
    parts = [(words[n:], words[:n]) for n in cuts] + [
        (words[:n], words[n:]) for n in reversed(cuts)
    ]
    for category, role in parts:
        if kind := kind_of_class(" ".join(category)):
            person = re.sub(
                r"['’]",
                "",
                re.sub(r"^\w{1,3}['’]|^(\w{1,3} )+(\w['’])?|['’]s$", "", " ".join(role)),
            )
            return label_name(".".join(filter(None, (person, " ".join(category))))), kind
    return "", ""


def _below_header(title: str, rows: Sequence[Row]) -> tuple[list[IndexRow], list[str]] | None:
    for start, (_, header) in enumerate(rows[:HEADER_SEARCH_ROWS], 1):
        classes = list(map(_class_of, header))
        if sum(map(bool, header)) < min(2, len(header)) or not any(k in NAMES for _, k in classes):
            continue
        meant = kinds_together([kind for _, kind in classes])
        classes = [(label, kind) for (label, _), kind in zip(classes, meant, strict=True)]
        found = []
        for number, cells in rows[start:]:
            values = (
                Value(label, kind, without_signs(text))
                for (label, kind), cell in zip(classes, cells, strict=False)
                for text in re.split(r"[;|]", cell)
                if kind and fold(text)
            )
            if cells != header:
                found.append(IndexRow(f"{title} row {number}".strip(), tuple(values)))
        unused = [
            name for name, (_, kind) in zip(header, classes, strict=True) if name and not kind
        ]
        return found, unused
    return None


def read_index(path: Path) -> tuple[list[IndexRow], list[str]]:
    """The rows of every sheet that has a column of names, and the headers that say no class."""
    sheets = [found for item in read_tables(path).items() if (found := _below_header(*item))]
    if not sheets:
        raise RegestaError(
            f"{path}: no header row with a column of names; call one `surname`, `given` or `name`"
        )
    if not any(row.values for rows, _ in sheets for row in rows):
        raise RegestaError(f"{path}: the index has no entries below its header")
    unused = dict.fromkeys(name for _, names in sheets for name in names)
    return [row for rows, _ in sheets for row in rows], list(unused)
