"""Which of a record's fields are of one person."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np
from rapidfuzz import fuzz

from regesta.base.arrays import Array

NAMES = ("given", "surname", "name")  # `name` is a whole name in one field
_SAME_NAME = 70  # percent: the margin repeats a name, and either may be misread
_SECOND_SURNAME = 0.85  # the network must be so sure of one


@dataclass(frozen=True)
class Item:
    kind: str  # the starting category that the field's class is like
    role: str  # as its class gives it
    text: str  # folded


@dataclass
class _Person:
    role: str
    members: list[int] = field(default_factory=list)


def _other_names(item: Item, known: Sequence[Item]) -> int:
    """How many names of the item's kind a person has, if none of them is the item's."""
    names = {other.text for other in known if other.kind == item.kind and item.kind in NAMES}
    alike = (fuzz.partial_ratio(item.text, name) >= _SAME_NAME for name in names)
    return 0 if any(alike) else len(names)


def group(items: Sequence[Item], links: Array, repeated: Collection[str]) -> list[int]:
    """Each field's person, from 1. `links` are the network's. Fields whose classes give one role
    are of one person, unless the role is among the `repeated`, as that of witnesses is."""
    persons: list[_Person] = []
    numbers = []
    for n, item in enumerate(items):
        scores = [-1.0] * len(persons) + [float(links[n, n])]
        for number, person in enumerate(persons):
            others = _other_names(item, [items[member] for member in person.members])
            # A person may have two surnames, but not two sets of given names.
            is_other = others > (item.kind == "surname")
            if item.role and item.role == person.role:
                if item.role not in repeated or not is_other:
                    scores[number] = 2.0 + number  # the last of that role
            elif not item.role and not is_other:
                link = float(links[n, person.members].sum())
                scores[number] = link if not others or link > _SECOND_SURNAME else -1.0
        best = int(np.argmax(scores))
        if best == len(persons):
            persons.append(_Person(item.role))
        persons[best].members.append(n)
        numbers.append(best + 1)
    return numbers
