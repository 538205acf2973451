"""The table of people: a row for each person of each record."""

from collections.abc import Iterator, Sequence

from regesta.export.entry_dates import is_date
from regesta.export.persons import persons
from regesta.export.rows import Cell, Row
from regesta.people.class_names import kind_of_class
from regesta.people.states import role_and_category

BEFORE, AFTER = ("page", "record", "person", "role"), ("confidence", "checked", "source")
SEPARATOR = "; "


class PeopleTable:
    def __init__(self, labels: Sequence[str]) -> None:
        self.categories = list(dict.fromkeys(role_and_category(label)[1] for label in labels))
        own = (f"{name}_" if name in (*BEFORE, *AFTER) else name for name in self.categories)
        self.headers = [*BEFORE, *own, *AFTER]
        self.keys = [*[""] * len(BEFORE), *self.categories, *[""] * len(AFTER)]  # by column

    def rows(self, row: Row) -> Iterator[list[object]]:
        """What is the whole entry's, as its date or its kind of act, stands beside each person."""
        found = persons(row.fields)
        owned = {id(item) for person in found for item in person.fields}
        common: dict[str, Cell] = {}
        for item in row.fields:
            category = role_and_category(item.label)[1]
            if id(item) not in owned and (is_date(item) or not kind_of_class(category)):
                common.setdefault(category, Cell(item.text, item.confidence, item.checked))
        for person in found:
            cells = dict(common)
            for category, texts in person.values().items():
                own = [f for f in person.fields if role_and_category(f.label)[1] == category]
                least = min(item.confidence for item in own)
                cells[category] = Cell(SEPARATOR.join(texts), least, all(f.checked for f in own))
            checked = (
                "yes"
                if person.checked
                else "partly"
                if any(f.checked for f in person.fields)
                else ""
            )
            yield [
                *(row.page, row.number, person.number, person.role),
                *(cells.get(category, "") for category in self.categories),
                *(person.confidence, checked, row.source),
            ]
