"""What a page's own annotation says of its lines: roles, columns and where records begin."""

import re
from collections import Counter
from collections.abc import Sequence

from regesta.corpus.model import ASIDE, HEADING, Line
from regesta.table.form import Block
from regesta.table.survey import NO_COLUMN

_FIRST = re.compile(r"first|start|begin|incipit|d[ée]but|premi[eè]re|anfang|inicio", re.IGNORECASE)
_HEADING = re.compile(r"heading|main.?date|month|mois|rubri|titre|title(?!page)", re.IGNORECASE)
_PRINTED = re.compile(r"print|imprim|druck|aside", re.IGNORECASE)
_MOST_REGION_LINES = 20  # a region with more is a block of text, not a record


def stated_role(line: Line) -> str:
    if _HEADING.search(line.line_type) or line.region_type.lower() == HEADING:
        return HEADING
    aside = _PRINTED.search(line.line_type) or NO_COLUMN.fullmatch(line.region_type)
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
    marked = [any(_FIRST.search(line.line_type) for line in row) for row in lines]
    if any(marked) and sum(marked) >= 0.6 * sum(row.has(anchor) for row in block.rows):
        return marked
    return _changes(block, [row.lead.line.region for row in block.rows]) if by_regions else None


def regions_are_records(blocks: Sequence[Block]) -> bool:
    """Whether regions stand one above another, each with a few lines."""
    sizes = [Counter(row.lead.line.region for row in block.rows) for block in blocks if block.rows]
    changes = sum(
        sum(_changes(block, [row.lead.line.region for row in block.rows])) for block in blocks
    )
    counts = [count for regions in sizes for count in regions.values()]
    return (
        len(counts) >= 1.8 * len(sizes)
        and changes < 1.2 * len(counts)
        and sum(1 < count <= _MOST_REGION_LINES for count in counts) > 0.6 * len(counts)
    )
