"""Requests that change the shapes of lines, and so have the model read again."""

import math

from regesta.base.errors import RegestaError
from regesta.corpus.model import Points
from regesta.page.transcript import ReadLine, Transcript
from regesta.review.changes import Change, LineReader, given
from regesta.store import edits, shapes
from regesta.store.store import Conflict, Store

KINDS = ("move end", "cut", "join lines", "move edge", "move boundary")


def _reshaped(store: Store, change: Change, reader: LineReader) -> Transcript:
    transcript = store.transcript(given(change, "page", int))
    scan = next((scan for scan in transcript.scans if scan.page == change.get("scan")), None)
    if scan is None:
        raise RegestaError("the request lacks a usable scan")
    headers = store.fact("model_headers", store.names)

    def read(baseline: Points, column: str) -> ReadLine:
        return reader(transcript, scan, baseline, headers.get(column, column))

    def line(name: str = "line") -> ReadLine:
        if not 0 <= (index := given(change, name, int)) < len(transcript.lines):
            raise RegestaError("the page has no such line")
        return transcript.lines[index]

    def place(axis: int) -> float:
        return float(min(max(given(change, "xy"[axis], int), 0), math.floor(scan.size[axis])))

    match change["do"]:
        case "move end":
            shapes.move_end(line(), given(change, "last", bool), (place(0), place(1)), read)
        case "cut":
            shapes.cut_line(transcript, scan, line(), place(0), read)
        case "join lines":
            shapes.join_lines(transcript, line(), line("other"), read)
        case "move edge":
            edge = given(change, "column", int), given(change, "right", bool)
            shapes.move_edge(transcript, scan, *edge, given(change, "by", int), read)
        case _:
            shapes.move_boundary(transcript, given(change, "record", int), place(1))
    transcript.checked &= edits.is_vouched_for(transcript)
    return transcript


def reshape(store: Store, change: Change, reader: LineReader) -> tuple[int, list[int]]:
    """The store is locked only after the reading, since a model may take seconds to load."""

    def unchanged_page() -> int:
        page = store.page(given(change, "page", int))
        if page.revision != given(change, "revision", int):
            raise Conflict(f"{page.name} was changed elsewhere since this tab showed it")
        return page.id

    page, transcript = unchanged_page(), _reshaped(store, change, reader)
    with store.writing():
        return store.correct({unchanged_page(): transcript}, change["do"]), [page]
