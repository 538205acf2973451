"""Rows that reach over pages: on to the next written page, and across to a table's right half."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from regesta.export.rows import page_rows
from regesta.page.facing import faces, is_right_half, records_beside
from regesta.page.transcript import ASIDE, ReadLine, Transcript
from regesta.store.entries import Entry

if TYPE_CHECKING:
    from regesta.store.store import Store, StoredPage

_MOST_PASSED = 4  # a right half, a blank leaf and a blank side
_MOST_PRINTED = 25  # lines of an empty form; a page with more asides may have been misjudged


def is_passed_over(page: Transcript) -> bool:
    """An entry neither runs on to a blank page or a table's right half, nor ends there."""
    is_blank = len(page.lines) <= _MOST_PRINTED and all(n.role == ASIDE for n in page.lines)
    return is_blank or is_right_half(page)


def written_beside(store: "Store", page: "StoredPage", step: int) -> Iterator["StoredPage"]:
    """The pages after or before this one that may share an entry with it."""
    passed = 0
    for other in store.adjoining(page, step):
        passed = passed + 1 if is_passed_over(store.shared_transcript(other.id)) else 0
        if passed > _MOST_PASSED:
            return
        if not passed:
            yield other


def _across(store: "Store", left: "StoredPage") -> dict[int, list[ReadLine]]:
    """By the number of a page's record, its lines on the right half."""
    right = next(store.adjoining(left, 1), None) if store.fact("has_right_halves") else None
    halves = [store.shared_transcript(page.id) for page in (left, right)] if right else []
    return records_beside(*halves) if halves and faces(*halves) else {}


def page_entries(store: "Store", page: "StoredPage") -> list[Entry]:
    """The rows that begin on the page, with their lines."""
    transcript = store.shared_transcript(page.id)
    if is_right_half(transcript):
        left = next(store.adjoining(page, -1), None)
        taken = {id(line) for own in _across(store, left).values() for line in own} if left else ()
        rest = [line for line in transcript.lines if id(line) not in taken]
        return page_rows(replace(transcript, lines=rest), False, ())
    across = {page.name: _across(store, page)}

    def following() -> Iterator[Transcript]:
        for later in written_beside(store, page, 1):
            across[later.name] = _across(store, later)
            yield store.shared_transcript(later.id)

    previous = next(written_beside(store, page, -1), None) if transcript.continues else None
    has_previous = bool(previous and store.shared_transcript(previous.id).records())
    return page_rows(
        transcript, has_previous, following(), lambda n: across.get(n.page, {}).get(n.record, [])
    )


def _nearest(store: "Store", page: "StoredPage", step: int) -> list["StoredPage"]:
    """As far as the next written page."""
    found: list[StoredPage] = []
    while len(found) <= _MOST_PASSED and (other := store.neighbour(page, step)):
        found.append(page := other)
        if not is_passed_over(store.shared_transcript(page.id)):
            break
    return found


def dependent_pages(store: "Store", page: "StoredPage") -> list["StoredPage"]:
    """Those whose rows may change with this one."""
    found = [page, *_nearest(store, page, 1)]
    is_half = is_right_half(store.shared_transcript(page.id))
    while earlier := _nearest(store, page, -1):
        found, page = found + earlier, earlier[-1]
        transcript = store.shared_transcript(page.id)
        if not (transcript.continues and (is_half or len(transcript.records()) <= 1)):
            break
        is_half = False
    return found
