"""Filling a new store from the files of an output folder, such as release 1 wrote.

No file is changed. Corrections that were made in the XML files are taken in.
"""

import csv
import os
import sys
import tempfile
from itertools import islice, zip_longest
from pathlib import Path

from lxml import etree

from regesta.base.digests import file_digest
from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.progress import counted
from regesta.base.text import natural_key
from regesta.corpus.xml import name
from regesta.export.csv_tables import write_pages, write_records
from regesta.export.xml_pages import FIRST_LINE, TYPE_TAG, structure
from regesta.page.transcript import Transcript, printable
from regesta.store import listing, views
from regesta.store.imports import read_returned
from regesta.store.origin import Origin, state_of
from regesta.store.store import Store

_PAGES_A_COMMIT = 50
_VARYING = ("Created", "LastChange", "Comments", "fileName")


def _essence(content: bytes) -> list[object]:
    """An XML file without its dates and its image's path, and without what release 1 lacked."""
    nodes: list[object] = []
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    for node in etree.fromstring(content, parser).iter(etree.Element):
        kept = {
            key: [w for w in str(value).split() if not w.startswith(TYPE_TAG)]
            for key, value in node.items()
            if key != "imageFilename" and not str(key).endswith("schemaLocation")
        }
        if "custom" in kept:
            kept["custom"] = node.get("custom", "").removesuffix(structure(FIRST_LINE)).split()
        if name(node) not in _VARYING and not (node.get("ID") or "").startswith(TYPE_TAG):
            nodes.append((str(node.tag), kept, (node.text or "").strip()))
    return nodes


def _is_untouched(file: Path, expected: bytes) -> bool:
    try:
        return file.suffix == ".json" or _essence(file.read_bytes()) == _essence(expected)
    except etree.XMLSyntaxError:
        return False


def _note_view(store: Store, path: str, page: int | None, untouched: bool) -> None:
    file = store.folder / path
    known = (file_digest(file), state_of(file)) if untouched else ("", "edited")
    store.db.execute("REPLACE INTO views VALUES (?, ?, 1, ?, '', ?)", (path, page, *known))


def _located(folder: Path, page: str, image: str) -> str:
    """If the scans moved together with the folder, the PAGE file's relative path still holds."""
    export = folder / "page" / f"{page}.xml"
    if os.path.exists(image) or not export.exists():
        return image
    try:
        stated = [
            os.path.normpath(export.absolute().parent / n) for _, n in read_returned(export)[0]
        ]
    except RegestaError:
        return image
    return next((path for path in stated if os.path.isfile(path)), image)


def _add_page(store: Store, file: Path) -> None:
    try:
        transcript = Transcript.read(file)
    except NewerFormat:
        raise
    except RegestaError as error:
        print(f"warning: {error}; transcribe its page again", file=sys.stderr)
        return
    label = printable(file.stem)
    images = {s.page: _located(store.folder, s.page, s.image) for s in transcript.scans}
    frame = transcript.scans[0].frame if transcript.scans else 0
    home = str(store.folder.absolute())
    origin = Origin(images or {label: ""}, frame, "", transcript.fingerprint, home=home)
    page = store.add_page(label, origin, transcript)
    is_changed = any(line.corrected or line.held for line in transcript.lines)
    if transcript.checked or transcript.deleted or is_changed:
        store.correct({page: transcript}, "the corrections in words/")  # its store was deleted
    whole = True
    for path, content in views.page_files(store.folder, label, transcript, {}).items():
        if (store.folder / path).exists() and path == printable(path):
            _note_view(store, path, page, _is_untouched(store.folder / path, content))
        else:
            whole = False
    store.db.execute("UPDATE pages SET viewed = ? WHERE id = ?", (int(whole), page))


def _same_rows(old: Path, new: Path) -> bool:
    try:
        with old.open(encoding="utf-8-sig", newline="") as a, new.open(encoding="utf-8-sig") as b:
            theirs, ours = csv.DictReader(a), csv.DictReader(b)
            for row, expected in zip_longest(theirs, ours):
                if not row or not expected or any(expected.get(k, "") != row[k] for k in row):
                    return False
    except (UnicodeDecodeError, csv.Error):
        return False
    return True


def _note_tables(store: Store) -> None:
    """A table that differs from what its pages give was edited, perhaps in a spreadsheet."""
    with tempfile.TemporaryDirectory() as scratch:
        table = listing.record_table(store)
        write_records(Path(scratch), table)
        write_pages(Path(scratch), listing.pages_with_lines(store), table)
        for new in Path(scratch).iterdir():
            if (old := store.folder / new.name).exists():
                _note_view(store, new.name, None, _same_rows(old, new))


def _take_in_xml(store: Store) -> None:
    """First the edited files that release 1 set aside, from the oldest, then those in place."""
    owners = {scan: page.id for page in store.pages() for scan in page.origin.images}
    aside = sorted(store.folder.glob("edited/*/*.xml.txt"), key=os.path.getmtime)
    files = [(f"{file.parent.name}/{file.name.rsplit('.', 3)[0]}.xml", file) for file in aside]
    edited = store.db.execute("SELECT path FROM views WHERE digest = '' AND page NOT NULL")
    paths = [path for (path,) in edited.fetchall()]
    files += [(path, store.folder / path) for path in paths]
    for path, file in files:
        if (scan := Path(path).stem) in owners:
            with store.writing():
                views.take_in_file(store, owners[scan], path, file)
    for path in paths:
        query = "UPDATE views SET revision = (SELECT revision FROM pages WHERE id = page)"
        store.db.execute(f"{query} WHERE path = ?", (path,))


def migrate(store: Store) -> None:
    files = sorted((store.folder / "words").glob("*.json"), key=lambda p: natural_key(p.stem))
    waiting = counted(files, "pages moved into the store")
    while part := list(islice(waiting, _PAGES_A_COMMIT)):
        with store.writing():
            for file in part:
                _add_page(store, file)
    if files:
        with store.writing():
            _note_tables(store)
        _take_in_xml(store)
