"""The table of records: its headers, and what is derived from the rows above."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from regesta.base.text import natural_key
from regesta.export.entry_dates import Calendar, out_of_order
from regesta.export.gaps import Gap, find_gaps, number_in
from regesta.export.rows import NO_COLUMN, Cell, Row
from regesta.page.transcript import HEADING, TableForm
from regesta.people.dates import Date

OUT_OF_ORDER = "out of order"
RESERVED_HEADERS = ("page", "record", "confidence", "text", "source")


class Column(NamedTuple):
    """`kind` is column, field or one of the fixed headers. `part` is "", value or gap."""

    header: str
    kind: str
    key: str = ""
    part: str = ""


def in_order(known: Sequence[str], found: Iterable[str]) -> list[str]:
    """Older models list their labels by the alphabet, and further ones are sorted in."""
    extra = sorted(set(found) - set(known))
    return sorted([*known, *extra]) if list(known) == sorted(known) else [*known, *extra]


class RecordTable:
    """`rows` is called twice, so that no table has to fit in memory."""

    def __init__(
        self,
        rows: Callable[[], Iterable[Row]],
        form: TableForm,
        labels: Sequence[str] = (),
        names: Mapping[str, str] | None = None,
    ) -> None:
        self.rows, self.names = rows, names or {}
        self._marks = {mark.casefold() for mark in form.ditto_marks}
        self.gaps: dict[tuple[int, str], Gap] = {}  # by the record's index and the column
        self.dates: list[Date] = []  # by the record's index, like the next
        self.doubtful_dates: set[int] = set()
        self.any_checked = self.any_role = self._any_heading = False
        self._found: set[tuple[str, str]] = set()
        self._dittoed: set[tuple[str, str]] = set()
        self._survey(form.counting)
        found = sorted((key for kind, key in self._found if kind == "column"), key=natural_key)
        self.table_columns = list(dict.fromkeys([*form.columns, *found]))
        self.labels = in_order(labels, (key for kind, key in self._found if kind == "field"))
        self.columns = self._columns(form.counting)

    def _is_ditto(self, text: str) -> bool:
        return bool(text) and all(word in self._marks for word in text.casefold().split())

    @staticmethod
    def _cells(row: Row) -> dict[tuple[str, str], Cell]:
        cells = {("column", name): cell for name, cell in row.cells.items() if name != NO_COLUMN}
        return cells | {("field", label): cell for label, cell in row.field_cells().items()}

    def _survey(self, counting: Sequence[str]) -> None:
        counts: dict[tuple[str, str], list[tuple[int, int | None]]] = {}
        calendars: dict[str, tuple[Calendar, list[int]]] = {}
        index = 0
        for row in self.rows():
            if (volume := row.volume) not in calendars:
                calendars[volume] = Calendar(counting, self._is_ditto), []
            calendar, members = calendars[volume]
            self.any_checked |= bool(row.checked)
            self.any_role |= bool(row.role)
            self._any_heading |= row.role == HEADING
            if row.role == HEADING:
                calendar.turn_to(row.text)
            if row.role:
                continue
            self.dates.append(calendar.date_of(row))
            members.append(index)
            cells = self._cells(row)
            self._found.update(cells)
            self._dittoed.update(key for key, cell in cells.items() if self._is_ditto(cell.text))
            for name in counting:
                number = number_in(row.cells[name].text) if name in row.cells else None
                counts.setdefault((volume, name), []).append((index, number))
            index += 1
        for _, members in calendars.values():
            self.doubtful_dates.update(
                members[n] for n in out_of_order([self.dates[m] for m in members])
            )
        for (_, name), column in counts.items():
            for place, gap in find_gaps([number for _, number in column]):
                self.gaps[column[place][0], name] = gap

    def _columns(self, counting: Sequence[str]) -> list[Column]:
        before = ["page", "record", *(["heading"] if self._any_heading else [])]
        dated = (
            ["iso_date", "iso_date_note"]
            if any(date.month and date.day for date in self.dates)
            else []
        )
        after = [*dated, "confidence", "text", *(["checked"] if self.any_checked else []), "source"]
        taken, middle = {*before, *after}, []
        for kind, keys in (("column", self.table_columns), ("field", self.labels)):
            for key in keys:
                name = self.names.get(key, key) if kind == "column" else key
                parts = [""]
                if (kind, key) in self._dittoed:
                    parts.append("value")
                if kind == "column" and key in counting:
                    parts.append("gap")
                for part in parts:
                    header = f"{name}_{part}" if part else name
                    while header in taken:
                        header += "_"
                    taken.add(header)
                    middle.append(Column(header, kind, key, part))
        return [*(Column(n, n) for n in before), *middle, *(Column(n, n) for n in after)]

    def dated_rows(self) -> Iterator[tuple[Row, Date, bool]]:
        """Each record with its date, and whether that breaks the book's order."""
        records = (row for row in self.rows() if not row.role)
        for index, (row, date) in enumerate(zip(records, self.dates, strict=False)):
            yield row, date, index in self.doubtful_dates

    def records(self) -> Iterator[tuple[Row, list[object]]]:
        """Each record with a value a column: a Cell where it was read, and else plain."""
        volume, heading, index = None, "", 0
        above: dict[tuple[str, str], str] = {}
        for row in self.rows():
            if volume != row.volume:
                volume, heading, above = row.volume, "", {}
            if row.role:
                heading = row.text if row.role == HEADING else heading
                continue
            cells = self._cells(row)
            above |= {k: c.text for k, c in cells.items() if c.text and not self._is_ditto(c.text)}
            # A job may have delivered a page since the survey.
            date = self.dates[index] if index < len(self.dates) else Date()
            fixed = {
                "page": row.page,
                "record": row.number,
                "heading": heading,
                "iso_date": date.iso,
                "iso_date_note": OUT_OF_ORDER if index in self.doubtful_dates else "",
                "confidence": row.confidence,
                "text": row.text,
                "checked": row.checked,
                "source": row.source,
            }
            values: list[object] = []
            for _, kind, key, part in self.columns:
                cell = cells.get((kind, key))
                if kind in fixed:
                    values.append(fixed[kind])
                elif part == "gap":
                    gap = self.gaps.get((index, key))
                    values.append(gap.note if gap else "")
                elif part == "value":
                    values.append(above.get((kind, key), "") if cell and cell.text else "")
                else:
                    values.append(cell or "")
            yield row, values
            index += 1
