"""The words of a generated book, cut to the lengths that its layout asks for."""

from dataclasses import dataclass
from itertools import islice

from local.generators.entries import LANGUAGES, TABLES, Book
from local.generators.pages.dice import Dice

_KINDS = ("baptism", "baptism", "birth", "marriage", "burial", "death", "act")


@dataclass(frozen=True)
class EntryWords:
    text: str
    note: str
    signers: tuple[str, ...]


def _plain(text: str) -> str:
    return text.replace("^", "")


def _cut(words: list[str], letters: int) -> list[str]:
    """The first words that make about so many letters."""
    length = 0
    for count, word in enumerate(words, 1):
        length += len(word) + 1
        if length >= letters:
            return words[:count]
    return words


def _stretch(words: list[str], count: int, dice: Dice) -> list[str]:
    """So many of the words, in short runs from anywhere."""
    starts = (dice.count(0, len(words) - 1) for _ in range(count))
    return list(islice((word for start in starts for word in words[start : start + 4]), count))


class Wording:
    def __init__(self, dice: Dice, language: str | None = None, is_list: bool = False) -> None:
        self.dice, language = dice, language or dice.pick(LANGUAGES)
        kinds = (dice.pick(_KINDS), "marriage", dice.pick(_KINDS), dice.pick(TABLES))
        self.books = [Book(dice.count(0, 1 << 30), language, kind) for kind in kinds]
        self.usual, self.long, other, rows = (book.entries() for book in self.books)
        sample = [next(other) for _ in range(6)]
        words = [word for entry in sample for word in entry.body.words]
        self.running = [_plain(word.text) for word in words]
        self.formula = [_plain(word.text) for word in words if not word.filled]
        self.filled = [_plain(word.text) for word in words if word.filled]
        cells = (cell.text for _ in range(12) for cell in next(rows).cells)
        self.cells = [_plain(text) for text in cells if text[:1].isalpha()]
        self.names = [_plain(name) for entry in sample for name in entry.signatures] or ["J. Roy"]
        self.clerk, self.place = self.names[-1], 0
        self.headings = [_plain(entry.heading.text) for entry in sample if entry.heading.words]
        self.year, self.number_sign = (
            self.books[0].start.year,
            dice.pick(("", "", "N° ", "B. ", "No. ")),
        )
        # Where entries open with a name or a day, no formula gives their start away.
        self.opens_freely = dice.chance(0.6 if is_list else 0.1)
        self.month_words = self.filler(dice.count(1, 4)).capitalize()
        self.cell_formula = dice.chance(0.5)
        # A list's entries are names between a few fixed words.
        count = dice.count(2, 5) * (is_list and dice.chance(0.7))
        self.joins = [self.filler(dice.count(1, 3)) for _ in range(count)]
        self.capitalised = [word for word in self.filled if word[:1].isupper()] or self.names
        # A form opens as an entry does, and no other entry's opening follows in it.
        formulas = [[_plain(w.text) for w in entry.body.words if not w.filled] for entry in sample]
        self.form_words = formulas[0][:8] + [word for own in formulas for word in own[8:]]
        self.form_words = self.form_words or self.formula

    def title(self) -> str:
        return _plain(self.books[0].title)

    def heading(self) -> str:
        self.year += self.dice.chance(0.3)
        words = self.dice.pick(
            [
                *self.headings,
                self.filler(3).capitalize(),
                self.month_words,
                "Anno",
                "",
                self.filler(1).capitalize(),
            ]
        )
        return (
            f"{words.strip('0123456789 .')} {self.year if self.dice.chance(0.75) else ''}".strip()
            or str(self.year)
        )

    def number(self, count: int) -> str:
        return f"{self.number_sign}{count}"

    def filler(self, count: int) -> str:
        return " ".join(self.dice.pick(self.formula) for _ in range(count))

    def printed(self, letters: int) -> str:
        """A form's next words."""
        words = _cut(self.form_words[self.place :][:30] + self.filler(30).split(), letters)
        self.place += len(words)
        if self.place > len(self.form_words) // len(self.books):  # where its formula would repeat
            self.dice.numpy.shuffle(self.form_words)
        return " ".join(words)

    def values(self, count: int) -> list[str]:
        """What is written into a form's blanks."""
        return _stretch(self.filled, count, self.dice)

    def prose(self, count: int) -> str:
        return " ".join(_stretch(self.running, count, self.dice))

    def _listed(self, letters: int) -> str:
        words = []
        for join in self.joins[:-1] * 4:
            words += [*_stretch(self.capitalised, self.dice.count(1, 2), self.dice), join]
        return " ".join([*_cut(words, letters - len(self.joins[-1])), self.joins[-1]])

    def entry(self, letters: int, is_long: bool) -> EntryWords:
        """Its opening and its close stay, and its middle is cut or padded."""
        if self.joins:
            return EntryWords(self._listed(letters), self.dice.pick(self.capitalised), ())
        entry = next(self.long if is_long else self.usual)
        words = _plain(entry.body.text).split()
        if self.opens_freely:
            words = self.values(2)[-2:] + words[len(words) // 3 :]
            words[0] = words[0].capitalize()
        lacking, middle = letters - len(" ".join(words)), 2 * len(words) // 3
        if lacking > 0:
            fixed, filled = iter(self.formula[::-1] * 40), self.values(30)
            padding = [
                self.dice.pick(filled) if index % 9 > 5 else word
                for index, word in enumerate(fixed)
                if index < lacking / 3
            ]
            words[middle:middle] = _cut(padding, lacking)
        else:
            words = _cut(words, int(0.75 * letters)) + _cut(words[::-1], letters // 4)[::-1]
        note = _plain(entry.margin.text) or self.dice.pick(self.names)
        return EntryWords(" ".join(words), note, tuple(map(_plain, entry.signatures)))

    def described(self, letters: int, column: int) -> str:
        """A cell of several lines, which begins with a name."""
        words = [self.dice.pick(self.filled).capitalize()]
        while sum(map(len, words)) < letters:
            rest = self.prose(20).split()
            words += self.formula[column:][:3] + rest if self.cell_formula else rest
        return " ".join(_cut(words, letters))

    def cell(self, kind: str, count: int) -> str:
        dice = self.dice
        if kind == "count":
            return f"{count}{dice.pick(('', '', '', '.'))}"
        if kind in ("day", "tick"):
            return str(dice.count(1, 31 if kind == "day" else 3))
        if kind == "fee":
            return f"{int(dice.size(1, 900))}{dice.pick('.,')}{dice.count(10, 99)}"
        if kind == "date":
            month, year = self.filler(1).capitalize(), dice.pick(("", str(self.year)))
            return f"{dice.count(1, 31)} {month} {year}".strip()
        words = dice.pick(self.cells or self.names).split()
        return " ".join(words[: 1 if kind == "word" else 4])
