"""Fills a book's formulas in, for one entry."""

import datetime
import random
import re
from dataclasses import dataclass, replace

from local.generators.entries.grammar import Choice, Grammar, Reference, Sequence, parse
from local.generators.entries.names import Names
from local.generators.entries.numbers import in_words, year_in_words
from local.generators.entries.text import Piece, Text

# A slot is a field: its category, and the rule that writes it. B is any date but the entry's, and
# S2 a person's further surname.
FIELDS = {
    "G": ("given", "given_names"), "S": ("surname", "surnames"), "O": ("occupation", "occupation"),
    "P": ("place", "places"), "A": ("address", "address"), "D": ("date", "date"),
    "B": ("date", "other_date"), "DS": ("date", "short_date"), "DD": ("date", "day_alone"),
    "DM": ("date", "month_heading"), "DY": ("date", "year_heading"), "DL": ("date", "long_date"),
    "S2": ("surname", "surnames"), "STATE": ("state", "state"), "AGE": ("age", "age"),
}  # fmt: skip
_EITHER = ("child", "deceased", "party", "person", "other")
_SAME_SURNAME = {"father": "child deceased party", "husbands_father": "husband"}
_SAME_SURNAME |= {"wifes_father": "wife", "child": "father", "deceased": "father"}


class Habits:
    """What one clerk keeps to: his choices among the formulas, spellings and abbreviations."""

    def __init__(self, grammar: Grammar, rng: random.Random, year: int, variation: float) -> None:
        self.grammar, self.rng, self.variation = grammar, rng, variation
        self.choices: dict[Choice, float] = {}
        shares = {"swap.short": rng.choice((0, 0.15, 0.6)), "swap.old": 0.6 * (year < 1790)}
        self.swaps = [
            (re.compile(rf"(?<!\w){re.escape(old)}(?!\w)"), new)
            for name, share in shares.items()
            for old, new in grammar.pairs(name)
            if rng.random() < share
        ]
        self.spelled: dict[str, str] = {}

    def choose(self, choice: Choice) -> Sequence:
        rng, options = self.rng, choice.options
        if choice.mode == "optional":
            share = self.choices.setdefault(choice, rng.choice((0, 0.3, 0.7, 1, 1)))
            if not self.variation:
                share = round(share)
            return rng.choice(options) if rng.random() < share else ()
        if choice.mode == "each" or rng.random() < self.variation:
            return rng.choice(options)
        return options[int(self.choices.setdefault(choice, rng.random()) * len(options))]

    def spell(self, text: str) -> str:
        if text not in self.spelled:
            written = text
            for pattern, new in self.swaps:
                written = pattern.sub(new, written)
            self.spelled[text] = written
        return self.spelled[text]


@dataclass
class Person:
    role: str
    female: bool
    number: int = 0
    given: str = ""
    surname: str = ""


