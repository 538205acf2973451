"""What a page's own annotation says of its lines: their kinds, columns and records."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import ASIDE, HEADING, Line
from regesta.entries.blocks import Block
from regesta.entries.form import Form
from regesta.entries.rows import Row
from regesta.layout.kinds import IN_ENTRIES, Kind
from regesta.table.types import FIRST_LINE, MARGINAL, NO_COLUMN, PRINTED, TITLE, is_checked_column

_OVERRULED = 0.1  # the odds that a line which was drawn into a column is no cell after all
_ASIDES = (Kind.HEAD, Kind.NOTE, Kind.OUTSIDE)


def _stated_kinds(line: Line, form: Form, in_table: bool) -> Sequence[Kind]:
    if in_table and is_checked_column(line):
        return IN_ENTRIES
    if TITLE.search(line.line_type) or line.region_type.lower() == HEADING:
        return (Kind.HEADING,)
    # In running text, print is a form's words, which belong to the entry.
    if line.line_type == ASIDE or (in_table and PRINTED.search(line.line_type)):
        return _ASIDES
    if not in_table and (MARGINAL.match(line.region_type) or line.region_type == form.margin):
        return (Kind.MARGIN,)
    if NO_COLUMN.fullmatch(line.region_type) and line.region_type not in form.types:
        return _ASIDES
    # An editor's table has rows for its head too.
    is_entry = (line.record and not line.row) or FIRST_LINE.search(line.line_type)
    return IN_ENTRIES if is_entry else list(Kind)


def with_stated_kinds(kinds: Array, rows: Sequence[Row], form: Form) -> Array:
    """The chances `kinds` of the rows' lines, less what their types rule out."""
    allowed = np.zeros_like(kinds)
    placed = ((line.line, bool(row.block.columns)) for row in rows for line in row.lines)
    for own, (line, in_table) in zip(allowed, placed, strict=True):
        own[list(_stated_kinds(line, form, in_table))] = 1
        if line.region_type in form.types:
            own[list(_ASIDES)] *= _OVERRULED
    chances = (kinds + np.finfo(np.float32).eps) * allowed
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


def take_stated_columns(block: Block, types: Sequence[str]) -> None:
    """`types` are the region types of the columns, from the left."""
    for line in block.lines if len(block.columns) == len(types) else ():
        if line.line.region_type in types:
            line.column = types.index(line.line.region_type)


def _changes(groups: Sequence[str]) -> list[bool]:
    return [not index or group != groups[index - 1] for index, group in enumerate(groups)]


def _usual(lines: Sequence[Line], name: str) -> str:
    lengths: Counter[str] = Counter()
    for line in lines:
        lengths[getattr(line, name)] += 1 + len("".join(line.words))
    return str(lengths.most_common(1)[0][0])


def stated_starts(
    rows: Sequence[Sequence[Line]], guessed: Sequence[bool], by_regions: bool
) -> list[bool] | None:
    """Whether each row of text begins a record; None if the page does not say, or of too few."""
    for name in ("record", "row"):
        groups = [_usual(lines, name) for lines in rows]
        if sum(map(bool, groups)) > len(groups) / 2:
            return _changes(groups)
    marked = [any(FIRST_LINE.search(line.line_type) for line in lines) for lines in rows]
    if sum(marked) > sum(guessed) / 2:
        return marked
    # Found lines have no regions, and a layout program may put a whole page into one.
    regions = [_usual(lines, "region") for lines in rows]
    return _changes(regions) if by_regions and len(set(regions)) > 1 else None


def regions_are_records(pages: Sequence[Sequence[Sequence[Line]]], blocks: int) -> bool:
    """Whether regions stand one above another, several to each of the `blocks`.

    `pages` have the lines of each row of text.
    """
    regions = [[_usual(lines, "region") for lines in rows] for rows in pages]
    count, changes = (
        sum(map(of, regions)) for of in (lambda r: len({*r}), lambda r: sum(_changes(r)))
    )
    return 1.5 * blocks < count < sum(map(len, regions)) / 2 and changes < 1.2 * count
