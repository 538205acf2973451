"""The dates in a table's cells, for a spreadsheet to sort."""

import datetime
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from regesta.export.numbers import number_of, text_of
from regesta.people.dates import read_date

_ISO = re.compile(r"(\d{4}|XXXX)(?:-(\d\d|XX))?(?:-(\d\d))?")
_WHOLE_CELL = 0.75  # the share of a cell's letters that its date must explain
_LONGEST_CELL = 80
_ROWS_JUDGED = 300
_FIRST_YEAR = 1900  # of Excel's dates


@dataclass(frozen=True)
class SheetDate:
    """What the text does not say is 0."""

    year: int
    month: int
    day: int

    @property
    def number(self) -> int:
        return 10_000 * self.year + 100 * self.month + self.day

    @property
    def real(self) -> datetime.date | None:
        """None unless Excel has such a date."""
        try:
            date = datetime.date(self.year, self.month, self.day)
        except ValueError:
            return None
        return date if self.year >= _FIRST_YEAR else None


@lru_cache(maxsize=1 << 16)
def date_of(text: str) -> SheetDate | None:
    """Of a cell with several dates, the first."""
    text = text.partition(";")[0]
    if not _ISO.fullmatch(text):
        text = read_date(text, _WHOLE_CELL).iso if 0 < len(text) < _LONGEST_CELL else ""
    parts = _ISO.fullmatch(text)
    return SheetDate(*(int(n) if n.isdigit() else 0 for n in parts.groups(""))) if parts else None


def _mostly_dates(rows: Iterable[Sequence[object]], places: Iterable[int]) -> list[int]:
    """Those of the `places` whose cells mostly name a month."""
    votes = dict.fromkeys(places, 0)
    for values in islice(rows, _ROWS_JUDGED):
        for place in votes:
            if text := text_of(values[place]):
                date = None if number_of(text) is not None else date_of(text)
                votes[place] += 1 if date and date.month else -1
    return [place for place, vote in votes.items() if vote > 0]


class DateColumns:
    """The further columns of a sheet that has dates.

    Excel has no date before 1900, nor one without its day, so each is also a number that sorts.
    """

    def __init__(
        self,
        headers: Sequence[str],
        rows: Callable[[], Iterable[Sequence[object]]],
        places: list[int],
    ) -> None:
        self.places = _mostly_dates(rows(), places)
        dates = ((place, date_of(text_of(row[place]))) for row in rows() for place in self.places)
        self.real = sorted({p for p, date in dates if date and date.real}) if self.places else []
        self.headers = [f"{headers[place]} (date)" for place in self.real]
        self.headers += [f"{headers[place]} (number)" for place in self.places]

    def of(self, row: Sequence[object]) -> list[object]:
        dates = {place: date_of(text_of(row[place])) for place in self.places}
        real = (date.real if (date := dates[place]) else None for place in self.real)
        return [*real, *dates.values()]
