"""What the browser is shown of a store, as plain data."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.base.digests import digest
from regesta.export.fields import fields_with_words
from regesta.export.gaps import find_gaps, number_in
from regesta.export.people_table import PeopleTable
from regesta.export.persons import persons
from regesta.export.rows import NO_COLUMN, Cell, Row
from regesta.page.transcript import ReadLine, ReadWord, Transcript, printable
from regesta.people.grouping import NAMES
from regesta.store import browsing, history, listing
from regesta.store.arranging import arranged
from regesta.store.entries import DOUBTFUL_STRUCTURE, Entry
from regesta.store.search import find
from regesta.store.store import Store, StoredPage

ROWS_A_VIEW = 40
_HITS_BY_DOUBT = 300  # so many of the best hits are sorted by doubt
_PAGES_SUGGESTED = 5
_WORDS_OFFERED = 6

Data = dict[str, Any]


def _suggested_pages(store: Store) -> list[Data]:
    """The most doubtful pages, but no two in a row: neighbours teach much the same."""
    chosen: list[StoredPage] = []
    passed: list[StoredPage] = []
    for number, value in browsing.pages_to_check(store, 4 * _PAGES_SUGGESTED):
        page = store.page(number)
        beside = [store.neighbour(page, step) for step in (-1, 1)]
        alike = value < DOUBTFUL_STRUCTURE and any(other in chosen for other in beside)
        (passed if alike else chosen).append(page)
    return [{"id": page.id, "name": page.name} for page in (chosen + passed)[:_PAGES_SUGGESTED]]


def state(store: Store) -> Data:
    (columns, labels), given = listing.headers(store), store.names
    titles = store.columns.titles
    return {
        "folder": printable(store.folder.resolve().name),
        "columns": [
            {"key": key, "name": given.get(key, key), "title": titles.get(key, "")}
            for key in columns
        ],
        "labels": labels,
        "categories": PeopleTable(labels).categories,
        "progress": listing.progress(store),
        "suggested": _suggested_pages(store),
        "first": browsing.first_page(store),
        "last_edit": history.last_edit(store),
    }


def _people(row: Row) -> list[Data]:
    """The record's persons as people.csv has them. `part` is the role that one has in it."""
    table = PeopleTable([item.label for item in row.fields])
    return [
        {
            "person": values[table.headers.index("person")],
            "part": values[table.headers.index("role")],
            "cells": {
                f"field:{key}": vars(cell) | {"counts": True}
                for key, cell in zip(table.keys, values, strict=True)
                if isinstance(cell, Cell)
            },
        }
        for values in table.rows(row)
    ]


def _row(store: Store, entry: int) -> Data:
    page, place, row = browsing.entry_row(store, entry)
    cells = {f"column:{key}": cell for key, cell in row.cells.items() if key != NO_COLUMN}
    cells |= {f"field:{label}": cell for label, cell in row.field_cells().items()}
    if NO_COLUMN in row.cells:
        cells["text:"] = row.cells[NO_COLUMN]
    by_field = bool(row.fields) and not row.in_table and not row.role
    parts = []
    for name, number in row.parts.items():
        later = store.page_named(name) if row.continued and name != row.page else None
        parts.append({"page": later.id if later else page, "name": name, "record": number})
    return {
        "page": page,
        "place": place,
        "name": row.page,
        "record": row.number,
        "role": row.role,
        "text": row.text,
        "checked": row.checked,
        "parts": parts,
        "people": _people(row),
        "cells": {
            key: vars(cell) | {"counts": key.startswith("field:") == by_field}
            for key, cell in cells.items()
        },
    }


def _found(store: Store, query: str, wanted: int) -> tuple[dict[int, list[str]], bool]:
    """More than `wanted` entries if there are so many, with their hits; and whether more match."""
    limit = wanted + wanted // 2
    while True:
        hits = find(store, query, None, limit)
        entries: dict[int, list[str]] = {}
        for entry, hit in hits:
            entries.setdefault(entry, []).append(hit.text)
        if len(entries) > wanted or len(hits) < limit:
            return entries, len(hits) == limit
        limit *= 2


def _note_gaps(records: list[Data], counting: Sequence[str]) -> None:
    for name in counting:
        cells = [record["cells"].get(f"column:{name}", {"text": ""}) for record in records]
        for index, gap in find_gaps([number_in(cell["text"]) for cell in cells]):
            cells[index]["gap"] = gap.note


