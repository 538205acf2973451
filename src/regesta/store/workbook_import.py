"""Taking in what was changed in an exported workbook.

A hidden sheet has each row as it went out, so the rows may have been sorted, filtered or deleted,
and only what differs from that sheet counts as a change.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from rapidfuzz import fuzz

from regesta.base.errors import RegestaError
from regesta.base.workbook import Row as SheetRow
from regesta.base.workbook import read_sheets
from regesta.export.fields import Field, fields
from regesta.export.people_table import SEPARATOR
from regesta.export.persons import persons
from regesta.export.rows import text_lines
from regesta.export.workbook import AS_EXPORTED, WORKBOOK_VERSION
from regesta.page.transcript import ReadLine, Transcript, to_json
from regesta.people.states import role_and_category
from regesta.people.text import fold
from regesta.store import edits, exports
from regesta.store.cell_edits import RecordEdits, retype_cell
from regesta.store.imports import Import
from regesta.store.store import Store
from regesta.store.three_way import change_name, merge

_WORKBOOK = 0  # stands for any workbook where `imported` has an export
_KEYS = {"records": ("page", "record"), "people": ("page", "record", "person")}
_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL)!)")
_MANY_EMPTIED = 5  # cells of one column
_SAME_FIELD = 60  # percent: so alike is a field that has been corrected or read again since


@dataclass(frozen=True)
class CellChange:
    place: str  # for messages
    page: str
    record: int
    line_ids: tuple[str, ...]  # of the record, when it was exported
    person: int | None
    kind: str  # column, field, category or text
    key: str
    old: str
    new: str
    book: str = ""  # a later workbook may make the same change again

    @property
    def name(self) -> str:
        return change_name(
            f"cell{self.book}",
            self.page,
            self.record,
            self.person,
            self.kind,
            self.key,
            self.old,
            self.new,
        )


def _as_exported(path: Path, rows: Sequence[SheetRow]) -> list[list[Any]]:
    try:
        (version,), *listed = (
            json.loads("".join(c.strip("|") for c in cells)) for _, cells in rows
        )
    except ValueError:
        raise RegestaError(f"{path}: its hidden sheet “{AS_EXPORTED}” was changed") from None
    if version != WORKBOOK_VERSION:
        raise RegestaError(f"{path}: a newer Regesta exported it; upgrade Regesta")
    return listed


def _is_converted(old: str, new: str) -> bool:
    """A spreadsheet may have made a number of `007` or `3,50`."""
    try:
        return float(old.replace(",", ".")) == float(new) and new == f"{float(new):g}"
    except ValueError:
        return False


def _places(headers: Sequence[str], cells: Sequence[str]) -> dict[str, int]:
    """Of the headers that this row has, in whatever case."""
    folded = [cell.casefold() for cell in cells]
    return {
        name: cells.index(name) if name in cells else folded.index(name.casefold())
        for name in headers
        if name.casefold() in folded
    }


def _sheet_changes(
    title: str, rows: Sequence[SheetRow], sent: Sequence[list[Any]], notes: list[str]
) -> Iterator[CellChange]:
    """`sent` has the columns, each as header, kind and key, and then the rows."""
    (_, columns), *old_rows = sent
    keys, headers = _KEYS[title], [column[0] for column in columns]
    tops = (n for n, (_, cells) in enumerate(rows) if len(_places(keys, cells)) == len(keys))
    top = next(tops, None)
    if top is None:
        notes.append(f"the sheet {title} has lost its columns {', '.join(keys)}, so it is left out")
        return
    places = _places(headers, rows[top][1])
    if lost := [header for header, kind, _ in columns if kind and header not in places]:
        notes.append(f"the sheet {title} has no column {', '.join(lost)} to take changes from")
    before = {tuple(values[: len(keys)]): (ids, values) for _, ids, values in old_rows}
    for number, cells in rows[top + 1 :]:
        now, place = {name: cells[at] for name, at in places.items()}, f"{title}, row {number}"
        key = tuple(now[name] for name in keys)
        if key not in before:
            notes.append(
                f"{place}: it is an added row, or its {', '.join(keys)} changed, so it is left out"
            )
            continue
        ids, values = before.pop(key)  # so a copy of the row counts as added
        person = int(key[2]) if key[2:] else None
        for (header, kind, own), old in zip(columns, values, strict=True):
            if old is None or old == (new := now.get(header, old)):
                continue
            if _is_converted(old, new):
                notes.append(f"{place}: {header} is the same number as “{old}”, so it stays")
            elif _ERROR.fullmatch(new):
                notes.append(f"{place}: {header} shows the error {new}, which is not taken")
            elif kind:
                yield CellChange(
                    place, key[0], int(key[1]), tuple(ids), person, kind, own, old, new
                )
            else:
                notes.append(
                    f"{place}: {header} follows from the other cells, so “{new}” is not taken"
                )


def read_changes(path: Path, notes: list[str]) -> list[CellChange]:
    sheets = read_sheets(path, path.read_bytes(), hidden=True)
    if AS_EXPORTED not in sheets:
        raise RegestaError(
            f"{path}: it lacks the hidden sheet “{AS_EXPORTED}”, which tells what was changed; "
            "export a new workbook, and copy your cells into that"
        )
    listed, changes = _as_exported(path, sheets[AS_EXPORTED]), list[CellChange]()
    for title in _KEYS:
        if title in sheets:
            changes += _sheet_changes(
                title, sheets[title], [r for r in listed if r[0] == title], notes
            )
        elif any(row[0] == title for row in listed):
            notes.append(f"it has no sheet {title} any more")
    book = next((row[1] for row in listed if row[0] == "id"), "")
    return [replace(change, book=book) for change in changes]


def _values(text: str) -> list[str]:
    return [value.strip() for value in text.split(SEPARATOR.strip()) if value.strip()]


def _differences(change: CellChange) -> Iterator[tuple[str, str]]:
    """Pairs of an old and a new value, of which one may be empty."""
    old, new = _values(change.old), _values(change.new)
    old, new = (
        list((Counter(old) - Counter(new)).elements()),
        list((Counter(new) - Counter(old)).elements()),
    )
    while old and new:
        pair = max(
            ((a, b) for a in old for b in new), key=lambda p: SequenceMatcher(None, *p).ratio()
        )
        old.remove(pair[0])
        new.remove(pair[1])
        yield pair
    yield from ((value, "") for value in old)
    yield from (("", value) for value in new)


@dataclass
class _Record:
    """A record in working copies of its pages: each page's transcript, with its number there."""

    parts: list[tuple[Transcript, int]]
    notes: list[str] = field(default_factory=list)

    @property
    def lines(self) -> list[ReadLine]:
        return [line for page, number in self.parts for line in edits.record_of(page, number)]

    def cell(self, change: CellChange) -> list[ReadLine]:
        if change.kind == "text":
            return text_lines(self.lines)
        return [line for line in self.lines if line.column == change.key]

    def write(self, change: CellChange, text: str) -> None:
        if lines := self.cell(change):
            retype_cell(lines, text)
        elif text:
            edits.fill_cell(*self.parts[0], change.key if change.kind == "column" else "", "", text)

    def _field(self, change: CellChange, value: str) -> Field | None:
        """The field that went out as `value`. Of like ones, the row's own person's."""
        found = list(fields(self.lines))
        own = [f for p in persons(found) if p.number == change.person for f in p.fields]

        def likeness(item: Field) -> tuple[float, bool]:
            name = item.label if change.kind == "field" else role_and_category(item.label)[1]
            score = fuzz.ratio(fold(item.text), fold(value)) if name == change.key else 0
            return score + 20 * (item in own and score > 0), item.text == value

        best = max(found, key=likeness, default=None)
        return best if best and likeness(best)[0] >= _SAME_FIELD else None

    def _new_label(self, change: CellChange, labels: Sequence[str]) -> str:
        roles = [p.role for p in persons(list(fields(self.lines))) if p.number == change.person]
        with_role = f"{roles[0]}.{change.key}" if roles else ""
        has_roles = (
            any(role_and_category(label)[0] for label in labels) and change.key not in labels
        )
        return with_role if roles and roles[0] and has_roles else change.key

    def change_field(self, change: CellChange, old: str, new: str, labels: Sequence[str]) -> None:
        editing, item = RecordEdits(self.lines), self._field(change, old) if old else None
        if item and item.text not in (old, new) and item.checked:
            self.notes.append(f"{change.place}: “{new}” replaces the correction “{item.text}”")
        if item and new:
            editing.replace(item, new, change.person)
        elif item:
            editing.remove(item)
        elif new and not editing.add(label := self._new_label(change, labels), new, change.person):
            edits.fill_cell(*self.parts[0], "", label, new)
            typed = next(line for line in self.lines if line.typed and line.text == new)
            for word in typed.words:
                word.person = change.person


