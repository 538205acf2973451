"""The records or their people, filtered and sorted by the text of their cells.

The texts are kept ready in a table of their own. It is derived, so any store may lack it, and it
catches up by the entries' ids: an entry that changes gets a new and higher one.
"""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from operator import itemgetter
from urllib.parse import quote

from regesta.export.people_table import PeopleTable
from regesta.export.rows import NO_COLUMN, Cell, Row
from regesta.store.index import folded
from regesta.store.store import Store

BY_DOUBT = "doubt"
_ENTRIES_A_COMMIT = 500
_PARTS_SORTED = 8
_SCHEMA = (
    # `person` is 0 for the record itself. `texts` and `orders` are JSON, by the cells' keys.
    "CREATE TABLE IF NOT EXISTS sortable (entry INTEGER, person INTEGER, orders TEXT, texts TEXT, "
    "PRIMARY KEY (entry, person))",
    "CREATE TRIGGER IF NOT EXISTS unsortable AFTER DELETE ON entries "
    "BEGIN DELETE FROM sortable WHERE entry = old.id; END",
)

Cells = dict[str, Cell]  # a cell's key is its kind, a colon, and its column or class


def record_cells(row: Row) -> Cells:
    cells = {"text:" if key == NO_COLUMN else f"column:{key}": c for key, c in row.cells.items()}
    return cells | {f"field:{label}": cell for label, cell in row.field_cells().items()}


def person_cells(row: Row) -> Iterator[tuple[int, str, Cells]]:
    """Each person's number, role and cells, as people.csv has them."""
    table = PeopleTable([item.label for item in row.fields])
    for values in table.rows(row):
        fixed, own = (dict(zip(keys, values, strict=True)) for keys in (table.headers, table.keys))
        cells = {f"field:{key}": cell for key, cell in own.items() if isinstance(cell, Cell)}
        yield int(str(fixed["person"])), str(fixed["role"]), cells


def _plain(text: str) -> str:
    return "".join(map(folded, text.split()))


def _order(text: str) -> str:
    """Without case and accents. A number has its length before it, so that 9 comes before 10."""
    parts = re.findall(r"0*([0-9]+)|([^\W0-9_]+)", text)[:_PARTS_SORTED]
    return " ".join(f"{len(number):02}{number}" if number else folded(w) for number, w in parts)


def _sortable(entry: int, row: Row) -> Iterator[tuple[int, int, str, str]]:
    for person, _, cells in [(0, "", record_cells(row)), *person_cells(row)]:
        counting = cells.values() if person else row.cells_to_check()
        doubt = min((cell.confidence for cell in counting if not cell.checked), default=None)
        orders = {quote(key): _order(cell.text) or None for key, cell in cells.items()}
        texts = {quote(key): _plain(cell.text) for key, cell in cells.items()}
        yield entry, person, json.dumps(orders | {BY_DOUBT: doubt}), json.dumps(texts)


def catch_up(store: Store) -> None:
    for statement in _SCHEMA:
        store.db.execute(statement)
    query = (
        "SELECT id, row FROM entries NOT INDEXED JOIN entry_contents USING (id) WHERE role = '' "
        "AND id > (SELECT coalesce(max(entry), 0) FROM sortable) ORDER BY id LIMIT ?"
    )
    while waiting := store.db.execute(query, (_ENTRIES_A_COMMIT,)).fetchall():
        rows = [own for n, text in waiting for own in _sortable(n, Row.of(json.loads(text)))]
        with store.writing():
            store.db.executemany("REPLACE INTO sortable VALUES (?, ?, ?, ?)", rows)


def arranged(
    store: Store,
    people: bool,
    filters: Mapping[str, str],
    order: str,
    among: Collection[int] | None = None,
) -> list[tuple[int, int]]:
    """The entry and person of the rows whose cells hold the texts in `filters`, as of `catch_up`.

    `order` is BY_DOUBT or a cell's key, with a minus before it for descending. Rows that have
    nothing to be sorted by come last, in the pages' order. `among` are entries.
    """
    paths = [f'$."{quote(key)}"' for key in (order.removeprefix("-"), *filters)]
    holds = " AND instr(json_extract(texts, ?), ?)" * len(filters)
    chosen = "" if among is None else f" AND +entries.id IN ({', '.join(map(str, among))})"
    wanted = zip(paths[1:], map(_plain, filters.values()), strict=True)
    found = store.db.execute(
        "SELECT entry, person, json_extract(orders, ?) FROM pages INDEXED BY pages_in_order "
        "CROSS JOIN entries ON page = pages.id CROSS JOIN sortable ON entry = entries.id "
        f"WHERE role = '' AND person {'>' if people else '='} 0{chosen}{holds} "
        "ORDER BY position, pages.id, place, person",
        [paths[0], *(part for pair in wanted for part in pair)],
    ).fetchall()
    filled = [row for row in found if row[2] is not None]
    filled.sort(key=itemgetter(2), reverse=order.startswith("-"))
    return [row[:2] for row in filled] + [row[:2] for row in found if row[2] is None]
