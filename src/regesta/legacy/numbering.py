"""What the entries' own numbers show of where records begin."""

import re
from collections.abc import Sequence
from itertools import pairwise

from regesta.legacy.rows import Row
from regesta.table.placed import NUMBER, SMALL_NUMBER, kind_of

_INSERTED = re.compile(r"(?<=\d)\W*(bis|ter|quater)\W*$", re.IGNORECASE)
_FIRST_NUMBER = re.compile(r"\D*(\d{0,9})")
_DISTINCTIVE = 32  # a lower number in another column may well be a day


def _first_number(text: str) -> int:
    found = _FIRST_NUMBER.match(text)
    return int(found[1] or 0) if found else 0


def entry_number(text: str) -> int | None:
    """None unless `text` is little more than a number, such as `N° 12` or `511 bis`."""
    is_number = kind_of(_INSERTED.sub("", text)) in (NUMBER, SMALL_NUMBER)
    return _first_number(text) if is_number else None


def _numbers(rows: Sequence[Row], anchor: int) -> list[int | None]:
    """Each row's. A number that the count lacks is also looked for in the next two columns."""
    own = ([entry_number(n.text) for n in row.lines if n.column == anchor] for row in rows)
    numbers = [next((n for n in found if n is not None), None) for found in own]
    for index, row in enumerate(rows):
        before = next((n for n in reversed(numbers[:index]) if n is not None), None)
        after = next((n for n in numbers[index + 1 :] if n is not None), None)
        first = row.lines[0]
        if numbers[index] is None and abs(first.column - anchor) <= 2 and first.text[:1].isdigit():
            number = _first_number(first.text)
            fits = before in (None, number - 1) and after in (None, number + 1)
            if fits and number >= _DISTINCTIVE and (before or after):
                numbers[index] = number
    return numbers


def _side_cells(rows: Sequence[Row]) -> set[int]:
    """The columns that the rows fill, beside that of the running text."""
    return {line.column for row in rows for line in row.lines if line.column != row.lead.column}


def with_numbers(rows: Sequence[Row], guessed: Sequence[bool], anchor: int) -> list[bool]:
    """Whether each row begins a record, given that the column `anchor` counts them."""
    numbers, begins, numbered = _numbers(rows, anchor), list(guessed), False
    for index, number in enumerate(numbers):
        # No record has two numbers, and one that has its number did not begin a page earlier.
        if number is not None:
            begins[index if numbered else 0] |= numbered or not any(begins[: index + 1])
        numbered = number is not None or (numbered and not begins[index])
    known = [(index, number) for index, number in enumerate(numbers) if number is not None]
    for (index, number), ahead in zip(known, [*known[1:], None], strict=False):
        # A number that stands alone and a little high belongs to the next row's cells, unless the
        # count has room for that row's own.
        has_room = ahead is not None and ahead[1] == number + 2
        alone = _side_cells([rows[index]]) <= {anchor}
        unnumbered = numbers[index + 1 : index + 2] == [None]
        if alone and not has_room and unnumbered and _side_cells([rows[index + 1]]):
            begins[index + 1] = False
    for (first, number), (last, following) in pairwise(known):
        # Where the count leaves no room, a row whose cells a neighbour lacks is part of it.
        for index in range(first + 1, last) if following == number + 1 and begins[last] else ():
            own = _side_cells([rows[index]])
            if own.isdisjoint(_side_cells(rows[first:index])):
                begins[index] = False
            elif begins[index] and index == last - 1 and own.isdisjoint(_side_cells([rows[last]])):
                begins[last] = False
    return begins
