"""Taking edits back."""

from regesta.base.errors import RegestaError
from regesta.store.database import unpacked
from regesta.store.store import COLUMN_NAMES, Conflict, Store
from regesta.store.three_way import merge

_LATER = "FROM history WHERE page = ? AND rowid > ? ORDER BY rowid LIMIT 1"


def last_edit(store: Store) -> int | None:
    return store.value("SELECT edit FROM history ORDER BY rowid DESC LIMIT 1")  # type: ignore[no-any-return]


def last_import(store: Store) -> int | None:
    query = "SELECT max(edit) FROM imported WHERE edit IN (SELECT edit FROM history)"
    return store.value(query)  # type: ignore[no-any-return]


def undo(store: Store, edit: int | None, *, despite_later: bool = False) -> tuple[str, list[int]]:
    """Take an edit back on all its pages. Returns what it was, and those pages.

    If a page was edited again, that is a conflict; `despite_later` keeps the later work instead,
    and takes back the rest.
    """
    query = "SELECT rowid, page, what, base, before FROM history WHERE edit = ?"
    steps = store.db.execute(query, (edit,)).fetchall()
    if not steps:
        raise RegestaError("there is nothing to undo")
    mended = {}
    for row, page, _, base, before in steps:
        if name := store.value("SELECT name FROM removed_pages WHERE id = ?", page):
            raise RegestaError(f"that edit is on {name}, which was removed; restore it first")
        later = store.db.execute(f"SELECT base, before {_LATER}", (page, row)).fetchone()
        if later and (page == COLUMN_NAMES or not despite_later):
            raise Conflict("that edit cannot be undone: the page was edited again elsewhere")
        if later:
            mended[page] = store.transcript(page)
            after = store.corrected(page, *later)
            merge(after, store.corrected(page, base, before), mended[page], ours_win=True)
        elif page == COLUMN_NAMES:
            store.write_names(unpacked(before))
        else:
            store.write_correction(page, base, before)
    store.db.execute("DELETE FROM history WHERE edit = ?", (edit,))
    store.db.execute("DELETE FROM imported WHERE edit = ?", (edit,))
    if mended:
        store.correct(mended, f"the undoing of {steps[0][2]}")
    return steps[0][2], [page for _, page, *_ in steps if page != COLUMN_NAMES]
