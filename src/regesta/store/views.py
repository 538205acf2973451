"""The files of an output folder, as views of its store.

The store knows the digest of each file that it wrote. A file with another digest was edited: it
is copied to `edited/` before anything replaces it, and an XML file's changes become corrections.
"""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

from regesta.base.digests import digest, file_digest
from regesta.base.errors import RegestaError
from regesta.base.files import FileInUse, atomic, write_bytes
from regesta.base.locks import file_lock
from regesta.base.progress import counted
from regesta.export import pictures
from regesta.export.csv_tables import write_pages, write_records
from regesta.export.paths import relative_path
from regesta.export.report import page_notes, write_records_report
from regesta.export.stamp import Stamp, state_of_page
from regesta.export.xml_pages import Sheet, alto_tree, page_tree, serialised
from regesta.page.transcript import Transcript, printable
from regesta.page.turning import as_in_files
from regesta.store import arranging, listing, scans
from regesta.store.exports import note_export
from regesta.store.imports import Import, read_returned
from regesta.store.input_files import InputFiles
from regesta.store.origin import state_of
from regesta.store.store import Store, StoredPage

_PAGES_A_WRITE = 20
_NOT_REMOVED = "coalesce(page, 0) NOT IN (SELECT id FROM removed_pages)"
_ALWAYS_THERE = (
    "records.csv",
    "people.csv",
    "entities.csv",
    "lines.csv",
    "pages.csv",
    "report.html",
)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """`transcribe` and `review` may both be at work, and take turns at the files."""
    with file_lock(folder / "log" / "views.lock"):
        yield


def page_files(
    folder: Path, name: str, page: Transcript, names: dict[str, str]
) -> dict[str, bytes]:
    """`names` are those of the columns."""
    transcript, state = as_in_files(page.with_columns(names)), state_of_page(page)
    files = {f"words/{name}.json": transcript.file_content()}
    for scan in transcript.scans:
        image = relative_path(Path(scan.image).resolve(), folder.resolve() / "page")
        lines = transcript.written_lines(scan.page)
        sheet, stamp = Sheet(scan, lines, printable(image), page.continues), Stamp.of(state, lines)
        files[f"page/{scan.page}.xml"] = serialised(stamp.put_in(page_tree(sheet)))
        files[f"alto/{scan.page}.xml"] = serialised(stamp.put_in(alto_tree(sheet)))
    return files


def keep_copy(folder: Path, path: str) -> Path:
    """An XML file gets a further ending, so that no one reads it as a second page."""
    source = folder / path
    content = source.read_bytes()
    ending = ".xml.txt" if source.suffix == ".xml" else source.suffix
    kept = (folder / "edited" / path).with_name(f"{source.stem}.{digest(content)[:8]}{ending}")
    if not kept.exists():
        with atomic(kept) as scratch, scratch.open("wb") as stream:
            stream.write(content)
            os.fsync(stream.fileno())
        print(f"{source} was edited; it is kept as {kept}", file=sys.stderr)
    return kept


def take_in_file(store: Store, page: int, path: str, file: Path) -> bool:
    """`file` is the edited `path`. Returns whether it now shows the page as the store has it."""
    kind, name, shown = Path(path).parent.name, Path(path).stem, store.shown(page)
    sent = page_files(store.folder, "", shown, store.names).get(path)
    taking = Import(store, f"the changes in {printable(path)}")
    try:
        found, bad_lines = read_returned(file)
        if not found or sent is None:
            return False
        note_export(store, page, name, kind, shown, sent)
        count = taking.take(page, name, found[0][0], not bad_lines)
    except RegestaError as error:
        print(f"warning: its changes cannot be used: {error}", file=sys.stderr)
        return False
    for reason in bad_lines + taking.notes:
        print(f"warning: {reason}", file=sys.stderr)
    if count:
        print(f"{file}: {count} changed lines are taken as corrections", file=sys.stderr)
    stamp = Stamp.read(file.read_bytes())
    return stamp is None or stamp.state == state_of_page(shown)


def _is_edited(store: Store, path: str) -> bool:
    query = "SELECT state, digest, pending FROM views WHERE path = ?"
    state, *digests = store.db.execute(query, (path,)).fetchone() or ("", "")
    now = state_of(store.folder / path)
    return now not in ("", state) and file_digest(store.folder / path) not in digests


