"""What a page's own annotation says of its lines: roles, columns and where records begin."""

from collections import Counter
from collections.abc import Sequence

from regesta.corpus.model import ASIDE, HEADING, Line
from regesta.legacy.form import Block
from regesta.table.types import FIRST_LINE, NO_COLUMN, PRINTED, TITLE


def stated_role(line: Line) -> str:
    if TITLE.search(line.line_type) or line.region_type.lower() == HEADING:
        return HEADING
    aside = PRINTED.search(line.line_type) or NO_COLUMN.fullmatch(line.region_type)
    return ASIDE if aside else ""


def take_stated_columns(block: Block, types: Sequence[str]) -> None:
    """`types` are the region types of the columns, from the left."""
    for line in block.lines:
        if line.line.region_type in types:
            line.column = types.index(line.line.region_type)
        elif line.column < 0 and not line.line.role and (line.line.record or line.line.row):
            line.column = (
                0 if not len(block.edges) or line.middle < block.edges[0] else len(block.edges) - 2
            )


def _changes(block: Block, groups: Sequence[str]) -> list[bool]:
    return [not index or groups[index] != groups[index - 1] for index in range(len(block.rows))]


def _usual(values: Sequence[str]) -> str:
    return Counter(values).most_common(1)[0][0]


def stated_starts(block: Block, anchor: int, by_regions: bool) -> list[bool] | None:
    """Whether each row begins a record; None if the page does not say, or says it of too few."""
    lines = [[line.line for line in row.lines] for row in block.rows]
    for name in ("record", "row"):
        groups = [_usual([getattr(line, name) for line in row]) for row in lines]
        if groups and sum(map(bool, groups)) > len(groups) / 2:
            return _changes(block, groups)
    marked = [any(FIRST_LINE.search(line.line_type) for line in row) for row in lines]
    if any(marked) and sum(marked) >= 0.6 * sum(row.has(anchor) for row in block.rows):
        return marked
    return _changes(block, [row.lead.line.region for row in block.rows]) if by_regions else None