def rows(store: Store, order: str, query: str, filters: Mapping[str, str], offset: int) -> Data:
    """A screenful of rows. Those that a search finds come the best first, if no order is given.

    `order` is page, doubt, or a cell's key, which has a minus before it for descending.
    """
    by_doubt, by = order == "doubt", order.removeprefix("-") if ":" in order else ""
    found = arranged(store, filters, by, order.startswith("-")) if filters or by else None
    hits: dict[int, list[str]] = {}
    more = False
    if query.strip():
        as_found = found is None and not by_doubt
        hits, more = _found(store, query, offset + ROWS_A_VIEW if as_found else _HITS_BY_DOUBT)
        found = list(hits) if found is None else [entry for entry in found if entry in hits]
    if found is None:
        total, entries = browsing.entries(store, by_doubt, offset, ROWS_A_VIEW)
    else:
        if by_doubt:
            found.sort(key=partial(browsing.entry_doubt, store))
        total, entries = len(found), found[offset : offset + ROWS_A_VIEW]
    shown = [_row(store, entry) | {"hits": hits.get(entry, [])} for entry in entries]
    if not by_doubt and found is None:
        _note_gaps([row for row in shown if not row["role"]], store.form.counting)
    return {"rows": shown, "offset": offset, "total": total, "more": more}


def next_doubtful(store: Store, offset: int, below: float) -> int | None:
    """The offset of the next screenful, by page, that has a doubtful cell."""
    index = browsing.next_doubtful(store, offset, below)
    return None if index is None else index - index % ROWS_A_VIEW


def _word(word: ReadWord) -> Data:
    return vars(word) | {"spans": list(map(vars, word.spans))}


def _line(line: ReadLine) -> Data:
    return vars(line) | {"box": line.box, "words": list(map(_word, line.words))}


def _persons(records: Iterable[Sequence[ReadLine]], lines: Sequence[ReadLine]) -> list[list[str]]:
    """For each word of each line, its person as "2: Marie Roux (wife)", or ""."""
    names: dict[int, str] = {}
    for record in records:
        found = list(fields_with_words(record))
        words = {id(item): own for item, own in found}
        for person in persons([item for item, _ in found]):
            name = " ".join(text for kind in NAMES for text in person.of_kind(kind))
            said = f"{person.number}: {name}" + (f" ({person.role})" if person.role else "")
            names |= {id(word): said for item in person.fields for _, word in words[id(item)]}
    return [[names.get(id(word), "") for word in line.words] for line in lines]


def _whole_records(
    store: Store, stored: StoredPage, entries: Sequence[Entry]
) -> list[list[ReadLine]]:
    """With the one that began on an earlier page, since persons are numbered through a record."""
    records = [lines for row, lines in entries if not row.role]
    if store.shared_transcript(stored.id).continues:
        for earlier in store.adjoining(stored, -1):
            if begun := [lines for row, lines in store.entries(earlier) if not row.role]:
                return [begun[-1], *records]
    return records


def record_stamps(transcript: Transcript) -> list[str]:
    """For each line, what changes with its record's words and with nothing else on the page."""
    parts: dict[object, list[object]] = {}
    for line in transcript.lines:
        words = [(word.text, word.label) for word in line.words]
        parts.setdefault(line.record or line.id, []).append((line.id, line.column, words))
    stamps = {key: digest(ascii(lines).encode())[:16] for key, lines in parts.items()}
    return [stamps[line.record or line.id] for line in transcript.lines]


def page(store: Store, number: int) -> Data:
    """A page's scans, lines and rows. Edits name a line by its index here, and the revision."""
    stored, transcript = store.page(number), store.shared_transcript(number)
    indices = {id(line): index for index, line in enumerate(transcript.lines)}
    listed = [_row(store, entry) for entry in browsing.entries_of(store, number)]
    entries = store.entries(stored)
    apart = [[indices[id(line)] for line in lines] if lines[0].role else [] for _, lines in entries]
    before, after = (store.neighbour(stored, step) for step in (-1, 1))
    return {
        "id": number,
        "name": stored.name,
        "revision": stored.revision,
        "content": stored.origin.content,
        "checked": transcript.checked,
        "continues": transcript.continues,
        "scans": [vars(scan) | {"image": printable(scan.source)} for scan in transcript.scans],
        "lines": list(map(_line, transcript.lines)),
        "persons": _persons(_whole_records(store, stored, entries), transcript.lines),
        "stamps": record_stamps(transcript),
        "offered": list(map(_line, transcript.offered)),
        "rows": listed,
        "lines_apart": apart,  # for each row that is no record, its lines
        "previous": before and before.id,
        "next": after and after.id,
    }


def known_words(store: Store, typed: str) -> list[str]:
    """Words of the model's lexicon or of corrections that begin like this one, or resemble it."""
    longer = browsing.words_that_begin(store, typed, _WORDS_OFFERED // 2)
    near = process.extract(
        typed,
        browsing.known_words(store),
        scorer=Levenshtein.distance,
        processor=str.casefold,
        score_cutoff=(len(typed) + 1) // 3,
        limit=_WORDS_OFFERED,
    )
    offered = dict.fromkeys([*longer, *(word for word, _, _ in near)])
    return [word for word in offered if word != typed][:_WORDS_OFFERED]
