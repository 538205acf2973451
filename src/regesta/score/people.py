"""Field F1 and person F1. Case, accents, blanks and punctuation do not count."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from regesta.people.text import fold
from regesta.score.metrics import percent


@dataclass
class Matches:
    """Items are matched one to one within a page, wherever on it they stand."""

    wanted: Counter[str] = field(default_factory=Counter)  # by class, like the next two
    found: Counter[str] = field(default_factory=Counter)
    right: Counter[str] = field(default_factory=Counter)

    def add_fields(self, true: Iterable[tuple[str, str]], read: Iterable[tuple[str, str]]) -> None:
        """A page's fields, each as its class and its text."""
        wanted, found = (
            Counter((label, fold(text)) for label, text in side) for side in (true, read)
        )
        for total, items in (
            (self.wanted, wanted),
            (self.found, found),
            (self.right, wanted & found),
        ):
            total.update(label for label, _ in items.elements())

    def add_persons(self, true: Iterable[tuple[str, str]], read: Iterable[tuple[str, str]]) -> None:
        """A page's persons, each as surname and given names. Both must be right."""
        self.add_fields(
            *(
                [("person", f"{surname}0{given}") for surname, given in side]
                for side in (true, read)
            )
        )

    def f1(self, label: str | None = None) -> float:
        wanted, found, right = (
            counts[label] if label else counts.total()
            for counts in (self.wanted, self.found, self.right)
        )
        return percent(2 * right, wanted + found)
