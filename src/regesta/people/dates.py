"""From a date as it is written to a real one. What the text does not say stays unknown."""

import datetime
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import takewhile

from regesta.people.date_words import AND, DateWords, languages
from regesta.people.text import fold

_REPUBLIC = datetime.date(1792, 9, 22)
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii xiii xiv".split()
_YEARS = range(1200, 2100)
_BROKEN_YEARS = range(1000, _YEARS.start)
_HALF_READ = 0  # stands for a day whose units are unreadable
_NUMBERED_MONTH = re.compile(r"(?<![^\W\d])(7|8|9|10|x)\s?[\^.]?\s?b(?:r[eo]?|ris|er|e)?\b")
_ROMAN_MONTH = re.compile(rf"(?<=\d)[ ./-]+({'|'.join(_ROMAN[:12])})[ ./-]+(?=\d{{4}})")
_IN_FIGURES = re.compile(
    r"(?<!\d)(\d{4}|\d\d?) ?[-/.] ?(\d\d?)(?:(?: ?[-/.] ?| )(\d{4}|\d\d?))?(?!\d)"
)


@dataclass(frozen=True)
class Date:
    year: int | None = None
    month: int | None = None
    day: int | None = None
    republican: bool = False  # the three are of the French Republic's calendar
    refers: bool = False  # the text says "of the said month", or the like

    def __bool__(self) -> bool:
        return bool(self.year or self.month or self.day)

    @property
    def is_possible(self) -> bool:
        if self.republican:
            days = 5 + ((self.year or 3) % 4 == 3) if self.month == 13 else 30
            return (self.day or 1) <= days and (self.year or 1) <= len(_ROMAN)
        # 1700 was a leap year where the Julian calendar still held.
        year = 2000 if (self.year or 0) % 4 == 0 else 2001
        try:
            return bool(datetime.date(year, self.month or 1, self.day or 1))
        except ValueError:
            return False

    @property
    def gregorian(self) -> "Date":
        """Julian dates are left as they are written: a register does not say which it uses."""
        if not self.republican:
            return self
        if not (self.year and self.month):
            return Date()
        # The years III, VII and XI had a sixth complementary day.
        before = 365 * (self.year - 1) + self.year // 4 + 30 * (self.month - 1)
        first, last = (
            _REPUBLIC + datetime.timedelta(before + (self.day or n) - 1) for n in (1, 30)
        )
        if first == last:
            return Date(first.year, first.month, first.day)
        return Date(first.year) if first.year == last.year else Date()

    @property
    def iso(self) -> str:
        """1830-07-12, 1830-07 or 1830, and XXXX-07-12 without a year, as in ISO 8601-2."""
        date = self.gregorian
        parts = [
            f"{date.year or 'XXXX'}",
            *(f"{n:02d}" if n else "XX" for n in (date.month, date.day)),
        ]
        return re.sub(r"(-XX)+$", "", "-".join(parts)) if date else ""

    def within(self, context: "Date") -> "Date":
        """Completed by a heading or an earlier date: a day gets its month, a month its year."""
        if self.year or not self or (self.month and self.republican != context.republican):
            return self
        month = self.month or context.month
        return Date(context.year, month, self.day, context.republican)


def _joins(total: int, part: int, after_and: bool) -> int | None:
    """The number so far with one more of its words, or None if that begins another."""
    rest = total % 100
    if part == 1000:
        return 1000 if total == 1 else None
    if part == 100:
        return total - rest + 100 * rest if 0 < rest < 20 else None
    if part > 100:
        return total + part if total % 1000 == 0 else None
    if part == 20 and rest == 4 and not after_and:  # quatre-vingt
        return total + 76
    fits = (
        rest == 0
        or (part < 10 and rest % 10 == 0)
        or (part < 20 and rest in (60, 80))  # soixante-douze
        or (rest < 10 and part % 10 == 0 and (after_and or part == 10))  # einundzwanzig, vierzehn
    )
    return total + part if fits else None


