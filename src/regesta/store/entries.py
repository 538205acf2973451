"""Keeping a page's rows, its tallies and its part of the search index up to date."""

import sqlite3
from collections.abc import Sequence

from regesta.base.digests import digest
from regesta.corpus.datadir import NO_LABEL
from regesta.export.csv_tables import summarise
from regesta.export.report import report_entry
from regesta.export.rows import Row
from regesta.page.transcript import ReadLine, Transcript, to_json
from regesta.store import index
from regesta.store.database import packed, unpacked

ALL_CHECKED = 2.0
DOUBTFUL_STRUCTURE = 2.0  # as a training value, more than any other page has
_FEW_WORDS = 50  # a page with fewer words has little to teach, however doubtful they are

Entry = tuple[Row, list[ReadLine]]


def entry_lines(db: sqlite3.Connection, entry: int) -> list[ReadLine]:
    found = db.execute("SELECT lines FROM entry_contents WHERE id = ?", (entry,)).fetchone()
    return list(map(ReadLine.of, unpacked(found[0]))) if found else []


def _replace_entries(db: sqlite3.Connection, page: int, entries: Sequence[Entry]) -> None:
    """An entry that has not changed keeps its id and its place in the index."""
    old: dict[str, list[int]] = {}
    for entry, key in db.execute("SELECT id, digest FROM entries WHERE page = ?", (page,)):
        old.setdefault(key, []).append(entry)
    added = []
    for place, (row, lines) in enumerate(entries):
        text, blob = to_json(row), packed(lines)
        key = digest(text.encode() + blob)
        if old.get(key):
            db.execute("UPDATE entries SET place = ? WHERE id = ?", (place, old[key].pop()))
            continue
        open_cells = [cell.confidence for cell in row.cells_to_check() if not cell.checked]
        entry = db.execute(
            "INSERT INTO entries VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            (page, place, row.role, row.confidence, min(open_cells, default=ALL_CHECKED), key),
        ).lastrowid
        assert entry is not None
        report = "" if row.role else report_entry(row, lines)
        db.execute("INSERT INTO entry_contents VALUES (?, ?, ?, ?)", (entry, text, report, blob))
        added.append((entry, lines))
    for entry in sorted(entry for entries in old.values() for entry in entries):
        index.remove(db, entry, entry_lines(db, entry))
        db.execute("DELETE FROM entries WHERE id = ?", (entry,))
        db.execute("DELETE FROM entry_contents WHERE id = ?", (entry,))
    index.add(db, added)


def _training_value(transcript: Transcript) -> float:
    """How much a model would learn from the page: the doubt of its words, and its unread ink."""
    words = [word for line in transcript.lines for word in line.words]
    doubt = sum(1 - word.confidence for word in words) / (len(words) + _FEW_WORDS)
    unread = max((scan.unread or 0.0 for scan in transcript.scans), default=0.0)
    if any(scan.doubt for scan in transcript.scans) and not transcript.checked:
        return DOUBTFUL_STRUCTURE + doubt
    return 0.0 if transcript.checked or not words else doubt + min(unread, 0.5)


def forget_page(db: sqlite3.Connection, page: int) -> None:
    _replace_entries(db, page, [])
    db.execute("DELETE FROM tallies WHERE page = ?", (page,))
    db.execute("DELETE FROM page_lines WHERE page = ?", (page,))


def update_page(
    db: sqlite3.Connection, page: int, transcript: Transcript, entries: Sequence[Entry]
) -> None:
    _replace_entries(db, page, entries)
    records = [row for row, _ in entries if not row.role]
    cells = [cell for row in records for cell in row.cells_to_check()]
    labels = {word.label for line in transcript.lines for word in line.words} - {NO_LABEL}
    columns = {line.column for line in transcript.lines if not line.role} - {""}
    summaries = summarise(transcript)
    tally = (
        len(records),
        sum(row.checked == "yes" for row in records),
        len(cells),
        sum(cell.checked for cell in cells),
        sum(1 - cell.confidence for cell in cells if not cell.checked),
        _training_value(transcript),
        transcript.checked,
        to_json([sorted(columns), sorted(labels)]),
        to_json([summary for summary, _ in summaries]),
        to_json(transcript.skipped),
    )
    db.execute("REPLACE INTO tallies VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (page, *tally))
    lines = to_json([lines for _, lines in summaries])
    db.execute("REPLACE INTO page_lines VALUES (?, ?)", (page, lines))
