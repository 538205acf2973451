"""The real date of each record, from what it says and from the heading above it."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

from regesta.export.fields import Field
from regesta.export.rows import Row
from regesta.people.class_names import kind_of_class
from regesta.people.dates import Date, read_date
from regesta.people.states import role_and_category

_BARE_DAY = re.compile(r"\W*\d\d?\^?[^\W\d]{0,3}\W*")
_WHOLE_CELL = 0.75  # the share of a cell's letters that its date must explain
_LONGEST_CELL = 80
_NEIGHBOURS = 4  # on each side
_UNORDERED = 0.4  # a book with more dates out of order has none, as an index has none


def is_date(item: Field) -> bool:
    return kind_of_class(role_and_category(item.label)[1]) == "date"


def _first_date(fields: Sequence[Field]) -> str:
    """A day, a month and a year may be three fields."""
    parts: dict[str, str] = {}
    for item in fields:
        if is_date(item) and item.label not in parts:
            parts[item.label] = item.text
        elif parts:
            break
    return " ".join(parts.values())


class Calendar:
    """Follows the rows of one volume."""

    def __init__(self, counting: Collection[str], is_ditto: Callable[[str], bool]) -> None:
        self._counting, self._is_ditto = counting, is_ditto
        self.heading = self._last = Date()
        self._columns: Counter[str] = Counter()  # how often each held a row's first date

    def turn_to(self, heading: str) -> None:
        date, old = read_date(heading), self.heading
        if not date.month:  # a number alone may be a page's
            self.heading = Date(date.year) if date.year else old
            return
        if not date.year and old.month and date.month < old.month:
            # After the autumn a new year has begun. Other steps back say nothing of the year.
            old = replace(
                old, year=old.year + 1 if old.year and old.month - date.month > 6 else None
            )
        self.heading = date.within(old)

    def _written(self, row: Row) -> Iterator[tuple[str, str]]:
        """The columns that may hold the row's date, each with its text."""
        longest = max(row.cells, key=lambda column: len(row.cells[column].text), default="")
        leads = True  # a number after the entry's text is a fee, an age or a page
        for column, cell in row.cells.items():
            leads &= column != longest
            own = [item for item in row.fields if item.column == column]
            if column in self._counting:
                continue
            if column and _BARE_DAY.fullmatch(cell.text):
                if (self.heading.month and leads) or any(map(is_date, own)):
                    yield column, cell.text
            elif (
                column
                and len(cell.text) < _LONGEST_CELL
                and read_date(cell.text, _WHOLE_CELL).month
            ):
                yield column, cell.text
            elif text := _first_date(own):
                yield column, text

    def date_of(self, row: Row) -> Date:
        """A table's date stays in one column, so that a later date in a row is not taken for it."""
        written = dict(self._written(row))
        self._columns.update(list(written)[:1])
        column = next((name for name, _ in self._columns.most_common(1)), "")
        if column and column in row.cells and self._is_ditto(row.cells[column].text):
            return self._last
        date = read_date(written.get("", written.get(column, "")))
        if date.refers:
            date = date.within(self._last or self.heading) if date else self._last
        date = date.within(self.heading) or self.heading
        self._last = date = date if date.is_possible else replace(date, day=None)
        return date


def _longest_in_order(keys: Sequence[tuple[int, int, int]]) -> int:
    ends: list[tuple[int, int, int]] = []
    for key in keys:
        place = bisect_right(ends, key)
        ends[place : place + 1] = [key]
    return len(ends)


def out_of_order(dates: Sequence[Date]) -> list[int]:
    """The places of the dates that their neighbours are as well in order without.

    So the first date of a new section is not doubtful: the ones after it bear it out.
    """
    known = [(n, d) for n, d in enumerate(date.gregorian for date in dates) if d.month and d.day]
    doubtful = []
    for place, (number, _) in enumerate(known):
        first = max(0, place - _NEIGHBOURS)
        near = [date for _, date in known[first : place + _NEIGHBOURS + 1]]
        with_years = all(date.year for date in near)
        keys = [((d.year or 0) if with_years else 0, d.month or 0, d.day or 0) for d in near]
        if keys != sorted(keys):
            others = keys[: place - first] + keys[place - first + 1 :]
            if _longest_in_order(others) == _longest_in_order(keys):
                doubtful.append(number)
    return doubtful if len(doubtful) <= max(2, _UNORDERED * len(known)) else []
