"""Filling a store with thousands of copies of a few pages, in a small part of the usual time.

The first copies are stored as any page is. The rest repeat their rows of the database under other
names. Misspelt words are added to the index's vocabulary, so that it grows as a real one would.
"""

import os
import random
import zlib
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from regesta.app.folder import stored_pages
from regesta.app.planning import Planner, Work
from regesta.app.sources import find_sources
from regesta.base.digests import digest, file_digest
from regesta.base.progress import counted
from regesta.page.transcript import Transcript, to_json
from regesta.store import index
from regesta.store.entries import entry_lines
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store
from regesta.store.origin import state_of
from regesta.store.store import Store

_NEW_TERMS_A_PAGE = 60


def _name(number: int) -> str:
    return f"copy{number:05d}"


def link_copies(originals: Sequence[Path], folder: Path, count: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for number in range(count):
        original = originals[number % len(originals)]
        if not (link := folder / f"{_name(number)}{original.suffix}").exists():
            link.symlink_to(original.resolve())
    return folder


class _Pattern:
    """A stored page's rows."""

    def __init__(self, store: Store, number: int) -> None:
        self.db, self.number = store.db, number
        self.rows = {
            table: self.db.execute(
                f"SELECT * FROM {table} WHERE page = ?", (number + 1,)
            ).fetchone()
            for table in ("readings", "tallies", "page_lines")
        }
        query = "SELECT * FROM entries JOIN entry_contents USING (id) WHERE page = ?"
        self.entries = self.db.execute(query, (number + 1,)).fetchall()
        found = [list(index.documents(0, entry_lines(self.db, row[0]))) for row in self.entries]
        self.words = [[(place, index.text_of(t)) for place, t in words] for words in found]
        self.tokens = [t for words in found for _, ts in words for t in ts if len(t[0]) > 4]

    def _renamed(self, value: Any, number: int) -> Any:
        if isinstance(value, bytes):
            text = self._renamed(zlib.decompress(value).decode(), number)
            return zlib.compress(text.encode(), 1)
        for step in (1, 0) if isinstance(value, str) else ():  # a record may go on overleaf
            value = value.replace(_name(self.number + step), _name(number + step))
        return value

    def _insert(self, table: str, *values: object) -> int:
        marks = ", ".join("?" for _ in values)
        return self.db.execute(f"INSERT INTO {table} VALUES ({marks})", values).lastrowid or 0

    def repeat(self, work: Work, number: int) -> None:
        origin, chance = work.origin, random.Random(number)
        page = self._insert("pages", None, _name(number), origin.position, to_json(origin), 1, 0, 0)
        for table, row in self.rows.items():
            self._insert(table, page, *(self._renamed(value, number) for value in row[1:]))
        for row, words in zip(self.entries, self.words, strict=True):
            text, report, lines = (self._renamed(value, number) for value in row[7:])
            entry = self._insert("entries", None, page, *row[2:6], digest(text.encode() + lines))
            self._insert("entry_contents", entry, text, report, lines)
            placed = [(entry << index.PLACE_BITS | place, tokens) for place, tokens in words]
            self.db.executemany("INSERT INTO words (rowid, tokens) VALUES (?, ?)", placed)
        misspelt = set()
        for term, label, share, doubt in chance.choices(self.tokens, k=_NEW_TERMS_A_PAGE):
            place, letters = chance.randrange(4), "".join(chance.choices("aeioulmnrstcdp", k=2))
            misspelt.add((term[:place] + letters + term[place + 2 :], label, share, doubt))
        index.add_tokens(self.db, misspelt)


def _note_files(store: Store) -> None:
    """Nothing that is timed opens a page's own files, so they only have to be there."""
    stale = store.db.execute("SELECT id, name FROM pages WHERE viewed = 0").fetchall()
    (store.folder / "pictures").mkdir(exist_ok=True)
    for page, name in stale:
        (store.folder / "crops" / name).mkdir(parents=True, exist_ok=True)
        (store.folder / "pictures" / f"{name}.jpg").touch()
        for path in (f"words/{name}.json", f"page/{name}.xml", f"alto/{name}.xml"):
            (store.folder / path).parent.mkdir(exist_ok=True)
            (store.folder / path).write_text(name)
            known = (path, page, digest(name.encode()), state_of(store.folder / path))
            store.db.execute("REPLACE INTO views VALUES (?, ?, 1, ?, '', ?)", known)
    store.db.execute("UPDATE pages SET viewed = revision WHERE viewed = 0")


def _named(transcript: Transcript, name: str) -> Transcript:
    copy = transcript.copy()
    for part in (*copy.scans, *copy.lines):
        part.page = name  # type: ignore[attr-defined]
    return copy


def fill(out: Path, scans: Path, seed: Path) -> None:
    """Store a copy for each scan, as if the model that read `seed` had read it."""
    read = {os.path.realpath(t.scans[0].image): t for t in stored_pages(seed)}
    digests = {image: file_digest(Path(image)) for image in read}
    with open_store(seed) as first, open_store(out, create=True) as store:
        files = InputFiles(store)
        for link in scans.iterdir():
            files.remembered("digest", link, partial(digests.get, os.path.realpath(link)))
        sources = find_sources([scans], out, files.remembered)[0]
        works, done = Planner(store, files, first.fact("model")[1]).plan(sources)
        waiting = enumerate(counted(works, "copies stored"), done)
        with store.writing():
            for number, work in islice(waiting, max(0, 3 * len(read) - done)):
                copy = _named(read[os.path.realpath(work.images[0])], _name(number))
                store.add_page(_name(number), work.origin, copy)
        patterns = [_Pattern(store, len(read) + number) for number in range(len(read))]
        while part := list(islice(waiting, 500)):
            with store.writing():
                for number, work in part:
                    patterns[number % len(read)].repeat(work, number)
        with store.writing():
            _note_files(store)