class Writer:
    def __init__(self, habits: Habits, names: Names, number: int, date: datetime.date) -> None:
        self.habits, self.grammar, self.rng = habits, habits.grammar, habits.rng
        self.names, self.number, self.date = names, number, date
        self.people: dict[str, Person] = {}

    def write(self, template: str) -> Text:
        """The template's text, with single blanks and none before a comma or at either end."""
        pieces: list[Piece] = []
        for piece in self._expand(self.rng.choice(parse(template)), None, False):
            last = pieces[-1] if pieces else None
            if last and not (last.category or piece.category) and last.filled == piece.filled:
                pieces[-1] = replace(last, text=last.text + piece.text)
            elif piece.text:
                pieces.append(piece)
        tidy: list[Piece] = []
        for piece in pieces:
            text = re.sub(r" (?=[,.)])|(?<=\() ", "", re.sub(" +", " ", piece.text))
            text = re.sub(r",+(?=[,.;)])", "", text)
            if not tidy or tidy[-1].text.endswith(" "):
                text = text.lstrip()
            if piece is pieces[-1]:
                text = text.rstrip()
            if text:
                tidy.append(replace(piece, text=text))
        return Text(tuple(tidy))

    def _person(self, key: str) -> Person:
        if key not in self.people:
            role = key.rstrip("0123456789")
            female = role.endswith(("wife", "mother"))
            female |= role in _EITHER and self.rng.random() < 0.45
            if role == "spouse":
                female = not next(iter(self.people.values()), Person("", True)).female
            self.people[key] = Person(role, female)
        return self.people[key]

    def _expand(self, items: Sequence, who: Person | None, filled: bool) -> list[Piece]:
        pieces = []
        for item in items:
            if isinstance(item, str):
                pieces.append(Piece(self.habits.spell(item), filled=filled))
            elif isinstance(item, Reference):
                pieces += self._refer(item, self._person(item.role) if item.role else who, filled)
            elif item.mode == "sex":
                pieces += self._expand(item.options[bool(who and who.female)], who, filled)
            else:
                pieces += self._expand(self.habits.choose(item), who, filled or item.mode == "each")
        return pieces

    def _refer(self, reference: Reference, who: Person | None, filled: bool) -> list[Piece]:
        name = reference.name
        if name in FIELDS:
            return [self._field(name, reference.ending, who)]
        if (value := self._value(name, who)) is not None:
            return [Piece(self.habits.spell(value), filled=True)]
        rule = self.grammar.rules[name]
        if reference.each_time:
            return self._expand(self.rng.choice(rule.options), who, True)
        return self._expand(self.habits.choose(rule), who, filled)

    def _field(self, slot: str, ending: str, who: Person | None) -> Piece:
        category, rule = FIELDS[slot]
        entry_date = self.date
        if slot == "B":
            self.date -= datetime.timedelta(self.rng.randrange(1, 15000))
        pieces = self._expand(self.habits.choose(self.grammar.rules[rule]), who, True)
        self.date = entry_date
        text = " ".join("".join(piece.text for piece in pieces).split())
        if who and slot == "G":
            text = who.given = who.given or text
        if who and slot == "S":
            kin = [self.people.get(role) for role in _SAME_SURNAME.get(who.role, "").split()]
            family = next((person.surname for person in kin if person and person.surname), "")
            text = who.surname = who.surname or family or text
            text = self._inflect(text, "female") if who.female else text
        text = self._inflect(text, ending)
        if who is None or category == "date":
            return Piece(text, category, filled=True)
        who.number = who.number or 1 + max(person.number for person in self.people.values())
        return Piece(text, category, who.number, who.role, True)

    def _inflect(self, text: str, ending: str) -> str:
        endings = self.grammar.pairs(f"ending.{ending}")

        def inflected(word: str) -> str:
            found = (word.removesuffix(old) + new for old, new in endings if word.endswith(old))
            return next(found, word)

        return " ".join(map(inflected, text.split(" ")))

    def _value(self, name: str, who: Person | None) -> str | None:
        """The slots that are computed or drawn. None for the name of a rule."""
        rng, date, grammar = self.rng, self.date, self.grammar
        female = bool(who and who.female)
        match name:
            case "first":
                return self.names.draw("female" if female else "male")
            case "saint":
                return self.names.draw("male")
            case "last":
                return self.names.draw("surname")
            case "town":
                return self.names.draw("place")
            case "job":
                return self.names.draw("trade_f" if female else "trade")
            case "d" | "mn" | "y" | "no":
                return str({"d": date.day, "mn": date.month, "y": date.year}.get(name, self.number))
            case "dw" | "do":
                return in_words(grammar, date.day, name == "do")
            case "m" | "ms":
                return grammar.words("months" if name == "m" else "months_short")[date.month - 1]
            case "yw":
                return year_in_words(grammar, max(date.year, 1500))
            case "wd":
                return grammar.words("weekdays")[date.weekday()]
            case "n" | "small" | "big":
                low, high = {"n": (13, 89), "small": (1, 12), "big": (100, 9000)}[name]
                return str(rng.randint(low, high))
            case "nw" | "smallw":
                return in_words(
                    grammar, rng.randint(18, 89) if name == "nw" else rng.randint(2, 12)
                )
        return None
