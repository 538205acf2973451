"""Bringing a store of release 2 up to date. It is one transaction, so a kill does no harm."""

from contextlib import suppress

from regesta.base.errors import RegestaError
from regesta.export.editors import ESCRIPTORIUM, TRANSKRIBUS
from regesta.page.transcript import Transcript
from regesta.store.database import make_tables, unpacked, version_of
from regesta.store.store import COLUMN_NAMES, Store


def _keep_past_names(store: Store) -> None:
    columns = store.columns
    for name, key in store.fact("former_names", {}).items():
        columns.remember({key: name})
    query = "SELECT before FROM history WHERE page = ?"
    for (names,) in store.db.execute(query, (COLUMN_NAMES,)).fetchall():
        columns.remember(unpacked(names))
    store.db.execute("DELETE FROM facts WHERE name = 'former_names'")
    store.save_columns(columns)


def _lay_corrections_anew(store: Store) -> None:
    """Pages that were read again after their last edit have rows as release 2 merged them."""
    query = "SELECT page FROM corrections JOIN readings USING (page) WHERE base != digest"
    keys = {name: key for key, name in store.names.items()}
    for (number,) in store.db.execute(query).fetchall():
        is_shown = store.value("SELECT viewed = revision FROM pages WHERE id = ?", number)
        store.refresh(number)
        with suppress(RegestaError, OSError):
            shown = Transcript.read(store.folder / "words" / f"{store.page(number).name}.json")
            if is_shown:
                store.note_shown(number, shown.with_columns(keys))


def upgrade(store: Store) -> None:
    with store.writing():
        if version_of(store.db) != 1:
            return  # another process was first
        store.db.execute("ALTER TABLE tallies RENAME COLUMN lesson TO training_value")
        store.db.execute("ALTER TABLE views RENAME COLUMN coming TO pending")
        make_tables(store.db)
        for editor in (ESCRIPTORIUM, TRANSKRIBUS):  # release 2 did not note which it was
            store.db.execute(
                "INSERT INTO exports SELECT NULL, page, '', ?, '', 'null', content, NULL "
                "FROM handed_out WHERE kind = 'export'",
                (editor,),
            )
        store.db.execute(
            "INSERT INTO shown SELECT page, content FROM handed_out WHERE kind = 'views'"
        )
        store.db.execute("DROP TABLE handed_out")
        _keep_past_names(store)
        _lay_corrections_anew(store)
