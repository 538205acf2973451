"""Fitting a new reading of a page to what was there before, and to its checked neighbours."""

from collections.abc import Iterable
from itertools import pairwise

from regesta.corpus.tokens import ends_broken
from regesta.page.geometry import LineMap
from regesta.page.overlay import laid_over
from regesta.page.statements import is_checked
from regesta.page.transcript import ReadLine, Transcript

_MAY_GO_ON = "its first lines may go on with the checked record on the page before"


def carry_ids(reading: Transcript, before: Transcript, revision: int) -> None:
    """A line that was there keeps its id. Any other gets one that the page has never had."""
    known, taken = LineMap(before.lines), set()
    for number, line in enumerate(reading.lines, 1):
        place = known.same_as(line)
        fresh = place is None or place in taken
        line.id = f"line{number}_{revision}" if place is None or fresh else before.lines[place].id
        taken.add(place)


def _offer(reading: Transcript, lines: Iterable[ReadLine]) -> None:
    moving = set(map(id, lines))
    reading.offered += [line for line in reading.lines if id(line) in moving]
    reading.lines = [line for line in reading.lines if id(line) not in moving]
    reading.renumber()


def ends_checked(page: Transcript) -> bool:
    return any(map(is_checked, page.records()[-1:]))


def keep_out_of_earlier_page(reading: Transcript, before: Transcript | None) -> None:
    """For a page that follows a checked record: no reading makes it go on with that record."""
    if not reading.continues or not reading.records() or (before and before.continues):
        return
    reading.continues, first = False, reading.records()[0]
    if before is None:
        reading.scans[0].doubt = reading.scans[0].doubt or _MAY_GO_ON
        return
    known, unknown = LineMap(before.lines), []
    for line in first:
        twins = [before.lines[twin.place] for twin in known.under(line)]
        if not twins:
            unknown.append(line)
        elif twins[0].role:
            line.role, line.column = twins[0].role, twins[0].column
    if sum(not line.role for line in first) == len(unknown):
        _offer(reading, unknown)
    reading.renumber()


def keep_last_record_last(reading: Transcript, before: Transcript) -> None:
    """For a page whose checked last record goes on overleaf: no other record takes its place."""
    last, after = {line.id for line in before.records()[-1]}, laid_over(reading.copy(), before)
    records = after.records()
    place = next(n for n, record in enumerate(records) if any(x.id in last for x in record))
    below = LineMap([line for record in records[place + 1 :] for line in record])
    known = LineMap([line for line in before.lines if not line.role])
    _offer(reading, [n for n in reading.lines if below.under(n) and not known.under(n)])


def mark_broken_words(reading: Transcript) -> None:
    """A model that reads whole words with their signs does not say that `Vila¬` goes on."""
    cells: dict[tuple[int, str], list[ReadLine | None]] = {}
    for line in reading.lines:
        if line.words and not line.role:
            cells.setdefault((line.record, line.column), []).append(line)
    for own, following in (pair for lines in cells.values() for pair in pairwise([*lines, None])):
        assert own is not None
        word = own.words[-1]
        if ends_broken(word.text) and word.text[-2:-1].isalpha():
            word.broken |= word.text.endswith("¬") or bool(
                following and following.text[0].islower()
            )