class _Reading:
    """A text, read in one language. `fit` counts the letters that it explains."""

    def __init__(self, words: list[str], language: DateWords, months_first: bool) -> None:
        self.numbers: list[int] = []
        self.month: tuple[int, bool] | None = None
        self.before_month, self.refers, self.fit = 0, False, 0.0
        self._open = self._after_and = self._after_unread = False
        self.any_exact = False  # any word resembles some number, so resemblance alone says nothing
        for word in words:
            if self._take(word, language, months_first):
                self.fit, self.any_exact = self.fit + len(word), True
                continue
            # A short word may be glued to the front: "desuillet".
            stems = (word[cut:] for cut in range(4) if not cut or language.has("other", word[:cut]))
            other = next(filter(None, map(language.corrected, stems)), None)
            if other and self._take(other, language, months_first):
                self.fit += len(word) / 2
            else:
                self._pass_unread()

    def _pass_unread(self) -> None:
        if self._open and self.numbers[-1] > 1000 and self.numbers[-1] % 10 == 0:
            self.numbers[-1] = _BROKEN_YEARS.start  # the rest of the year is unreadable
        elif self._open and self._after_and and self.numbers[-1] in (10, 20, 30):
            self.numbers[-1] = _HALF_READ  # veinte y ...
        self._open, self._after_and, self._after_unread = False, False, True

    def _joined(self, part: int, language: DateWords) -> int | None:
        so_far = self.numbers[-1]
        # Where the units come first, a day is whole even if its "and" was lost.
        is_day = "tens" in language.lists and so_far < 10 and part in (20, 30)
        return _joins(so_far, part, self._after_and or is_day)

    def _take(self, word: str, language: DateWords, months_first: bool) -> bool:
        month = None if self.month else language.month(word)
        months_first &= not (self._open and self.numbers[-1] == 1000)  # mil sept cent
        if word.startswith("#"):
            month = int(word[1:]), False
        if word.isdecimal():
            self.numbers.append(int(word[:9]))
        elif word == "&" or language.has("and", word):
            self._after_and = True
            self._after_unread &= language.has("tens", word)
            return True
        elif language.has("other", word) or language.has("endings", word):
            pass
        elif language.has("same", word):
            self.refers = True
        elif not (month and months_first) and (parts := language.parts(word)):
            for part in parts:
                if self._after_unread and self._after_and and part in (20, 30):
                    self.numbers.append(_HALF_READ)  # ... und zwanzig
                elif part != AND:
                    total = self._joined(part, language) if self._open else None
                    self.numbers[len(self.numbers) - bool(total) :] = [total or part]
                    self._open = True
                self._after_and = part == AND
                self._after_unread &= self._after_and
            return True
        elif month:
            self.month, self.before_month = month, len(self.numbers)
        elif word in _ROMAN and language.republican:
            self.numbers.append(_ROMAN.index(word) + 1)
        else:
            return False
        self._open = self._after_unread = False
        return True

    @property
    def date(self) -> Date:
        month, republican = self.month or (None, False)
        before, after = self.numbers[: self.before_month], self.numbers[self.before_month :]
        if republican:  # "le 3 nivôse an IV", or "l'an quatre, le trois nivôse"
            year = next((n for n in (*after, *before[:-1]) if 1 <= n <= len(_ROMAN)), None)
            day = before[-1] if before else None
            return Date(year, month, day or None, True, self.refers)
        # What follows a year that broke off is the rest of it, unless it is "of the said month".
        if not self.refers:
            after = list(takewhile(lambda n: n not in _BROKEN_YEARS, after))
        day = next((n for n in (*before[::-1], *after) if n <= 31), None)
        year = next((n for n in self.numbers if n in _YEARS), None)
        return Date(year, month, day or None, False, self.refers)


def _in_figures(text: str) -> Date | None:
    if not (match := _IN_FIGURES.search(text)) or re.search(r"[^\W\d]{3}", text[match.end() :]):
        return None
    day, month, year = (int(part or 0) for part in match.groups())
    if day in _YEARS:
        day, year = year, day
    if month > 12 >= day:
        day, month = month, day
    if not 1 <= month <= 12 or not (match[3] or "/" in match[0]):  # 3.75 is a fee
        return None
    return Date(year if year in _YEARS else None, month, day or None)


@lru_cache(maxsize=1 << 14)
def read_date(text: str, least_fit: float = 0.0) -> Date:
    """Empty unless the words of a date make up `least_fit` of the letters. In figures the day
    stands before the month, unless that is impossible."""
    text = _NUMBERED_MONTH.sub(lambda m: f" #{int(m[1].replace('x', '10')) + 2} ", text.lower())
    text = _ROMAN_MONTH.sub(lambda m: f"/{_ROMAN.index(m[1]) + 1}/", text)
    if date := _in_figures(text):
        date = date if date.is_possible else replace(date, day=None)
        return date if len(fold(text)) * least_fit <= sum(map(str.isdigit, text)) else Date()
    # What stands in superscript is an ending (1^er, Jan^y), unless too little stands before it.
    text = re.sub(r"(\d|\w{3})\^[^\W\d]+", r"\1", text).replace("^", "")
    words = [
        fold(w) if w.isalpha() else w for w in re.findall(r"#(?:9|1[012])\b|&|\d+|[^\W\d_]+", text)
    ]
    readings = (
        _Reading(words, language, months_first)
        for language in languages()
        for months_first in (False, True)
    )
    best = max(readings, key=lambda r: (r.fit, bool(r.date.day), bool(r.month)))
    if not (best.any_exact or best.month) or best.fit < least_fit * sum(map(len, words)):
        return Date()
    return best.date if best.date.is_possible else replace(best.date, day=None, refers=False)
