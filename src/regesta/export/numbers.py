"""The numbers in a table's cells, for a spreadsheet to sum and sort."""

import re
from collections import Counter
from decimal import Decimal

from regesta.export.rows import Cell
from regesta.export.table import RecordTable

# A whole number, perhaps in groups of three, and perhaps hundredths after a sign or a currency.
_NUMBER = re.compile(
    r"(?P<whole>[0-9]{1,3}(?:[ .,][0-9]{3}){1,4}|[0-9]{1,15})"
    r"(?:(?: ?[.,] ?|fr?\.? ?)(?P<part>[0-9]{2})|[.,](?P<tenths>[0-9]))?(?: ?(?:fr?|c))?"
)
_AROUND = " .,;-–—\"'«»„“”"


def number_of(text: str) -> Decimal | None:
    """None unless the text is one number. Three digits after a sign are thousands."""
    if not (match := _NUMBER.fullmatch(text.strip(_AROUND))):
        return None
    if (match[0].endswith("c") and not match["part"]) or re.match(r"[^\w.,]*[.,]\d", text):
        return None  # centimes alone, among francs
    whole = re.sub(r"\D", "", match["whole"])
    return Decimal(f"{whole}.{match['part'] or match['tenths'] or 0}")


def number_columns(table: RecordTable) -> dict[int, int]:
    """The columns whose cells are mostly numbers, by their places.

    Each has the place of the column to take the numbers from, in which dittos are resolved.
    """
    sources = {
        (column.kind, column.key): place
        for place, column in enumerate(table.columns)
        if column.kind in ("column", "field") and column.part != "gap"
    }
    own = [n for n, c in enumerate(table.columns) if (c.kind, c.key) in sources and not c.part]
    places = {n: sources[table.columns[n].kind, table.columns[n].key] for n in own}
    votes = Counter[int]()
    for _, values in table.records():
        for place, source in places.items():
            if text := text_of(values[source]):
                votes[place] += -1 if number_of(text) is None else 1
    return {place: source for place, source in places.items() if votes[place] > 0}


def text_of(value: object) -> str:
    return value.text if isinstance(value, Cell) else str(value)
