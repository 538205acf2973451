"""The files that went out to be corrected elsewhere, and the changes that have come back."""

import json
import zlib
from dataclasses import dataclass

from regesta.export import editors
from regesta.export.stamp import Stamp, state_of_page
from regesta.export.xml_pages import serialised
from regesta.page.transcript import Transcript, to_json
from regesta.page.turning import as_in_files
from regesta.store.database import packed, unpacked
from regesta.store.store import Store

# The kind of an export is an editor's name, the output folder's "page" or "alto", or this:
UNKNOWN = "unknown"  # what went out is not known, so the page as it first came back stands in


@dataclass
class Export:
    id: int
    kind: str
    transcript: Transcript  # as it was then, with the columns' keys
    names: dict[str, str] | None  # of the columns; release 2 did not note them
    file: bytes


def editors_file(
    store: Store, page: int, transcript: Transcript, scan: str, editor: str, image: str
) -> bytes:
    original, named = store.original(page), as_in_files(store.named(transcript))
    gone = {n.id for n in store.reading(page).lines} - {n.id for n in transcript.lines}
    source = (original, store.page(page).origin.xml_index) if original else None
    sheet = next(other for other in named.scans if other.page == scan)
    stamp = Stamp.of(state_of_page(transcript), named.written_lines(scan))
    return serialised(stamp.put_in(editors.xml_tree(editor, named, sheet, image, source, gone)))


def note_export(
    store: Store,
    page: int,
    scan: str,
    kind: str,
    transcript: Transcript,
    file: bytes,
    state: str | None = None,
) -> None:
    """To export the same once more makes no new export."""
    known = (page, scan, kind, state or state_of_page(transcript), to_json(store.names))
    store.db.execute(
        "INSERT OR IGNORE INTO exports VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (*known, packed(transcript), zlib.compress(file)),
    )


def exports_of(store: Store, page: int, scan: str, state: str | None = None) -> list[Export]:
    """From the oldest. With a `state`, only those whose stamp has it."""
    rows = store.db.execute(
        "SELECT id, kind, transcript, names, file FROM exports "
        "WHERE page = ? AND scan IN (?, '') AND state = coalesce(?, state) ORDER BY id",
        (page, scan, state),
    ).fetchall()
    found = []
    for number, kind, blob, names, file in rows:
        sent = Transcript.of(unpacked(blob))
        if any(other.page == scan for other in sent.scans):
            # Release 2 kept only the page, from which the file can be written again.
            file = (
                zlib.decompress(file) if file else editors_file(store, page, sent, scan, kind, "")
            )
            found.append(Export(number, kind, sent, json.loads(names), file))
    return found


def note_file(store: Store, content: str) -> None:
    """A file with this digest holds nothing that the store lacks, so it may be written over."""
    if not store.read_only:
        with store.writing():
            store.db.execute("INSERT OR IGNORE INTO exchanged_files VALUES (?)", (content,))


def is_known_file(store: Store, content: str) -> bool:
    return bool(store.value("SELECT 1 FROM exchanged_files WHERE digest = ?", content))


def has_exports(store: Store, page: int) -> bool:
    return bool(store.value("SELECT 1 FROM exports WHERE page = ? LIMIT 1", page))


def earlier_imports(store: Store, exports: list[Export]) -> list[tuple[set[str], bool]]:
    """The changes that each import of these files held, and whether it had to be confirmed."""
    query = "SELECT changes, confirmed FROM imported WHERE export = ? ORDER BY rowid"
    rows = (row for export in exports for row in store.db.execute(query, (export.id,)).fetchall())
    return [(set(json.loads(changes)), bool(confirmed)) for changes, confirmed in rows]


def note_import(store: Store, export: int, edit: int, changes: list[str], confirmed: bool) -> None:
    values = (export, edit, to_json(changes), confirmed)
    store.db.execute("INSERT INTO imported VALUES (?, ?, ?, ?)", values)


def imported_changes(store: Store, export: int) -> set[str]:
    rows = store.db.execute("SELECT changes FROM imported WHERE export = ?", (export,)).fetchall()
    return {name for (changes,) in rows for name in json.loads(changes)}
