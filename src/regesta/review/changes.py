"""From the browser's requests to edits of the store."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.corpus.labels import label_name
from regesta.corpus.model import Points
from regesta.export.table import RESERVED_HEADERS
from regesta.page.facing import is_right_half
from regesta.page.transcript import ASIDE, HEADING, ReadLine, Scan, Transcript, printable
from regesta.review.shown import record_stamps
from regesta.store import classes, edits, listing
from regesta.store.neighbours import written_beside
from regesta.store.shapes import column_at
from regesta.store.store import Conflict, Store

Change = Mapping[str, Any]
# Reads the line along a baseline on a scan of a page, in a column.
LineReader = Callable[[Transcript, Scan, Points, str], ReadLine]
Value = TypeVar("Value")

_LONGEST_TEXT = 5000
_MOST_PERSONS = 999
# These changes concern one record, so that a change to another does not stand in their way.
_IN_ONE_RECORD = (
    *("retype", "label", "person", "fill", "check record"),
    *("split", "set aside", "delete", "move end", "cut"),
)


def given(change: Change, name: str, kind: type[Value]) -> Value:
    value = change.get(name) if isinstance(change, Mapping) else None
    if not isinstance(value, kind):
        raise RegestaError(f"the request lacks a usable {name}")
    return value


def _text(change: Change, name: str) -> str:
    text = given(change, name, str)
    if len(text) > _LONGEST_TEXT:
        raise RegestaError(f"the {name} is longer than {_LONGEST_TEXT} characters")
    return printable(" ".join(split_words(text)))


def _span(change: Change) -> slice:
    return slice(given(change, "start", int), given(change, "end", int))


def scan_of(transcript: Transcript, change: Change) -> Scan:
    scan = next((scan for scan in transcript.scans if scan.page == change.get("scan")), None)
    if scan is None:
        raise RegestaError("the request lacks a usable scan")
    return scan


def line_of(lines: Sequence[ReadLine], change: Change, name: str = "line") -> ReadLine:
    if not 0 <= (index := given(change, name, int)) < len(lines):
        raise RegestaError("the page has no such line")
    return lines[index]


def model_header(store: Store, column: str) -> str:
    return str(store.fact("model_headers", store.names).get(column, column))


def read_drawn(store: Store, change: Change, reader: LineReader) -> ReadLine:
    """Done before the store is locked, since a model may take seconds to load."""
    transcript = store.transcript(given(change, "page", int))
    scan = scan_of(transcript, change)
    try:
        baseline = sorted(
            (float(round(min(max(x, 0), scan.size[0]))), float(round(min(max(y, 0), scan.size[1]))))
            for x, y in given(change, "baseline", list)
        )
        length = baseline[-1][0] - baseline[0][0]
    except (TypeError, ValueError, IndexError):
        raise RegestaError("the request lacks a usable baseline") from None
    if length < 3:
        raise RegestaError("draw the line on the page, from where its writing begins to its end")
    column = column_at(scan, baseline)
    line = reader(transcript, scan, baseline, model_header(store, column))
    line.page, line.id, line.record, line.column, line.role = scan.page, "drawn", 0, column, ""
    return line


def _apply(store: Store, transcript: Transcript, lines: Sequence[ReadLine], change: Change) -> None:
    def line() -> ReadLine:
        found = line_of(lines, change)
        if all(found is not other for other in transcript.lines):
            raise RegestaError("the page has no such line any more")
        return found

    match given(change, "do", str):
        case "retype":
            label = label_name(_text(change, "label")) if change.get("label") else None
            edits.retype(line(), _text(change, "text"), _span(change), label)
        case "label":
            edits.relabel(line(), _span(change), label_name(_text(change, "label")))
        case "person":
            number = None if change.get("person") is None else given(change, "person", int)
            if not 0 <= (number or 0) <= _MOST_PERSONS:
                raise RegestaError(f"a person's number is from 0 to {_MOST_PERSONS}")
            edits.regroup(transcript, line(), _span(change), number)
        case "fill":
            place = (given(change, "record", int), _text(change, "column"))
            label = label_name(_text(change, "label")) if change.get("label") else ""
            edits.fill_cell(transcript, *place, label, _text(change, "text"))
        case "place":
            if (role := given(change, "role", str)) not in ("", HEADING, ASIDE):
                raise RegestaError(f"there is no role {role}")
            record = given(change, "record", int)
            if record:
                edits.record_of(transcript, record)
            column = store.columns.key_of(_text(change, "column"))
            edits.place_line(transcript, line(), column, role, record)
        case "split":
            edits.split_record(transcript, line())
        case "join":
            number = given(change, "record", int)
            earlier = next(written_beside(store, store.page(change["page"]), -1), None)
            first = edits.record_of(transcript, number)[0] is transcript.records()[0][0]
            follows = earlier and store.shared_transcript(earlier.id).records()
            if first and (is_right_half(transcript) or not follows):
                raise RegestaError("there is no record before this one to join it to")
            edits.join_record(transcript, number)
        case "set aside":
            edits.set_aside(transcript, given(change, "record", int))
        case "delete":
            edits.delete_line(transcript, line())
        case "offer":
            edits.answer_offer(transcript, given(change, "id", str), given(change, "accept", bool))
        case "check record":
            edits.check(edits.record_of(transcript, given(change, "record", int)))
        case "check page":
            edits.check_page(transcript, given(change, "checked", bool))
        case other:
            raise RegestaError(f"there is no edit called {other}")


def on_todays_page(store: Store, change: Change) -> Change:
    """The change, with its line and record as they are numbered now.

    `seen` names a line: its scan, its id, and perhaps the stamp of its record as the tab showed it.
    """
    page = store.page(given(change, "page", int))
    is_current = page.revision == given(change, "revision", int)
    if change.get("seen") and change.get("do") in _IN_ONE_RECORD:
        transcript, seen = store.shared_transcript(page.id), given(change, "seen", list)
        stamps = [] if is_current else record_stamps(transcript)
        for index, line in enumerate(transcript.lines):
            if seen[:2] == [line.page, line.id] and (is_current or seen[2:] == [stamps[index]]):
                return {**change, "line": index, "record": line.record, "revision": page.revision}
    if not is_current:
        raise Conflict(f"{page.name} was changed elsewhere since this tab showed it")
    return change


def save(store: Store, changes: Sequence[Change], drawn: ReadLine | None) -> tuple[int, list[int]]:
    """All the changes or none. Returns the edit's number, and the pages that it changed."""
    transcripts: dict[int, Transcript] = {}
    seen: dict[int, list[ReadLine]] = {}
    for change in changes:
        page = store.page(given(change, "page", int))
        current = on_todays_page(store, change)
        if page.id not in transcripts:
            transcripts[page.id] = store.transcript(page.id)
            seen[page.id] = list(transcripts[page.id].lines)
        if drawn and change is changes[0]:
            edits.add_line(transcripts[page.id], drawn)
        else:
            _apply(store, transcripts[page.id], seen[page.id], current)
    if not transcripts:
        raise RegestaError("the request holds no change")
    for transcript in transcripts.values():
        transcript.checked &= edits.is_vouched_for(transcript)
    return store.correct(transcripts, changes[-1]["do"]), list(transcripts)


def name_column(store: Store, change: Change) -> int:
    key, name, names = given(change, "column", str), _text(change, "name"), store.names
    columns = listing.headers(store)[0]
    if key not in columns:
        raise RegestaError(f"there is no column {key}")
    if names.get(key, key) != given(change, "was", str):
        raise Conflict("that column was renamed elsewhere since this tab showed it")
    others = [names.get(other, other) for other in columns if other != key]
    if (name or key) in (*RESERVED_HEADERS, *others):
        raise RegestaError(f"the table already has a column called {name}")
    return store.name_column(key, name or key)


def rename_class(store: Store, change: Change) -> int:
    return classes.rename_class(store, given(change, "was", str), label_name(_text(change, "name")))
