"""The pages of an output folder. A person's corrections are kept apart from a model's readings."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.export.rows import page_rows
from regesta.page.transcript import ReadLine, TableForm, Transcript, to_json
from regesta.store.database import packed, unpacked
from regesta.store.entries import Entry, update_page
from regesta.store.merge import merged
from regesta.store.origin import Origin

_PAGE = "SELECT id, name, revision, origin, position FROM pages"
_PAGES_A_QUERY = 500  # a long query would keep writers waiting
_NAMES = 0  # stands for the names of the columns where the history has a page
_EDITS_KEPT = 2000


class Conflict(RegestaError):
    """The page is no longer as the one who edits it saw it."""


@dataclass(frozen=True)
class StoredPage:
    id: int
    name: str
    revision: int
    origin: Origin
    position: str

    @classmethod
    def of(cls, row: tuple[Any, ...]) -> "StoredPage":
        return cls(row[0], row[1], row[2], Origin(**json.loads(row[3])), row[4])


class Store:
    """Every change is made inside `writing`, and is on disk when that ends."""

    def __init__(self, folder: Path, db: sqlite3.Connection) -> None:
        self.folder, self.db = folder, db
        self._changed: set[int] = set()
        self._loaded: dict[int, Transcript] = {}

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        if self.db.in_transaction:
            yield
            return
        self.db.execute(begin)
        try:
            yield
            self._update_entries()
            self.db.execute("COMMIT")
        finally:
            self._changed.clear()
            self._loaded.clear()
            if self.db.in_transaction:
                self.db.execute("ROLLBACK")

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._transaction("BEGIN IMMEDIATE"):
            yield

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Queries inside see one state. Writers wait meanwhile, so keep it short."""
        with self._transaction("BEGIN"):
            yield

    def value(self, query: str, *parameters: object) -> Any:
        found = self.db.execute(query, parameters).fetchall()
        return found[0][0] if found else None

    def fact(self, name: str, default: Any = None) -> Any:
        text = self.value("SELECT value FROM facts WHERE name = ?", name)
        return default if text is None else json.loads(text)

    def set_fact(self, name: str, value: object) -> None:
        self.db.execute("REPLACE INTO facts VALUES (?, ?)", (name, to_json(value)))

    def _note_change(self) -> None:
        self.set_fact("revision", self.fact("revision", 0) + 1)

    @property
    def form(self) -> TableForm:
        return TableForm(**{name: tuple(v) for name, v in self.fact("form", {}).items()})

    @property
    def names(self) -> dict[str, str]:
        """The names that a person gave to columns, by the header that the store knows them by."""
        return dict(self.fact("names", {}))

    def column_key(self, name: str) -> str:
        """A model that was trained on this folder, or an editor, has the person's names."""
        current = {given: key for key, given in self.names.items()}
        return str((self.fact("former_names", {}) | current).get(name, name))

    def set_register(self, form: TableForm, labels: list[str]) -> None:
        columns, counting = (tuple(map(self.column_key, c)) for c in (form.columns, form.counting))
        form = TableForm(columns, counting, tuple(form.ditto_marks))
        if form != self.form or labels != self.fact("labels"):
            self.set_fact("form", form)
            self.set_fact("labels", labels)
            self._note_change()

    def pages(self) -> Iterator[StoredPage]:
        last: tuple[str, int] = ("", 0)
        query = f"{_PAGE} WHERE (position, id) > (?, ?) ORDER BY position, id LIMIT ?"
        while rows := self.db.execute(query, (*last, _PAGES_A_QUERY)).fetchall():
            yield from map(StoredPage.of, rows)
            last = rows[-1][4], rows[-1][0]

    def page(self, page: int) -> StoredPage:
        row = self.db.execute(f"{_PAGE} WHERE id = ?", (page,)).fetchone()
        if row is None:
            raise RegestaError(f"{self.folder}: there is no page {page}")
        return StoredPage.of(row)

    def page_named(self, name: str) -> StoredPage | None:
        row = self.db.execute(f"{_PAGE} WHERE name = ?", (name,)).fetchone()
        return StoredPage.of(row) if row else None

    def neighbour(self, page: StoredPage, step: int) -> StoredPage | None:
        sign, order = (">", "") if step > 0 else ("<", "DESC")
        row = self.db.execute(
            f"{_PAGE} WHERE (position, id) {sign} (?, ?) "
            f"ORDER BY position {order}, id {order} LIMIT 1",
            (page.position, page.id),
        ).fetchone()
        return StoredPage.of(row) if row else None

    def adjoining(self, page: StoredPage, step: int) -> Iterator[StoredPage]:
        """The pages after or before this one, as far as its volume goes without a break."""
        while other := self.neighbour(page, step):
            first, second = (page, other) if step > 0 else (other, page)
            if not second.origin.follows(first.origin):
                return
            yield other
            page = other

    def is_corrected(self, page: int) -> bool:
        return bool(self.value("SELECT 1 FROM corrections WHERE page = ?", page))

    def reading(self, page: int) -> Transcript:
        blob = self.value("SELECT content FROM readings WHERE page = ?", page)
        return Transcript.of(unpacked(blob))

    def original(self, page: int) -> bytes | None:
        blob = self.value("SELECT content FROM originals WHERE page = ?", page)
        return zlib.decompress(blob) if blob else None

    def transcript(self, page: int) -> Transcript:
        """The reading with the person's work laid over it. The caller may change it."""
        with self.snapshot():
            origin = self.page(page).origin
            found = self.db.execute(
                "SELECT base = digest, corrections.content "
                "FROM corrections JOIN readings USING (page) WHERE page = ?",
                (page,),
            ).fetchone()
            transcript = Transcript.of(unpacked(found[1])) if found else self.reading(page)
            if found and not found[0]:
                transcript = merged(self.reading(page), transcript)
        for scan in transcript.scans:
            scan.image = origin.located(origin.images.get(scan.page, scan.image), self.folder)
        return transcript

    def shared_transcript(self, page: int) -> Transcript:
        """One object a page for the length of a transaction. It must not be changed."""
        assert self.db.in_transaction
        if page not in self._loaded:
            self._loaded[page] = self.transcript(page)
        return self._loaded[page]

    def named(self, transcript: Transcript) -> Transcript:
        """With the names that the person gave to the columns."""
        return _with_columns(transcript, self.names)

    def entries(self, page: StoredPage) -> list[Entry]:
        """The rows that begin on the page, with their lines."""
        with self.snapshot():
            transcript = self.shared_transcript(page.id)
            previous = next(self.adjoining(page, -1), None) if transcript.continues else None
            has_previous = bool(previous and self.shared_transcript(previous.id).records())
            following = (self.shared_transcript(later.id) for later in self.adjoining(page, 1))
            return page_rows(transcript, has_previous, following)

    def _touch(self, page: StoredPage) -> None:
        """Note the pages whose rows may change with this one: a record can run over several."""
        self._changed.add(page.id)
        if later := self.neighbour(page, 1):
            self._changed.add(later.id)
        while earlier := self.neighbour(page, -1):
            self._changed.add(earlier.id)
            if self.value("SELECT records FROM tallies WHERE page = ?", earlier.id) != 0:
                break
            if not self.shared_transcript(earlier.id).continues:
                break
            page = earlier

    def _update_entries(self) -> None:
        for page in sorted(map(self.page, self._changed), key=lambda page: page.position):
            update_page(self.db, page.id, self.shared_transcript(page.id), self.entries(page))
        if self._changed:
            self._note_change()

    @contextmanager
    def _changing(self, page: int) -> Iterator[None]:
        was, before = self.page(page), self.shared_transcript(page)
        if self.value("SELECT viewed = revision FROM pages WHERE id = ?", page):
            self.hand_out(page, "views", before)
        yield
        self.db.execute("UPDATE pages SET revision = revision + 1 WHERE id = ?", (page,))
        del self._loaded[page]
        now, after = self.page(page), self.shared_transcript(page)
        self._changed.add(page)
        if was.origin != now.origin or bool(before.records()) != bool(after.records()):
            self._touch(was)
            self._touch(now)
        elif _continued_part(before) != _continued_part(after):
            self._touch(now)

    def hand_out(self, page: int, kind: str, transcript: Transcript) -> None:
        self.db.execute(
            "REPLACE INTO handed_out VALUES (?, ?, ?)", (page, kind, packed(transcript))
        )

    def handed_out(self, page: int, kind: str) -> Transcript | None:
        blob = self.value("SELECT content FROM handed_out WHERE page = ? AND kind = ?", page, kind)
        return Transcript.of(unpacked(blob)) if blob else None

    def _write_reading(self, page: int, reading: Transcript) -> None:
        headers = {line.column for line in reading.lines}
        headers.update(header for scan in reading.scans for header, _ in scan.columns)
        blob = packed(_with_columns(reading, {name: self.column_key(name) for name in headers}))
        self.db.execute("REPLACE INTO readings VALUES (?, ?, ?)", (page, digest(blob), blob))

    def add_page(self, name: str, origin: Origin, reading: Transcript) -> int:
        page = self.db.execute(
            "INSERT INTO pages (name, position, origin, revision) VALUES (?, ?, ?, 1)",
            (name, origin.position, to_json(origin)),
        ).lastrowid
        assert page is not None
        self._write_reading(page, reading)
        self._touch(self.page(page))
        return page

    def set_origin(self, page: int, origin: Origin) -> None:
        """For what does not move the page or change its neighbours."""
        self.db.execute(
            "UPDATE pages SET origin = ?, position = ? WHERE id = ?",
            (to_json(origin), origin.position, page),
        )

    def move_page(self, page: int, origin: Origin) -> None:
        with self._changing(page):
            self.set_origin(page, origin)

    def replace_reading(self, page: int, origin: Origin, reading: Transcript) -> None:
        with self._changing(page):
            self.set_origin(page, origin)
            self._write_reading(page, reading)
            self._redraw(page, self.is_corrected(page))

    def set_original(self, page: int, content: bytes | None) -> None:
        self.db.execute("DELETE FROM originals WHERE page = ?", (page,))
        if content:
            self.db.execute("INSERT INTO originals VALUES (?, ?)", (page, zlib.compress(content)))

    def _redraw(self, page: int, wanted: bool = True) -> None:
        self.db.execute("UPDATE pages SET redraw = ? WHERE id = ?", (wanted, page))

    def _next_edit(self) -> int:
        edit = int(self.fact("edits", 0)) + 1
        self.set_fact("edits", edit)
        self.db.execute("DELETE FROM history WHERE edit <= ?", (edit - _EDITS_KEPT,))
        return edit

    def correct(self, transcripts: Mapping[int, Transcript], what: str) -> int:
        """Save pages as a person left them. Returns the number by which to undo it."""
        edit = self._next_edit()
        for page, transcript in transcripts.items():
            query = "SELECT base, content FROM corrections WHERE page = ?"
            before = self.db.execute(query, (page,)).fetchone() or (None, None)
            self.db.execute(
                "INSERT INTO history VALUES (?, ?, ?, ?, ?)", (edit, page, what, *before)
            )
            base = self.value("SELECT digest FROM readings WHERE page = ?", page)
            self._write_correction(page, base, packed(transcript))
            typed = {(w.text,) for line in transcript.lines for w in line.words if w.checked}
            self.db.executemany("INSERT OR IGNORE INTO known_words VALUES (?)", typed)
        return edit

    def _write_correction(self, page: int, base: str | None, content: bytes | None) -> None:
        with self._changing(page):
            self.db.execute("DELETE FROM corrections WHERE page = ?", (page,))
            if content:
                self.db.execute("INSERT INTO corrections VALUES (?, ?, ?)", (page, base, content))
            self._redraw(page)

    def name_column(self, key: str, name: str) -> int:
        edit = self._next_edit()
        before = (edit, _NAMES, "a column's name", packed(self.names))
        self.db.execute("INSERT INTO history VALUES (?, ?, ?, NULL, ?)", before)
        self.set_fact("former_names", self.fact("former_names", {}) | {name: key})
        self._write_names(self.names | {key: name})
        return edit

    def _write_names(self, names: dict[str, str]) -> None:
        self.set_fact("names", names)
        self.db.execute("UPDATE pages SET viewed = 0")
        self.db.execute("UPDATE views SET revision = 0")
        self._note_change()

    def undo(self, edit: int) -> tuple[str, list[int]]:
        """Take an edit back, unless a later one built on it. Returns what it was, and its pages."""
        query = "SELECT page, what, base, before FROM history WHERE edit = ?"
        steps = self.db.execute(query, (edit,)).fetchall()
        if not steps:
            raise RegestaError("there is nothing to undo")
        for page, _, base, before in steps:
            if self.value("SELECT max(edit) FROM history WHERE page = ?", page) != edit:
                raise Conflict("that edit cannot be undone: the page was edited again elsewhere")
            if page == _NAMES:
                self._write_names(unpacked(before))
            else:
                self._write_correction(page, base, before)
        self.db.execute("DELETE FROM history WHERE edit = ?", (edit,))
        return steps[0][1], [page for page, *_ in steps if page != _NAMES]


def _continued_part(transcript: Transcript) -> str:
    """All that the rows of earlier pages depend on."""
    records = transcript.records() if transcript.continues else []
    return to_json([records[:1], len(records) == 1])


def _with_columns(transcript: Transcript, names: Mapping[str, str]) -> Transcript:
    def renamed(line: ReadLine) -> ReadLine:
        return replace(line, column=names.get(line.column, line.column))

    scans = [
        replace(scan, columns=[(names.get(name, name), shape) for name, shape in scan.columns])
        for scan in transcript.scans
    ]
    return replace(transcript, scans=scans, lines=list(map(renamed, transcript.lines)))
