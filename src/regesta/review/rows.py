"""The rows of the table view, a screenful at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from regesta.export.gaps import find_gaps, number_in
from regesta.store import browsing
from regesta.store.arranging import BY_DOUBT, arranged, person_cells, record_cells
from regesta.store.search import find
from regesta.store.store import Store

ROWS_A_VIEW = 40
_HITS_ARRANGED = 300  # so many of a search's best records are sorted and filtered

Data = dict[str, Any]


@dataclass(frozen=True)
class Wanted:
    order: str  # page, doubt, or a cell's key, which has a minus before it for descending
    query: str
    filters: Mapping[str, str]
    people: bool
    offset: int

    @property
    def is_arranged(self) -> bool:
        return self.people or bool(self.filters) or ":" in self.order


def entry_row(store: Store, entry: int, person: int = 0) -> Data:
    """With a `person`, it has that one's cells. `part` is the role that one has in the record."""
    page, place, row = browsing.entry_row(store, entry)
    by_field = bool(row.fields) and not row.in_table and not row.role
    parts = []
    for name, number in row.parts.items():
        later = store.page_named(name) if row.continued and name != row.page else None
        parts.append({"page": later.id if later else page, "name": name, "record": number})
    people: list[Data] = [
        {
            "person": number,
            "part": role,
            "cells": {key: vars(cell) | {"counts": True} for key, cell in cells.items()},
        }
        for number, role, cells in person_cells(row)
    ]
    return {
        "page": page,
        "place": place,
        "name": row.page,
        "record": row.number,
        "role": row.role,
        "text": row.text,
        "checked": row.checked,
        "parts": parts,
        "people": people,
        "cells": {
            key: vars(cell) | {"counts": key.startswith("field:") == by_field}
            for key, cell in record_cells(row).items()
        },
    } | next((own for own in people if own["person"] == person), {})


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


def _searched(store: Store, wanted: Wanted) -> tuple[list[Data], int, bool]:
    """The best hits come first, if no order is given."""
    as_found = wanted.order == "page" and not wanted.filters
    end = wanted.offset + ROWS_A_VIEW
    hits, more = _found(store, wanted.query, end if as_found else _HITS_ARRANGED)
    found = [(entry, 0) for entry in hits]
    if wanted.is_arranged:
        found = arranged(store, wanted.people, wanted.filters, wanted.order, hits)
    elif wanted.order == BY_DOUBT:
        found.sort(key=lambda row: browsing.entry_doubt(store, row[0]))
    if as_found:
        ranks = {entry: rank for rank, entry in enumerate(hits)}
        found.sort(key=lambda row: ranks[row[0]])
    shown = [entry_row(store, *row) | {"hits": hits[row[0]]} for row in found[wanted.offset : end]]
    return shown, len(found), more


def rows(store: Store, wanted: Wanted) -> Data:
    offset, by_doubt, more = wanted.offset, wanted.order == BY_DOUBT, False
    if wanted.query.strip():
        shown, total, more = _searched(store, wanted)
    elif wanted.is_arranged:
        found = arranged(store, wanted.people, wanted.filters, wanted.order)
        shown, total = [entry_row(store, *row) for row in found[offset:][:ROWS_A_VIEW]], len(found)
    else:
        total, entries = browsing.entries(store, by_doubt, offset, ROWS_A_VIEW)
        shown = [entry_row(store, entry) for entry in entries]
        if not by_doubt:
            _note_gaps([row for row in shown if not row["role"]], store.form.counting)
    return {"rows": shown, "offset": offset, "total": total, "more": more}


def next_doubtful(store: Store, offset: int, below: float) -> int | None:
    """The offset of the next screenful, by page, that has a doubtful cell."""
    index = browsing.next_doubtful(store, offset, below)
    return None if index is None else index - index % ROWS_A_VIEW
