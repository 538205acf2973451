"""A register: one clerk's formula, one parish's names, and dates in order."""

import datetime
import itertools
import random
from collections.abc import Iterator

from local.generators.entries.grammar import LANGUAGES, grammar
from local.generators.entries.names import Lists, Names
from local.generators.entries.text import Entry, Text
from local.generators.entries.writer import Habits, Writer

PROSE = ("baptism", "birth", "marriage", "burial", "death", "act")
TABLES = ("index", "census", "acts", "baptisms", "marriages", "burials")
KINDS = PROSE + TABLES


class Book:
    """The same arguments give the same book. What is not given is drawn.

    A book of a kind in TABLES has `columns`, and its entries have `cells`. A `printed` book never
    departs from its formula. `more` holds further names, by the kinds of names.py.
    """

    def __init__(
        self,
        seed: int,
        language: str | None = None,
        kind: str | None = None,
        printed: bool = False,
        more: Lists | None = None,
    ) -> None:
        self.rng = rng = random.Random(seed)
        self.language = language or rng.choice(LANGUAGES)
        self.kind = kind or rng.choice(KINDS)
        late = printed or self.kind in ("birth", "death", "census")
        self.start = datetime.date(rng.randint(1800 if late else 1560, 1935), 1, 1)
        self.start += datetime.timedelta(rng.randrange(365))
        rules = grammar(self.language)
        self.habits = Habits(rules, rng, self.start.year, 0 if printed else 0.06)
        self.names = Names(self.language, rng, more or {})
        writer = Writer(self.habits, self.names, 0, self.start)
        self.title = writer.write(f"<title_{self.kind}> [<DY>]").text
        layout = rng.choice(rules.lines[f"table.{self.kind}"]) if self.kind in TABLES else ""
        columns = [column.split("::") for column in layout.split(";;") if column]
        self.columns = tuple(writer.write(title).text for title, _ in columns)
        self._cells = [cell for _, cell in columns]

    def entries(self) -> Iterator[Entry]:
        """Without end."""
        rng, date = self.rng, self.start
        pace, monthly = rng.choice((0.7, 3, 9)), rng.random() < 0.5
        for number in itertools.count(rng.choice((1, rng.randint(1, 400)))):
            before = date
            date = min(date + datetime.timedelta(int(rng.expovariate(1 / pace))), _LAST_DAY)
            writer, heading = Writer(self.habits, self.names, number, date), Text()
            if date.year != before.year:
                heading = writer.write("<new_year>")
            elif date.month != before.month and monthly:
                heading = writer.write("<DM>")
            if self._cells:
                yield Entry(number, date, heading, cells=tuple(map(writer.write, self._cells)))
                continue
            body, margin = writer.write(f"<{self.kind}>"), writer.write(f"<margin_{self.kind}>")
            signatures = tuple(
                rng.choice((f"{who.given} ", f"{who.given[:1]}. ", "")) + who.surname
                for who in writer.people.values()
                if who.given and who.surname and who.role not in ("child", "deceased")
                if who.role == "officiant" or rng.random() < 0.5
            )
            yield Entry(number, date, heading, body, margin, signatures)


_LAST_DAY = datetime.date(1999, 12, 31)
