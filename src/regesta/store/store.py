"""The pages of an output folder. A person's corrections are kept apart from a model's readings."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.page.overlay import laid_over
from regesta.page.transcript import TableForm, Transcript, to_json
from regesta.store.columns import Columns
from regesta.store.database import packed, unpacked
from regesta.store.entries import Entry, forget_page, update_page
from regesta.store.neighbours import dependent_pages, is_passed_over, page_entries
from regesta.store.new_readings import fitted
from regesta.store.origin import Origin
from regesta.store.relabelling import relabel

_PAGE = "SELECT id, name, revision, origin, position FROM pages"
_PAGES_A_QUERY = 500  # a long query would keep writers waiting
COLUMN_NAMES = 0  # stands for the names of the columns where the history has a page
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

    def __init__(self, folder: Path, db: sqlite3.Connection, read_only: bool = False) -> None:
        self.folder, self.db, self.read_only = folder, db, read_only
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
    def columns(self) -> Columns:
        facts = (self.fact(name, {}) for name in ("names", "titles", "past_names"))
        return Columns(self.form.columns, *facts)

    @property
    def names(self) -> dict[str, str]:
        """The names that a person gave to columns, by their keys."""
        return dict(self.fact("names", {}))

    def save_columns(self, columns: Columns) -> None:
        columns.remember(columns.given)
        if columns.given != self.names:
            self.db.execute("UPDATE pages SET viewed = 0")
            self.db.execute("UPDATE views SET revision = 0")
            self._note_change()
        self.set_fact("names", columns.given)
        self.set_fact("titles", columns.titles)
        self.set_fact("past_names", columns.past)

    def set_register(self, form: TableForm, labels: list[str]) -> None:
        """`form` has the headers of the model that read last."""
        keys = self.columns.keys_of(form.columns)
        self.set_fact("model_headers", {key: header for header, key in keys.items()})
        counting = tuple(keys.get(header, header) for header in form.counting)
        form = TableForm(tuple(keys[n] for n in form.columns), counting, tuple(form.ditto_marks))
        if form != self.form or labels != self.fact("labels"):
            self.set_fact("form", form)
            self.set_fact("labels", labels)
            self._note_change()

    def removed_pages(self) -> list[StoredPage]:
        query = "SELECT id, name, revision, origin, position FROM removed_pages ORDER BY position"
        return list(map(StoredPage.of, self.db.execute(query).fetchall()))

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

    def corrected(self, page: int, base: str | None, content: bytes | None) -> Transcript:
        """The page's reading under a correction that was made on the reading `base`."""
        if not content:
            return self.reading(page)
        left = Transcript.of(unpacked(content))
        if base == self.value("SELECT digest FROM readings WHERE page = ?", page):
            return left
        reading = self.reading(page)
        together = laid_over(reading.copy(), left)
        self._relabel(together, reading)
        return together

    def _relabel(self, page: Transcript, before: Transcript) -> None:
        relabel(self.folder, page, before, self.fact("model_headers", {}))

    def correction(self, page: int) -> tuple[str | None, bytes | None]:
        query = "SELECT base, content FROM corrections WHERE page = ?"
        return self.db.execute(query, (page,)).fetchone() or (None, None)

    def transcript(self, page: int) -> Transcript:
        """The reading with the person's work laid over it. The caller may change it."""
        with self.snapshot():
            origin = self.page(page).origin
            transcript = self.corrected(page, *self.correction(page))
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
        """With the columns' names in place of their keys."""
        return transcript.with_columns(self.names)

    def entries(self, page: StoredPage) -> list[Entry]:
        """The rows that begin on the page, with their lines."""
        with self.snapshot():
            return page_entries(self, page)

    def _touch(self, page: StoredPage) -> None:
        self._changed.update(other.id for other in dependent_pages(self, page))

    def _update_entries(self) -> None:
        for page in sorted(map(self.page, self._changed), key=lambda page: page.position):
            update_page(self.db, page.id, self.shared_transcript(page.id), self.entries(page))
        if self._changed:
            self._note_change()

    @contextmanager
    def _changing(self, page: int) -> Iterator[None]:
        was, before = self.page(page), self.shared_transcript(page)
        if self.value("SELECT viewed = revision FROM pages WHERE id = ?", page):
            self.note_shown(page, before)
        yield
        self.db.execute("UPDATE pages SET revision = revision + 1 WHERE id = ?", (page,))
        del self._loaded[page]
        now, after = self.page(page), self.shared_transcript(page)
        self._changed.add(page)
        if was.origin != now.origin or bool(before.records()) != bool(after.records()):
            self._touch(was)
            self._touch(now)
        elif self.fact("has_right_halves") or _continued_part(before) != _continued_part(after):
            self._touch(now)

    def refresh(self, page: int) -> None:
        """Work out the page's rows and files again."""
        with self._changing(page):
            self._redraw(page)
        self._touch(self.page(page))

    def note_shown(self, page: int, transcript: Transcript) -> None:
        self.db.execute("REPLACE INTO shown VALUES (?, ?)", (page, packed(transcript)))

    def shown(self, page: int) -> Transcript:
        """The page as its files in the output folder have it."""
        blob = self.value("SELECT content FROM shown WHERE page = ?", page)
        return Transcript.of(unpacked(blob)) if blob else self.transcript(page)

    def _write_reading(self, page: int, reading: Transcript) -> None:
        for scan in reading.scans:
            if scan.turn or self.fact(f"turn {scan.page}"):  # search loads no page to ask
                self.set_fact(f"turn {scan.page}", [scan.turn, scan.size])
        blob = packed(reading)
        self.db.execute("REPLACE INTO readings VALUES (?, ?, ?)", (page, digest(blob), blob))

    def add_page(self, name: str, origin: Origin, reading: Transcript) -> int:
        page = self.db.execute(
            "INSERT INTO pages (name, position, origin, revision) VALUES (?, ?, ?, 1)",
            (name, origin.position, to_json(origin)),
        ).lastrowid
        assert page is not None
        self._write_reading(page, fitted(self, self.page(page), reading, None, False))
        self._touch(self.page(page))
        return page

    def remove_page(self, page: int) -> None:
        self._touch(self.page(page))
        self._changed.discard(page)
        forget_page(self.db, page)
        self.db.execute(
            "INSERT INTO removed_pages SELECT id, name, position, origin, revision FROM pages "
            "WHERE id = ?",
            (page,),
        )
        self.db.execute("DELETE FROM pages WHERE id = ?", (page,))
        self._note_change()

    def restore_page(self, page: int) -> None:
        self.db.execute(
            "INSERT INTO pages SELECT id, name, position, origin, revision + 1, 0, 1 "
            "FROM removed_pages WHERE id = ?",
            (page,),
        )
        self.db.execute("DELETE FROM removed_pages WHERE id = ?", (page,))
        self._touch(self.page(page))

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
        was = self.page(page).origin
        if (was.content, was.turn) != (origin.content, origin.turn):
            self.db.execute("DELETE FROM likenesses WHERE page = ?", (page,))
        with self._changing(page):
            self.set_origin(page, origin)
            is_same = was.content == origin.content or self.is_corrected(page)
            before = self.shared_transcript(page)
            self._write_reading(page, fitted(self, self.page(page), reading, before, is_same))
        # The pictures that come with a reading show it as it was read.
        differs = _outline(self.shared_transcript(page)) != _outline(reading)
        self._redraw(page, differs or self.is_corrected(page))

    def set_original(self, page: int, content: bytes | None) -> None:
        self.db.execute("DELETE FROM originals WHERE page = ?", (page,))
        if content:
            self.db.execute("INSERT INTO originals VALUES (?, ?)", (page, zlib.compress(content)))

    def _redraw(self, page: int, wanted: bool = True) -> None:
        self.db.execute("UPDATE pages SET redraw = ? WHERE id = ?", (wanted, page))

    def next_edit(self) -> int:
        edit = int(self.fact("edits", 0)) + 1
        self.set_fact("edits", edit)
        self.db.execute("DELETE FROM history WHERE edit <= ?", (edit - _EDITS_KEPT,))
        return edit

    def correct(
        self, transcripts: Mapping[int, Transcript], what: str, edit: int | None = None
    ) -> int:
        """Save pages as a person left them. Returns the number by which to undo it.

        With that number as `edit`, further pages are undone together with these.
        """
        edit = edit or self.next_edit()
        for page, transcript in transcripts.items():
            self._relabel(transcript, self.shared_transcript(page))
            step = (edit, page, what, *self.correction(page))
            self.db.execute("INSERT OR IGNORE INTO history VALUES (?, ?, ?, ?, ?)", step)
            base = self.value("SELECT digest FROM readings WHERE page = ?", page)
            self.write_correction(page, base, packed(transcript))
            typed = {(w.text,) for line in transcript.lines for w in line.words if w.checked}
            self.db.executemany("INSERT OR IGNORE INTO known_words VALUES (?)", typed)
        return edit

    def write_correction(self, page: int, base: str | None, content: bytes | None) -> None:
        with self._changing(page):
            self.db.execute("DELETE FROM corrections WHERE page = ?", (page,))
            if content:
                self.db.execute("INSERT INTO corrections VALUES (?, ?, ?)", (page, base, content))
            self._redraw(page)

    def name_column(self, key: str, name: str) -> int:
        edit, given = self.next_edit(), self.columns.given
        before = (edit, COLUMN_NAMES, "a column's name", packed(given))
        self.db.execute("INSERT INTO history VALUES (?, ?, ?, NULL, ?)", before)
        self.write_names(given | {key: name})
        return edit

    def write_names(self, given: dict[str, str]) -> None:
        columns = self.columns
        columns.given = given
        self.save_columns(columns)


def _outline(transcript: Transcript) -> list[object]:
    return [(line.record, line.role, line.column, line.box) for line in transcript.lines]


def _continued_part(transcript: Transcript) -> str:
    """All that the rows of earlier pages depend on."""
    records = transcript.records() if transcript.continues else []
    return to_json([records[:1], len(records) == 1, is_passed_over(transcript)])