def _parts(store: Store, change: CellChange) -> list[tuple[int, int]]:
    """Today's record with most of the lines that went out: its pages, with its number on each."""
    page = store.page_named(change.page) or next(
        (p for p in store.pages() if change.page in p.origin.images), None
    )
    if page is None:
        raise RegestaError(f"there is no page {change.page}")
    best, most = None, 0
    for row, lines in store.entries(page):
        shared = len({line.id for line in lines if line.page == change.page} & set(change.line_ids))
        if not row.role and (
            shared > most or (not change.line_ids and row.number == change.record)
        ):
            best, most = row, shared
    if best is None:
        raise RegestaError(f"{change.page} no longer has the record {change.record}")
    owners = (store.page_named(name) or page for name in best.parts)
    return list(
        dict.fromkeys((owner.id, n) for owner, n in zip(owners, best.parts.values(), strict=True))
    )


def _without_cleared_columns(
    taking: Import, path: Path, changes: Sequence[CellChange], notes: list[str]
) -> list[CellChange]:
    """A column may have been cleared only to get it out of sight, so that takes a confirmation."""
    emptied = Counter(c.key or c.kind for c in changes if not c.new)
    left_out = set()
    for key, count in emptied.items():
        loss = f"it would empty {count} cells of {taking.store.names.get(key, key)}"
        if count >= _MANY_EMPTIED and not taking.confirm(f"{path}: {loss}"):
            notes.append(f"{loss}, which is left out; if that is meant, import it with --yes")
            left_out.add(key)
    return [c for c in changes if c.new or (c.key or c.kind) not in left_out]