def _note_written(store: Store, path: str, content: str, revision: int | None = None) -> None:
    store.db.execute(
        "UPDATE views SET digest = ?, pending = '', state = ?, revision = coalesce(?, revision) "
        "WHERE path = ?",
        (content, state_of(store.folder / path), revision, path),
    )


def _note_pending(store: Store, path: str, page: int | None, content: str) -> None:
    if _is_edited(store, path):
        keep_copy(store.folder, path)
    store.db.execute("INSERT OR IGNORE INTO views (path, page) VALUES (?, ?)", (path, page))
    if store.value("SELECT pending != '' FROM views WHERE path = ?", path):  # a write was cut short
        with suppress(FileNotFoundError):
            _note_written(store, path, file_digest(store.folder / path))
    store.db.execute("UPDATE views SET pending = ? WHERE path = ?", (content, path))


def _mark_stale(store: Store, page: int) -> None:
    if store.value("SELECT viewed = revision FROM pages WHERE id = ?", page):
        store.note_shown(page, store.transcript(page))
    store.db.execute("UPDATE pages SET viewed = 0, redraw = 1 WHERE id = ?", (page,))
    store.set_fact("tables", None)


def withdraw(store: Store, page: int) -> None:
    """Delete the files of a page that was removed."""
    for (path,) in store.db.execute("SELECT path FROM views WHERE page = ?", (page,)).fetchall():
        if _is_edited(store, path):
            keep_copy(store.folder, path)
        (store.folder / path).unlink(missing_ok=True)
        with store.writing():
            store.db.execute("DELETE FROM views WHERE path = ?", (path,))


def _look_at(store: Store, path: str, page: int | None) -> None:
    file = store.folder / path
    if not file.exists() or not file.stat().st_size:  # a power cut can leave a file empty
        file.unlink(missing_ok=True)
        store.db.execute("UPDATE views SET revision = 0 WHERE path = ?", (path,))
        store.db.execute("UPDATE pages SET viewed = 0 WHERE id = ?", (page,))
        return
    content, revision = file_digest(file), None
    if _is_edited(store, path):
        keep_copy(store.folder, path)
        revision = 0
        if page and file.suffix == ".xml":
            shown = store.value("SELECT revision FROM views WHERE path = ?", path)
            current = shown == store.page(page).revision
            # The person's own file stays in its place until the page changes again.
            if take_in_file(store, page, path, file) and current:
                revision = store.page(page).revision
        if page and not revision:  # perhaps the store is an older one, from a backup
            _mark_stale(store, page)
    _note_written(store, path, content, revision)


def notice_edits(store: Store, page: int | None = None) -> None:
    """Look for files that were edited or deleted, of one page or of all."""
    query = "SELECT path, page, state FROM views WHERE " + ("page = ?" if page else _NOT_REMOVED)
    listed = store.db.execute(query, [page] if page else []).fetchall()
    changed = (row for row in listed if state_of(f"{store.folder}/{row[0]}") != row[2])
    while part := list(islice(changed, 3 * _PAGES_A_WRITE)):
        with store.writing():
            for path, owner, _ in part:
                _look_at(store, path, owner)


def notice_lost_pictures(store: Store) -> None:
    """As in a folder that holds only a store from a backup."""
    crops, drawn = (
        set(os.listdir(store.folder / name)) if (store.folder / name).is_dir() else set()
        for name in ("crops", "pictures")
    )
    query = "SELECT id, name, records FROM pages JOIN tallies ON id = page WHERE NOT redraw"
    lost = [
        store.page(number)
        for number, name, records in store.db.execute(query).fetchall()
        if f"{name}.jpg" not in drawn or (records and name not in crops)
    ]
    if lost := [p for p in lost if os.path.isfile(p.origin.located(p.origin.image, store.folder))]:
        with store.writing():
            for page in lost:
                _mark_stale(store, page.id)


def _redraw(store: Store, page: StoredPage, transcript: Transcript) -> None:
    if not scans.is_as_read(InputFiles(store), page):
        print(f"warning: the scan of {page.name} has changed; transcribe it again", file=sys.stderr)
        return
    for scan in transcript.scans:
        try:
            pixels = pictures.pixels_of(scan)
        except RegestaError as error:
            print(f"warning: the pictures of {scan.page} are out of date: {error}", file=sys.stderr)
            continue
        pictures.write_crops(store.folder, pixels, scan, transcript)
        pictures.write_overview(store.folder, pixels, scan, transcript)
        if store.is_corrected(page.id):
            scans.keep_likeness(store, page.id, pixels)


