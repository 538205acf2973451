"""The records, filtered and sorted by the text of their cells."""

import re
from collections.abc import Mapping

from regesta.base.errors import RegestaError
from regesta.store.index import folded
from regesta.store.store import Store

# A cell's key is its kind, a colon, and its column or class.
_CELL = {
    "column": "SELECT json_extract(value, '$.text') FROM json_each(row, '$.cells') WHERE key = ?",
    "field": (
        "SELECT group_concat(json_extract(value, '$.text'), '; ') FROM json_each(row, '$.fields') "
        "WHERE json_extract(value, '$.label') = ?"
    ),
}
_CELL["text"] = _CELL["column"]


def _order(text: str) -> list[str]:
    """Without case and accents, and with 9 before 10."""
    return [part.zfill(18) if part.isdigit() else folded(part) for part in _parts(text)]


def _parts(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", text)


def arranged(store: Store, filters: Mapping[str, str], by: str, descending: bool) -> list[int]:
    """The records whose cells hold the texts in `filters`. Empty cells are sorted last."""
    keys = [key.partition(":") for key in (*filters, by or "text:")]
    if any(kind not in _CELL for kind, _, _ in keys):
        raise RegestaError("the table has no such column")
    cells = ", ".join(f"coalesce(({_CELL[kind]}), '')" for kind, _, _ in keys)
    query = (
        f"SELECT entries.id, {cells} FROM pages INDEXED BY pages_in_order "
        "CROSS JOIN entries ON page = pages.id JOIN entry_contents ON entry_contents.id = "
        "entries.id WHERE role = '' ORDER BY position, pages.id, place"
    )
    wanted = [folded(text) for text in filters.values()]
    found = [
        (entry, _order(last) if by else [])
        for entry, *texts, last in store.db.execute(query, [name for _, _, name in keys])
        if all(
            part in text or part in folded(text) for part, text in zip(wanted, texts, strict=True)
        )
    ]
    filled = sorted((row for row in found if row[1]), key=lambda row: row[1], reverse=descending)
    return [entry for entry, _ in filled] + [entry for entry, order in found if not order]
