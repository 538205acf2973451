"""Labelled text with one word a row: `word_id`, `category`, `person`, `word`."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from regesta.base.errors import RegestaError
from regesta.base.tables import read_columns
from regesta.base.text import natural_key
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.corpus.labels import class_label

COLUMNS = ("word_id", "category", "person", "word")
_WORD_ID = re.compile(r"(?P<record>\S+?)(?P<line>_Line[0-9]+)?_Word[0-9]+")


class Entry(NamedTuple):
    word_id: str
    word: str
    label: str
    record: str
    line: str


def read_entries(path: Path, labelled: bool = True) -> list[Entry]:
    entries: list[Entry] = []
    seen: dict[str, list[str]] = {}
    for number, cells in read_columns(path, COLUMNS if labelled else ("word_id", "word")):
        word_id, word = cells[0], re.sub(r"^'(?=[-=+@])", "", cells[-1])  # as `tag` guards it
        parts = _WORD_ID.fullmatch(word_id)
        if not parts:
            raise RegestaError(
                f"{path}:{number}: {word_id!r} is not like Page1_Record2_Line0_Word4"
            )
        if not word or (labelled and not cells[1]):
            raise RegestaError(
                f"{path}:{number}: {word_id} has no {'category' if word else 'word'}"
            )
        if word_id in seen:
            if seen[word_id] != cells:
                raise RegestaError(
                    f"{path}:{number}: {word_id} is there twice, with different contents"
                )
            continue
        seen[word_id] = cells
        label = class_label(cells[1], cells[2]) if labelled else NO_LABEL
        entries.append(
            Entry(word_id, word, label, parts["record"], parts["record"] + (parts["line"] or ""))
        )
    if not entries:
        raise RegestaError(f"{path}: the table has no rows")
    # A spreadsheet capitalises a cell here and there.
    spellings = Counter(part for entry in entries for part in entry.label.split(".")).most_common()
    usual = {part.casefold(): part for part, _ in reversed(spellings)}
    return [
        entry._replace(label=".".join(usual[part.casefold()] for part in entry.label.split(".")))
        for entry in entries
    ]


def in_reading_order(entries: list[Entry]) -> list[Entry]:
    """Each record's words as the numbers in their ids say, however the table was sorted."""
    records = {record: n for n, record in enumerate(dict.fromkeys(e.record for e in entries))}
    return sorted(entries, key=lambda entry: (records[entry.record], natural_key(entry.word_id)))


def to_sentences(entries: list[Entry]) -> list[Sentence]:
    records: dict[str, dict[str, list[tuple[str, str]]]] = defaultdict(lambda: defaultdict(list))
    for entry in in_reading_order(entries):
        records[entry.record][entry.line] += [(word, entry.label) for word in entry.word.split()]
    sentences = []
    for key, lines in records.items():
        words, labels = zip(*(pair for line in lines.values() for pair in line), strict=True)
        page = re.sub(r"_Record[0-9]+$", "", key)
        sentences.append(
            Sentence(key, page, words, labels, tuple(lines), tuple(map(len, lines.values())))
        )
    return sentences
