"""What the browser is shown of a store, as plain data."""

import json
from collections.abc import Sequence
from functools import partial
from typing import Any

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.export.gaps import find_gaps, number_in
from regesta.export.rows import NO_COLUMN, Row
from regesta.page.transcript import ReadLine, printable
from regesta.store import listing
from regesta.store.entries import ALL_CHECKED
from regesta.store.search import find
from regesta.store.store import Store, StoredPage

ROWS_A_VIEW = 40
_HITS_BY_DOUBT = 300  # so many of the best hits are sorted by doubt
_PAGES_SUGGESTED = 5
_WORDS_OFFERED = 6
_IN_ORDER = (
    "FROM pages INDEXED BY pages_in_order CROSS JOIN entries ON page = pages.id "
    "WHERE role != 'aside' ORDER BY position, pages.id, place"
)

Data = dict[str, Any]


def _suggested_pages(store: Store) -> list[Data]:
    """The most doubtful pages, but no two in a row: neighbours teach much the same."""
    query = "SELECT page FROM tallies WHERE lesson > 0 ORDER BY lesson DESC LIMIT ?"
    chosen: list[StoredPage] = []
    passed: list[StoredPage] = []
    for (number,) in store.db.execute(query, (4 * _PAGES_SUGGESTED,)).fetchall():
        page = store.page(number)
        beside = [store.neighbour(page, step) for step in (-1, 1)]
        (passed if any(other in chosen for other in beside) else chosen).append(page)
    return [{"id": page.id, "name": page.name} for page in (chosen + passed)[:_PAGES_SUGGESTED]]


def state(store: Store) -> Data:
    names = ("records", "checked_records", "cells", "checked_cells", "errors", "checked")
    sums = ", ".join(f"total({name})" for name in names)
    pages, *totals = store.db.execute(f"SELECT count(*), {sums} FROM tallies").fetchone()
    (columns, labels), given = listing.headers(store), store.names
    return {
        "folder": printable(store.folder.resolve().name),
        "columns": [{"key": key, "name": given.get(key, key)} for key in columns],
        "labels": labels,
        "progress": {"pages": pages, **dict(zip(names, totals, strict=True))},
        "suggested": _suggested_pages(store),
        "first": store.value("SELECT id FROM pages ORDER BY position, id LIMIT 1"),
        "last_edit": store.value("SELECT max(edit) FROM history"),
    }


def _row(store: Store, entry: int) -> Data:
    page, place, text = store.db.execute(
        "SELECT page, place, row FROM entries JOIN entry_contents USING (id) WHERE id = ?", (entry,)
    ).fetchone()
    row = Row.of(json.loads(text))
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
        "cells": {
            key: vars(cell) | {"counts": key.startswith("field:") == by_field}
            for key, cell in cells.items()
        },
    }


def _found(store: Store, query: str, wanted: int) -> tuple[list[int], bool]:
    """More than `wanted` entries if there are so many, and whether still others match."""
    limit = wanted + wanted // 2
    while True:
        hits = find(store, query, None, limit)
        entries = list(dict.fromkeys(entry for entry, _ in hits))
        if len(entries) > wanted or len(hits) < limit:
            return entries, len(hits) == limit
        limit *= 2


def _note_gaps(records: list[Data], counting: Sequence[str]) -> None:
    for name in counting:
        cells = [record["cells"].get(f"column:{name}", {"text": ""}) for record in records]
        for index, gap in find_gaps([number_in(cell["text"]) for cell in cells]):
            cells[index]["gap"] = gap.note


def rows(store: Store, by_doubt: bool, query: str, offset: int) -> Data:
    """A screenful of rows: by page, by doubt, or those that a search finds, the best first."""
    more = False
    if query.strip():
        found, more = _found(store, query, _HITS_BY_DOUBT if by_doubt else offset + ROWS_A_VIEW)
        if by_doubt:
            found.sort(key=partial(store.value, "SELECT doubt FROM entries WHERE id = ?"))
        total, entries = len(found), found[offset : offset + ROWS_A_VIEW]
    else:
        listed = _IN_ORDER
        total = store.value("SELECT count(*) FROM entries WHERE role != 'aside'")
        if by_doubt:
            listed = "FROM entries WHERE role = '' ORDER BY doubt, id"
            total = store.value("SELECT count(*) FROM entries WHERE role = ''")
        window = store.db.execute(
            f"SELECT entries.id {listed} LIMIT ? OFFSET ?", (ROWS_A_VIEW, offset)
        )
        entries = [entry for (entry,) in window.fetchall()]
    shown = [_row(store, entry) for entry in entries]
    if not by_doubt and not query.strip():
        _note_gaps([row for row in shown if not row["role"]], store.form.counting)
    return {"rows": shown, "offset": offset, "total": total, "more": more}


def next_doubtful(store: Store, offset: int, below: float) -> int | None:
    """The offset of the next screenful, by page, that has a doubtful cell."""
    listed = store.db.execute(f"SELECT doubt {_IN_ORDER} LIMIT -1 OFFSET ?", (offset,))
    try:
        for index, (doubt,) in enumerate(listed, offset):
            if doubt < min(below, ALL_CHECKED):
                return index - index % ROWS_A_VIEW
    finally:
        listed.close()
    return None


def _line(line: ReadLine) -> Data:
    return vars(line) | {"box": line.box, "words": [vars(word) for word in line.words]}


def page(store: Store, number: int) -> Data:
    """A page's scans, lines and rows. Edits name a line by its index here, and the revision."""
    stored, transcript = store.page(number), store.shared_transcript(number)
    indices = {id(line): index for index, line in enumerate(transcript.lines)}
    query = "SELECT id FROM entries WHERE page = ? ORDER BY place"
    listed = [_row(store, entry) for (entry,) in store.db.execute(query, (number,)).fetchall()]
    apart = [
        [indices[id(line)] for line in lines] if lines[0].role else []
        for _, lines in store.entries(stored)
    ]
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
        "rows": listed,
        "lines_apart": apart,  # for each row that is no record, its lines
        "previous": before and before.id,
        "next": after and after.id,
    }


def page_called(store: Store, name: str) -> int | None:
    exact = store.page_named(name)
    query = "SELECT id FROM pages WHERE instr(lower(name), lower(?)) ORDER BY position LIMIT 1"
    return exact.id if exact else store.value(query, name)


def known_words(store: Store, typed: str) -> list[str]:
    """Words of the model's lexicon or of corrections that begin like this one, or resemble it."""
    query = "SELECT word FROM known_words WHERE word > ? AND word < ? ORDER BY length(word) LIMIT ?"
    longer = store.db.execute(query, (typed, typed + "\U0010ffff", _WORDS_OFFERED // 2)).fetchall()
    every = store.value("SELECT group_concat(word, ' ') FROM known_words") or ""
    near = process.extract(
        typed,
        every.split(),
        scorer=Levenshtein.distance,
        processor=str.casefold,
        score_cutoff=(len(typed) + 1) // 3,
        limit=_WORDS_OFFERED,
    )
    offered = dict.fromkeys([*(word for (word,) in longer), *(word for word, _, _ in near)])
    return [word for word in offered if word != typed][:_WORDS_OFFERED]
