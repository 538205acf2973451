"""Gaps in a column that counts upwards. A gap shows an entry that was missed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_NUMBER = re.compile(r"[0-9]{1,9}")
_MISREAD = "out of sequence"
_PLAIN_GAP = 3  # a longer jump counts only if the next number bears it out
_LONGEST_RUN = 30  # of misread numbers: a clerk's odd digit is misread for pages on end


@dataclass(frozen=True)
class Gap:
    after: int
    found: int
    note: str

    @property
    def missing(self) -> bool:
        return self.note != _MISREAD


def number_in(text: str) -> int | None:
    match = _NUMBER.search(text)
    return int(match[0]) if match else None


def _missing(first: int, last: int, unnumbered: int) -> str:
    span = str(first) if first == last else f"{first} to {last}"
    return f"{last - first + 1 - unnumbered} of {span} missing" if unnumbered else f"{span} missing"


def _resumes(row: int, value: int, later: Sequence[tuple[int, int]]) -> bool:
    """Whether a later row has nearly the number that counting on from this one gives it."""
    return any(
        number > value and -_PLAIN_GAP <= number - value - (index - row) <= 0
        for index, number in later
    )


def find_gaps(numbers: Sequence[int | None]) -> Iterator[tuple[int, Gap]]:
    """Each gap, with the index of the row that follows it.

    A number that its neighbours contradict was misread. It is out of sequence, and is no gap.
    A row without a usable number may stand for one that is left out.
    """
    numbered = [(index, number) for index, number in enumerate(numbers) if number is not None]
    last: tuple[int, int] | None = None
    for place, (index, number) in enumerate(numbered, 1):
        later = numbered[place : place + _LONGEST_RUN]
        ahead = later[0] if later else None

        def leads_on(row: int, value: int, ahead: tuple[int, int] | None = ahead) -> bool:
            return ahead is not None and value < ahead[1] <= value + ahead[0] - row

        if last is None:
            wild = ahead and not number <= ahead[1] <= number + ahead[0] - index + _PLAIN_GAP
            last = None if wild else (index, number)
            continue
        row, before = last
        jump = number - before - (index - row)
        if before <= number and jump <= 0:
            last = index, number
        elif 0 < jump <= _PLAIN_GAP and not leads_on(row, before):
            yield index, Gap(before, number, _missing(before + 1, number - 1, index - row - 1))
            last = index, number
        elif leads_on(row, before) or _resumes(row, before, later) or not leads_on(index, number):
            yield index, Gap(before, number, _MISREAD)
        else:
            if jump > 0:  # else the count starts again, as in a new year
                yield index, Gap(before, number, _missing(before + 1, number - 1, index - row - 1))
            last = index, number