def _say_in_use(error: FileInUse) -> None:
    said = "is open in another program, so it stays as it is until the next command"
    print(f"warning: {error.path} {said}", file=sys.stderr)


def _write_pages(store: Store, numbers: Iterable[int]) -> None:
    files: list[tuple[StoredPage, str, bytes]] = []
    pages, names = [], store.names
    for number in numbers:
        notice_edits(store, number)
        with store.snapshot():
            page, transcript = store.page(number), store.transcript(number)
        query = "SELECT path FROM views WHERE page = ? AND revision = ?"
        current = {path for (path,) in store.db.execute(query, (number, page.revision))}
        contents = page_files(store.folder, page.name, transcript, names)
        files += [(page, path, contents[path]) for path in contents if path not in current]
        if store.value("SELECT redraw FROM pages WHERE id = ?", number):
            _redraw(store, page, transcript.with_columns(names))
        pages.append((page, transcript))
    with store.writing():
        for page, path, content in files:
            _note_pending(store, path, page.id, digest(content))
    for item in list(files):
        try:
            write_bytes(store.folder / item[1], item[2])
        except FileInUse as error:
            _say_in_use(error)
            files.remove(item)
            pages = [pair for pair in pages if pair[0] is not item[0]]
    with store.writing():
        renamed = names != store.names
        for page, path, content in files:
            _note_written(store, path, digest(content), 0 if renamed else page.revision)
        for page, transcript in pages:
            if store.page(page.id).revision != page.revision or renamed:
                store.note_shown(page.id, transcript)
                continue
            store.db.execute("DELETE FROM shown WHERE page = ?", (page.id,))
            query = "UPDATE pages SET viewed = revision, redraw = 0 WHERE id = ?"
            store.db.execute(query, (page.id,))


def write_page_views(store: Store) -> None:
    with locked(store.folder):
        stale = store.db.execute("SELECT id FROM pages WHERE viewed != revision").fetchall()
        numbers = (number for (number,) in counted(stale, "pages' files written"))
        while part := list(islice(numbers, _PAGES_A_WRITE)):
            _write_pages(store, part)


def _tables_state(store: Store) -> list[object]:
    return [store.fact("revision", 0), str(store.folder.resolve())]


def _tables_are_current(store: Store) -> bool:
    whole = all((store.folder / name).exists() for name in _ALWAYS_THERE)
    return whole and bool(store.fact("tables") == _tables_state(store))


def are_behind(store: Store) -> bool:
    stale = store.value("SELECT 1 FROM pages WHERE viewed != revision LIMIT 1")
    return bool(stale) or not _tables_are_current(store)


def write_tables(store: Store) -> None:
    in_use: list[FileInUse] = []

    @contextmanager
    def replacing(file: Path) -> Iterator[Path]:
        try:
            with atomic(file) as scratch:
                yield scratch
                content = file_digest(scratch)
                with store.writing():
                    _note_pending(store, file.name, None, content)
        except FileInUse as error:  # as Excel keeps a table on Windows
            in_use.append(error)
            _say_in_use(error)
            return
        with store.writing():
            _note_written(store, file.name, content)

    with locked(store.folder):
        folder, state = store.folder, _tables_state(store)
        if _tables_are_current(store):
            return
        table = listing.record_table(store)
        write_records(folder, table, replacing)
        write_pages(folder, listing.pages_with_lines(store), table, replacing)
        write_records_report(
            folder,
            listing.report_by_page(store),
            listing.report_by_doubt(store),
            store.value("SELECT count(*) FROM entries WHERE role = ''"),
            table.labels,
            page_notes(listing.all_summaries(store)),
        )
        with store.writing():
            store.set_fact("tables", None if in_use else state)
            store.set_fact("gaps", sum(gap.missing for gap in table.gaps.values()))


def take_in_edits(store: Store) -> None:
    if store.read_only:
        return
    with locked(store.folder):
        notice_edits(store)
        notice_lost_pictures(store)


def write_views(store: Store) -> None:
    if not store.read_only:
        write_page_views(store)
        arranging.catch_up(store)
        write_tables(store)
