"""The words of dates in each language, from data/dates.txt."""

from dataclasses import dataclass, field
from functools import cache
from importlib import resources

from rapidfuzz import fuzz, process

from regesta.people.text import fold

AND = 0  # among the parts of a number
_MISREAD = 76  # percent: so alike is a misread word


@dataclass
class DateWords:
    months: dict[str, int] = field(default_factory=dict)
    republican: dict[str, int] = field(default_factory=dict)
    numbers: dict[str, int] = field(default_factory=dict)
    lists: dict[str, frozenset[str]] = field(default_factory=dict)

    def has(self, name: str, word: str) -> bool:
        return word in self.lists.get(name, ())

    def month(self, word: str) -> tuple[int, bool] | None:
        """Its number, and whether it is Republican. The word may be cut short."""
        for names in (self.months, self.republican):
            begun = {n for name, n in names.items() if name.startswith(word) and len(word) > 2}
            if word in names or len(begun) == 1:
                return names.get(word) or begun.pop(), names is self.republican
        return None

    def parts(self, word: str) -> list[int] | None:
        """The values of the number words that `word` is glued from, the longest first."""
        for end in range(len(word), 0, -1):
            head, rest = word[:end], word[end:]
            if head in self.numbers and (not rest or self.has("endings", rest)):
                return [self.numbers[head]]
            if (head in self.numbers or self.has("and", head)) and (more := self.parts(rest)):
                return [self.numbers.get(head, AND), *more]
        return None

    def corrected(self, word: str) -> str | None:
        """The month or number that a word may be a misreading of, if only one is likeliest."""
        known = self.months | self.republican | self.numbers
        hits = process.extract(word, list(known), scorer=fuzz.ratio, score_cutoff=_MISREAD, limit=2)
        is_tie = (
            len(hits) == 2 and hits[0][1] == hits[1][1] and known[hits[0][0]] != known[hits[1][0]]
        )
        return hits[0][0] if hits and len(word) > 3 and not is_tie else None


def _numbered(text: str) -> dict[str, int]:
    values, value = dict[str, int](), 0
    for group in text.split("|"):
        stated, _, words = group.rpartition("=")
        value = int(stated) if stated else value + 1
        values |= dict.fromkeys(map(fold, words.split()), value)
    return values


@cache
def languages() -> list[DateWords]:
    found: list[DateWords] = []
    text = resources.files("regesta.people").joinpath("data/dates.txt").read_text(encoding="utf-8")
    for line in text.splitlines():
        name, _, words = line.partition(": ")
        if line.startswith("== "):
            found.append(DateWords())
        elif name in ("months", "republican", "numbers"):
            setattr(found[-1], name, _numbered(words))
        elif not line.startswith("#"):
            found[-1].lists[name] = frozenset(map(fold, words.split()))
    return found
