"""What the browser is shown of a store and of a page, as plain data."""

from collections.abc import Iterable, Sequence

from regesta.base.digests import digest
from regesta.export.fields import fields_with_words
from regesta.export.people_table import PeopleTable
from regesta.export.persons import persons
from regesta.page.transcript import ReadLine, ReadWord, Transcript, printable
from regesta.people.grouping import NAMES
from regesta.review.rows import Data, entry_row
from regesta.store import browsing, history, listing
from regesta.store.entries import DOUBTFUL_STRUCTURE, Entry
from regesta.store.neighbours import written_beside
from regesta.store.store import Store, StoredPage

_PAGES_SUGGESTED = 5


def _suggested_pages(store: Store) -> list[Data]:
    """The most doubtful pages, but no two in a row: neighbours teach much the same."""
    chosen: list[StoredPage] = []
    passed: list[StoredPage] = []
    for number, value in browsing.pages_to_check(store, 4 * _PAGES_SUGGESTED):
        page = store.page(number)
        beside = [store.neighbour(page, step) for step in (-1, 1)]
        alike = value < DOUBTFUL_STRUCTURE and any(other in chosen for other in beside)
        (passed if alike else chosen).append(page)
    return [{"id": page.id, "name": page.name} for page in (chosen + passed)[:_PAGES_SUGGESTED]]


def state(store: Store) -> Data:
    (columns, labels), given = listing.headers(store), store.names
    titles = store.columns.titles
    return {
        "folder": printable(store.folder.resolve().name),
        "columns": [
            {"key": key, "name": given.get(key, key), "title": titles.get(key, "")}
            for key in columns
        ],
        "labels": labels,
        "categories": PeopleTable(labels).categories,
        "progress": listing.progress(store),
        "suggested": _suggested_pages(store),
        "first": browsing.first_page(store),
        "last_edit": history.last_edit(store),
    }


def _word(word: ReadWord) -> Data:
    return vars(word) | {"spans": list(map(vars, word.spans))}


def _line(line: ReadLine) -> Data:
    return vars(line) | {"box": line.box, "words": list(map(_word, line.words))}


def _persons(records: Iterable[Sequence[ReadLine]], lines: Sequence[ReadLine]) -> list[list[str]]:
    """For each word of each line, its person as "2: Marie Roux (wife)", or ""."""
    names: dict[int, str] = {}
    for record in records:
        found = list(fields_with_words(record))
        words = {id(item): own for item, own in found}
        for person in persons([item for item, _ in found]):
            name = " ".join(text for kind in NAMES for text in person.of_kind(kind))
            said = f"{person.number}: {name}" + (f" ({person.role})" if person.role else "")
            names |= {id(word): said for item in person.fields for _, word in words[id(item)]}
    return [[names.get(id(word), "") for word in line.words] for line in lines]


def _whole_records(
    store: Store, stored: StoredPage, entries: Sequence[Entry]
) -> list[list[ReadLine]]:
    """With the one that began on an earlier page, since persons are numbered through a record."""
    records = [lines for row, lines in entries if not row.role]
    if store.shared_transcript(stored.id).continues:
        for earlier in written_beside(store, stored, -1):
            if begun := [lines for row, lines in store.entries(earlier) if not row.role]:
                return [begun[-1], *records]
    return records


def record_stamps(transcript: Transcript) -> list[str]:
    """For each line, what changes with its record's words and with nothing else on the page."""
    parts: dict[object, list[object]] = {}
    for line in transcript.lines:
        words = [(word.text, word.label) for word in line.words]
        parts.setdefault(line.record or line.id, []).append((line.id, line.column, words))
    stamps = {key: digest(ascii(lines).encode())[:16] for key, lines in parts.items()}
    return [stamps[line.record or line.id] for line in transcript.lines]


def page(store: Store, number: int) -> Data:
    """A page's scans, lines and rows. Edits name a line by its index here, and the revision."""
    stored, transcript = store.page(number), store.shared_transcript(number)
    indices = {id(line): index for index, line in enumerate(transcript.lines)}
    listed = [entry_row(store, entry) for entry in browsing.entries_of(store, number)]
    entries = store.entries(stored)
    apart = [[indices[id(line)] for line in lines] if lines[0].role else [] for _, lines in entries]
    before, after = (store.neighbour(stored, step) for step in (-1, 1))
    return {
        "id": number,
        "name": stored.name,
        "revision": stored.revision,
        "content": stored.origin.content,
        "checked": transcript.checked,
        "continues": transcript.continues,
        "scans": [vars(scan) | {"image": printable(scan.source)} for scan in transcript.scans],
        "lines": list(map(_line, transcript.lines)),
        "persons": _persons(_whole_records(store, stored, entries), transcript.lines),
        "stamps": record_stamps(transcript),
        "offered": list(map(_line, transcript.offered)),
        "rows": listed,
        "lines_apart": apart,  # for each row that is no record, its lines
        "previous": before and before.id,
        "next": after and after.id,
    }
