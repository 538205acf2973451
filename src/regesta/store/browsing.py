"""The queries by which a person moves through a store. Each is quick on 10,000 pages."""

import json
from contextlib import closing

from regesta.export.rows import Row
from regesta.store.entries import ALL_CHECKED
from regesta.store.store import Store

_IN_ORDER = (
    "FROM pages INDEXED BY pages_in_order CROSS JOIN entries ON page = pages.id "
    "WHERE role != 'aside' ORDER BY position, pages.id, place"
)
_BY_DOUBT = "FROM entries WHERE role = '' ORDER BY doubt, id"


def _column(store: Store, query: str, *parameters: object) -> list[int]:
    return [value for (value,) in store.db.execute(query, parameters).fetchall()]


def first_page(store: Store) -> int | None:
    return next(iter(_column(store, "SELECT id FROM pages ORDER BY position, id LIMIT 1")), None)


def page_called(store: Store, name: str) -> int | None:
    """By its name, or else the first whose name holds this."""
    exact = store.page_named(name)
    query = "SELECT id FROM pages WHERE instr(lower(name), lower(?)) ORDER BY position LIMIT 1"
    return exact.id if exact else store.value(query, name)


def pages_to_check(store: Store, count: int) -> list[tuple[int, float]]:
    """Those with the highest training values, and the values."""
    query = (
        "SELECT page, training_value FROM tallies WHERE training_value > 0 ORDER BY 2 DESC LIMIT ?"
    )
    return store.db.execute(query, (count,)).fetchall()


def entries(store: Store, by_doubt: bool, offset: int, count: int) -> tuple[int, list[int]]:
    """How many there are, and a stretch of them: records by doubt, or with headings by page."""
    listed, wanted = (_BY_DOUBT, "role = ''") if by_doubt else (_IN_ORDER, "role != 'aside'")
    total = store.value(f"SELECT count(*) FROM entries WHERE {wanted}")
    return total, _column(store, f"SELECT entries.id {listed} LIMIT ? OFFSET ?", count, offset)


def entries_of(store: Store, page: int) -> list[int]:
    return _column(store, "SELECT id FROM entries WHERE page = ? ORDER BY place", page)


def entry_row(store: Store, entry: int) -> tuple[int, int, Row]:
    """Its page, its place there, and its row."""
    page, place, text = store.db.execute(
        "SELECT page, place, row FROM entries JOIN entry_contents USING (id) WHERE id = ?", (entry,)
    ).fetchone()
    return page, place, Row.of(json.loads(text))


def entry_doubt(store: Store, entry: int) -> float:
    return float(store.value("SELECT doubt FROM entries WHERE id = ?", entry))


def next_doubtful(store: Store, offset: int, below: float) -> int | None:
    """The first entry from `offset` on, by page, with an unchecked cell less sure than `below`."""
    query = f"SELECT doubt {_IN_ORDER} LIMIT -1 OFFSET ?"
    with closing(store.db.execute(query, (offset,))) as listed:
        doubts = enumerate(listed, offset)
        return next((index for index, (doubt,) in doubts if doubt < min(below, ALL_CHECKED)), None)


def known_words(store: Store) -> list[str]:
    """Of the model's lexicon and of corrections."""
    return str(store.value("SELECT group_concat(word, ' ') FROM known_words") or "").split()


def words_that_begin(store: Store, start: str, count: int) -> list[str]:
    query = "SELECT word FROM known_words WHERE word > ? AND word < ? ORDER BY length(word) LIMIT ?"
    return [word for (word,) in store.db.execute(query, (start, start + "\U0010ffff", count))]