def take_workbook(taking: Import, path: Path) -> tuple[set[str], int]:
    """Returns the names of the pages that changed, and the number of their changed lines."""
    store, notes = taking.store, list[str]()
    changes = read_changes(path, notes)
    taken = exports.imported_changes(store, _WORKBOOK)
    changes = [change for change in changes if change.name not in taken]
    changes = _without_cleared_columns(taking, path, changes, notes)
    with store.writing():
        placed = []
        # The whole text comes first, since it still has the old words of a cell that was changed.
        for change in sorted(changes, key=lambda change: change.kind != "text"):
            try:
                placed.append((change, _parts(store, change)))
            except RegestaError as error:
                notes.append(f"{change.place}: {error}, so “{change.new}” is not taken")
        now = {page: store.transcript(page) for _, parts in placed for page, _ in parts}

        def records(pages: dict[int, Transcript]) -> list[tuple[CellChange, _Record]]:
            return [
                (c, _Record([(pages[page], n) for page, n in parts], notes)) for c, parts in placed
            ]

        # As far as the changed cells go, `base` is the page as it went out.
        base = {number: page.copy() for number, page in now.items()}
        for change, record in records(base):
            if change.kind in ("column", "text"):
                record.write(change, change.old)
        theirs = {number: page.copy() for number, page in base.items()}
        by_field = []
        for change, record in records(theirs):
            if change.kind in ("column", "text"):
                record.write(change, change.new)
            else:
                by_field += [(change, record, *pair) for pair in _differences(change)]
        # A value that moves to another column must leave its own first.
        for change, record, old, new in sorted(by_field, key=lambda item: not item[2]):
            record.change_field(change, old, new, store.fact("labels", []))
        count, changed = 0, {}
        for number, page in now.items():
            before, merged = to_json(page), merge(base[number], theirs[number], page)
            count, notes = count + len(merged.lines), notes + merged.conflicts
            if to_json(page) != before:
                changed[number] = page
        if changed:
            taking.edit = store.correct(changed, taking.what, taking.edit)
            exports.note_import(store, _WORKBOOK, taking.edit, [c.name for c, _ in placed], False)
    taking.notes += [f"{path}: {note}" for note in dict.fromkeys(notes)]
    return {store.page(number).name for number in changed}, count
