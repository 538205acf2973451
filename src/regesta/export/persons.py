"""A record's fields, person by person."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from regesta.export.fields import Field
from regesta.people.class_names import kind_of_class, kinds_together
from regesta.people.grouping import NAMES
from regesta.people.states import role_and_category
from regesta.people.text import fold


@dataclass
class Person:
    number: int
    role: str
    fields: list[Field] = field(default_factory=list)

    def values(self) -> dict[str, list[str]]:
        """By category. What the entry repeats, as its margin note does, stands once."""
        values: dict[str, dict[str, str]] = {}
        for item in self.fields:
            values.setdefault(role_and_category(item.label)[1], {}).setdefault(
                fold(item.text), item.text
            )
        return {category: list(texts.values()) for category, texts in values.items()}

    def of_kind(self, kind: str) -> list[str]:
        """The values of the categories that are like a starting one, whatever they are called."""
        values = self.values()
        kinds = kinds_together(list(map(kind_of_class, values)))
        return [
            t
            for own, texts in zip(kinds, values.values(), strict=True)
            if own == kind
            for t in texts
        ]

    @property
    def confidence(self) -> float:
        """That of the least sure name."""
        names = [f for f in self.fields if _kind(f) in NAMES]
        return min(f.confidence for f in names or self.fields)

    @property
    def checked(self) -> bool:
        return all(item.checked for item in self.fields)


def _kind(item: Field) -> str:
    return kind_of_class(role_and_category(item.label)[1])


def _as_labelled(fields: Sequence[Field]) -> list[list[int]]:
    """The fields of each person, by their places. A field that no labeller has seen goes with its
    role, or else with the person before, unless it repeats that person's name."""
    groups: dict[object, list[int]] = {}
    last: object = None
    is_grouped = any(item.person for item in fields)
    for n, item in enumerate(fields):
        is_name = _kind(item) in NAMES
        if "." in item.label and not item.person:
            key: object = next(
                (k for k, g in groups.items() if fields[g[0]].role == item.role), item.role
            )
        elif item.person:
            key = item.page, item.person
            if key not in groups and groups and item.page != fields[0].page:
                # What a page's end cut off from a person: a role's later fields, or no name.
                same = [
                    k
                    for k, g in groups.items()
                    if "." in item.label and fields[g[0]].role == item.role
                ]
                own = [f for f in fields if (f.page, f.person) == key]
                key = same[-1] if same else key if any(_kind(f) in NAMES for f in own) else last
        elif _kind(item) == "date" or (is_grouped and not _kind(item)):
            continue
        elif last is None or (is_name and any(fields[k].label == item.label for k in groups[last])):
            key = n
        else:
            key = last
        groups.setdefault(key, []).append(n)
        last = key
    return list(groups.values())


def persons(fields: Sequence[Field]) -> list[Person]:
    """Numbered in the order of their first mention. Where a person has regrouped fields, the
    numbers stay those that they saw, and a field that they gave 0 is nobody's."""
    # A place or a trade is no person by itself. Of classes with unknown names, one cannot tell.
    groups = [
        group
        for group in _as_labelled(fields)
        if any(fields[n].role or _kind(fields[n]) in NAMES for n in group)
        or any(fields[n].person and not _kind(fields[n]) for n in group)
    ]
    numbers = {n: number for number, group in enumerate(groups, 1) for n in group}
    found: dict[int, Person] = {}
    for n, item in enumerate(fields):
        if number := numbers.get(n, 0) if item.chosen_person is None else item.chosen_person:
            person = found.setdefault(number, Person(number, ""))
            person.fields.append(item)
            if not person.role and (numbers.get(n) == number or "." in item.label):
                person.role = item.role
    return [found[number] for number in sorted(found)]
