"""Requests that change the shapes of lines, and so have the model read again."""

import math

from regesta.base.errors import RegestaError
from regesta.corpus.model import Points
from regesta.page.transcript import ReadLine, Transcript
from regesta.review.changes import (
    Change,
    LineReader,
    given,
    line_of,
    model_header,
    on_todays_page,
    scan_of,
)
from regesta.store import edits, shapes
from regesta.store.store import Store


def _reshaped(store: Store, change: Change, reader: LineReader) -> Transcript:
    transcript = store.transcript(given(change, "page", int))
    scan = scan_of(transcript, change)

    def read(baseline: Points, column: str) -> ReadLine:
        return reader(transcript, scan, baseline, model_header(store, column))

    def line(name: str = "line") -> ReadLine:
        return line_of(transcript.lines, change, name)

    def place(axis: int) -> float:
        return float(min(max(given(change, "xy"[axis], int), 0), math.floor(scan.size[axis])))

    match given(change, "do", str):
        case "move end":
            shapes.move_end(line(), given(change, "last", bool), (place(0), place(1)), read)
        case "cut":
            shapes.cut_line(transcript, scan, line(), place(0), read)
        case "join lines":
            shapes.join_lines(transcript, line(), line("other"), read)
        case "move edge":
            edge = given(change, "column", int), given(change, "right", bool)
            shapes.move_edge(transcript, scan, *edge, given(change, "by", int), read)
        case "move boundary":
            shapes.move_boundary(transcript, given(change, "record", int), place(1))
        case other:
            raise RegestaError(f"there is no edit called {other}")
    transcript.checked &= edits.is_vouched_for(transcript)
    return transcript


def reshape(store: Store, change: Change, reader: LineReader) -> tuple[int, list[int]]:
    """The store is locked only after the reading, since a model may take seconds to load."""
    with store.snapshot():
        change = on_todays_page(store, change)
    transcript = _reshaped(store, change, reader)
    with store.writing():
        page = on_todays_page(store, {**change, "seen": None})["page"]  # it is written whole
        return store.correct({page: transcript}, change["do"]), [page]
