"""A register's form: all that is known of its layout, and how that sorts a page's lines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise, takewhile
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned
from regesta.base.logistic import chance
from regesta.corpus import order
from regesta.corpus.model import ASIDE, HEADING, Line, Points
from regesta.legacy import rows as evidence
from regesta.legacy.frame import Frame
from regesta.legacy.numbering import entry_number, with_numbers
from regesta.legacy.rows import Row, find_rows, folded, likeness
from regesta.table.columns import Column, assign, fit_tables
from regesta.table.placed import Placed

_SAME_TEXT = 0.8
_ONE_ROW = 0.9  # in distances between lines
_HEAD_DEPTH = 3.0  # the most by which a head goes on below a column's title
_MARGIN = 0.15  # a block with less of the fullest one's writing than this is a margin


@dataclass
class Block:
    """One table, or one column of running text."""

    edges: Array
    rules: Array
    lines: list[Placed]
    rows: list[Row] = field(default_factory=list)  # without the asides


@dataclass
class Arrangement:
    """Lines in reading order, with `column`, `role` and `record` set. Records count from 1."""

    lines: list[Line]
    continues: bool  # the first record began on the page before
    columns: list[tuple[str, Points]]

    def set_specks_aside(self, counting: str) -> None:
        """A sign or two make no record, unless the column `counting` has room for their number."""
        inside = (line for line in self.lines if line.record)
        records = [list(lines) for _, lines in groupby(inside, lambda line: line.record)]
        own = ([" ".join(n.words) for n in lines if n.column == counting] for lines in records)
        numbers = [None, *(entry_number(texts[0]) if texts else None for texts in own), None]
        for index, lines in enumerate(records):
            before, number, after = numbers[index : index + 3]
            counts = number is not None and (number - 1 == before or number + 1 == after)
            slight = len(lines) < 3 and all(len("".join(line.words)) <= 3 for line in lines)
            if slight and not counts and not (self.continues and index == 0):
                for line in lines:
                    line.record, line.column, line.role = "", "", ASIDE


@dataclass(frozen=True)
class Form:
    """`records` is `rows` (each is a record), `blocks` (each is) or `learned` (by the weights)."""

    columns: tuple[Column, ...] = ()
    pages: int = 0  # that it was learned from
    types: tuple[str, ...] = ()  # the columns' region types, where the pages state them
    by_regions: bool = False  # whether a drawn region is a record
    anchor: int = -1  # the column that has one entry a record
    counting: tuple[int, ...] = ()
    printed: tuple[str, ...] = ()  # the form's own text, folded
    headings: tuple[str, ...] = ()
    heading_weights: tuple[float, ...] = evidence.HEADING_PRIOR
    records: str = "rows"
    openings: Mapping[str, float] = field(default_factory=dict)  # first words' log odds
    start_weights: tuple[float, ...] = ()
    top_weights: tuple[float, ...] = ()  # for a row that has none above it

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @classmethod
    def read(cls, path: Path) -> "Form":
        content = read_versioned(path, "form")
        try:
            stored = {name: content[name] for name in cls.__dataclass_fields__}
            return cls(**stored | {"columns": tuple(Column(**c) for c in stored["columns"])})
        except (KeyError, TypeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None

    def blocks(self, frame: Frame) -> list[Block]:
        """The page's lines by table and column. Those in a margin get the column -1."""
        if self.columns:
            tables = fit_tables(frame, self.columns)
            members = assign(frame.lines, tables, self.columns)
        else:
            placed = {id(line.line): line for line in frame.lines}
            groups = order.columns([line.line for line in frame.lines])
            members = [[placed[id(line)] for line in group] for group in groups]
            tables = [np.zeros(0)] * len(members)
            masses = [sum(line.right - line.left for line in lines) for lines in members]
            for lines, mass in zip(members, masses, strict=True):
                for line in lines:
                    line.column = 0 if mass > _MARGIN * max(masses) else -1
        return [
            Block(edges, frame.set_levels(lines), lines)
            for edges, lines in zip(tables, members, strict=True)
            if lines
        ]

    def _is_printed(self, line: Placed) -> bool:
        rival = max(_SAME_TEXT, likeness(line.text, self.headings))
        return len(folded(line.text)) > 2 and likeness(line.text, self.printed) > rival

    def entry_levels(self, lines: Sequence[Placed]) -> list[float]:
        """Of the entries' numbers, if the form has any."""
        counted = (n for n in lines if n.column == self.anchor and self.anchor in self.counting)
        return [n.level for n in counted if entry_number(n.text) is not None]

    def head_limit(self, lines: Sequence[Placed]) -> float:
        """The level above which a table's head may be. A first number shows where it ends."""
        levels, entries = [line.level for line in lines] or [0.0], self.entry_levels(lines)
        depth = max(3, (0.4 if entries else 0.2) * float(np.ptp(levels)))
        return min([*entries, min(levels) + depth]) - 0.6

    def asides(self, block: Block) -> list[Placed]:
        """The margins, and the table's head, which goes as far down as most lines are printed."""
        inside = sorted((n for n in block.lines if n.column >= 0), key=lambda line: line.level)
        entries, limit = self.entry_levels(inside), self.head_limit(inside)
        top = [line for line in inside if line.level < limit]
        printed = list(map(self._is_printed, top))
        votes = [1 if p else -0.6 * (len(n.text) > 3) for n, p in zip(top, printed, strict=True)]
        count = int(np.argmax(np.cumsum([0, *votes])))
        # What stands over the first number in its column is that column's title, known or not.
        titles = [n for n in top if entries and n.column == self.anchor and n.text[:1].isalpha()]
        ends = [line.level + 0.3 for line in (*top[:count], *titles)]
        if titles:  # whose box the next rule closes
            ends.append(evidence.rule_below(block.rules, titles[-1].level, _HEAD_DEPTH))
        head = max(ends, default=-np.inf)
        found = [
            line
            for line, known in zip(top, printed, strict=True)
            if known or (line.level < head and likeness(line.text, self.headings) < _SAME_TEXT)
        ]
        return found + [line for line in block.lines if line.column < 0]

    def heading_rows(self, rows: Sequence[Row]) -> list[Row]:
        found = evidence.heading_evidence(rows, self.anchor, self.headings)
        chances = chance(found, self.heading_weights)
        # A date on an entry's last line is short and alone too.
        chances *= (found[:, evidence.SET_APART] > 0) | (found[:, evidence.LIKE_KNOWN] > 0.8)
        return [row for row, p in zip(rows, chances, strict=True) if p > 0.5]

    def notes_above(self, rows: Sequence[Row]) -> list[Placed]:
        """Such as a leaf's number: it stands over the first entry, where no such text belongs."""
        if not (rows and self.columns):
            return []
        spine = evidence.fullest_column([line for row in rows for line in row.lines])
        above = takewhile(lambda row: not (row.has(spine) or row.has(self.anchor)), rows)
        lines = [line for row in above for line in row.lines]
        odd = sum(not self.columns[line.column].suits(line.text) for line in lines)
        narrow = len({line.column for line in lines}) <= len(self.columns) / 2
        return lines if narrow and odd > len(lines) / 3 else []

    def starts(self, rows: Sequence[Row]) -> list[bool]:
        """Whether each row of a block, headings apart, begins a record."""
        if self.records != "learned" or not rows:
            return [self.records == "rows" or not index for index in range(len(rows))]
        own = evidence.own_evidence(rows, len(self.columns), self.openings)
        both = np.hstack([own[1:], evidence.context_evidence(rows, len(self.columns))])
        begins = [bool(chance(own[0], self.top_weights) > 0.5)]
        begins += (chance(both, self.start_weights) > 0.5).tolist()
        if self.anchor in self.counting:
            begins = with_numbers(rows, begins, self.anchor)
        for index, (above, row) in enumerate(pairwise(rows), 1):
            # A line that slopes can fall into two rows, which are still the start of one record.
            twice = begins[index - 1] and row.lead.level - above.lead.level < _ONE_ROW
            if twice and not {n.column for n in above.lines} & {n.column for n in row.lines}:
                begins[index] = False
        return begins

    def sort_block(self, block: Block) -> None:
        """Sets the lines' roles, unless they are stated, and the block's rows."""
        lines = [line.line for line in block.lines]
        stated = any(line.role == ASIDE for line in lines)
        for line in [n for n in block.lines if n.column < 0] if stated else self.asides(block):
            line.line.role = line.line.role or ("" if line.line.record else ASIDE)
        if not any(line.role == HEADING or line.record for line in lines):
            rows = find_rows([n for n in block.lines if not n.line.role], block.rules)
            for row in self.heading_rows(rows):
                for line in row.phrase():
                    line.line.role = HEADING
        if not any(line.record or line.row for line in lines):
            rows = find_rows([n for n in block.lines if not n.line.role], block.rules)
            for line in self.notes_above(rows):
                line.line.role = ASIDE
        block.rows = find_rows([n for n in block.lines if not n.line.role], block.rules)

    def arrange(self, frame: Frame, blocks: Sequence[Block], begins: Sequence[bool]) -> Arrangement:
        """`begins` says of each row of the sorted `blocks` whether it begins a record."""
        flags, count = iter(begins), 0
        places: list[tuple[tuple[int, float, int, int, float], Line]] = []
        for number, block in enumerate(blocks):
            top = -np.inf
            for index, row in enumerate(block.rows):
                if next(flags) or not count:
                    count, top = count + 1, row.lead.level
                for line in row.lines:
                    line.line.record = line.line.record or str(count)
                    line.line.column = self.columns[line.column].name if self.columns else ""
                    height = index + (line.level - row.lead.level) * (
                        line.column != row.lead.column
                    )
                    places.append(
                        ((number, top, line.column, round(3 * height), line.left), line.line)
                    )
            for line in (line for line in block.lines if line.line.role):
                line.line.record = ""
                places.append(((number, line.level, -1, 0, line.left), line.line))
        outlines = [
            (column.name, frame.outline(left, right))
            for block in blocks
            for column, left, right in zip(self.columns, block.edges, block.edges[1:], strict=False)
        ]
        lines = [line for _, line in sorted(places, key=lambda place: place[0])]
        return Arrangement(lines, bool(begins) and not begins[0], outlines)
