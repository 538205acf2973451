"""The blocks of a sheet: each is one table, or one page or column of running text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from rapidfuzz import fuzz

from regesta.base.arrays import Array
from regesta.entries.sheet import Marked, Sheet, peaks
from regesta.layout.kinds import IN_ENTRIES, Kind
from regesta.table.columns import Column, assign, fit_tables
from regesta.table.survey import numbered_columns

_LEAST_EDGE, _NARROWEST = 0.18, 0.7
_SLACK = 0.5  # edges that are nearer than this are the same
_FEW_EDGES, _SAME_SIZE = 5, 0.1
# Of facing pages' edges or heads. The marker sees a gutter, but hardly whether a table spans it.
_ALIKE = 0.76
_AGREEMENT = 0.7  # of a page's own edges with those of a volume's table


@dataclass
class Block:
    """Running text has no `columns`. `edges` are theirs, from the left."""

    lines: list[Marked]
    columns: Sequence[Column] = ()
    edges: Array = field(default_factory=lambda: np.zeros(0))


def _running_text(lines: list[Marked]) -> Block:
    for line in lines:
        line.column = -1  # a table may have been tried on them
    return Block(lines)


def table_share(lines: Sequence[Marked]) -> float:
    """How much of the entries' writing stands in cells."""
    cells, entries = (
        sum(line.width * line.chance(*kinds) for line in lines)
        for kinds in ((Kind.CELL,), IN_ENTRIES)
    )
    return cells / entries if entries else 0.0


def pages_of(sheet: Sheet, dividers: Array) -> list[list[Marked]]:
    """The lines between each two dividers, without a facing page's sliver."""
    sides = np.searchsorted(dividers, [line.middle for line in sheet.marked])
    pages = (
        [line for line, own in zip(sheet.marked, sides, strict=True) if own == side]
        for side in np.unique(sides)
    )
    whole = (own for own in pages if sum(n.width * (0.5 - n.outside) for n in own) > 0)
    return [[line for line in own if line.outside < 0.5] for own in whole] or [sheet.lines]


def _shared(ours: Array, theirs: Array) -> float:
    """The share of all these edges that the other side has too."""
    near = np.abs(ours[:, None] - theirs) < _SLACK
    return float(near.any(axis=0).sum() + near.any(axis=1).sum()) / (len(ours) + len(theirs))


def _repetition(left: Array, right: Array) -> float:
    """From 0 to 1: how far two pages have the same edges, but for a shift and a change of size."""
    best = 0.0
    for (a, b), (c, d) in product(*(product(own[:2], own[-2:]) for own in (left, right))):
        if a < b and abs(np.log(max(d - c, _NARROWEST) / (b - a))) < _SAME_SIZE:
            best = max(best, _shared(c + (left - a) * (d - c) / (b - a), right))
    return best


def _same_heads(sheet: Sheet, place: float) -> float:
    """From 0 to 1: how alike the heads on the two sides of a place read."""
    heads = sorted((n for n in sheet.marked if n.chance(Kind.HEAD) > 0.5), key=lambda n: n.middle)
    sides = (
        " ".join(n.text for n in heads if (n.middle < place) == left) for left in (True, False)
    )
    return fuzz.token_sort_ratio(*sides) / 100 if heads else 0.0


def _table_dividers(sheet: Sheet, edges: Array) -> Array:
    """The marker's, unless there clearly are two tables of one form, or one across both pages."""
    middles = (edges[1:] + edges[:-1]) / 2
    inner = sheet.dividers[(sheet.dividers > edges[1]) & (sheet.dividers < edges[-2])]
    if len(inner) > 1:
        return sheet.dividers
    near = middles[np.argsort(np.abs(middles - (edges[0] + edges[-1]) / 2))[:2]]
    likeness, place = max(
        (_repetition(edges[edges < x + _SLACK], edges[edges > x - _SLACK]), x)
        for x in (inner if len(inner) else near)
    )
    likeness = max(likeness, _same_heads(sheet, place))
    if len(inner):
        return np.setdiff1d(sheet.dividers, inner) if likeness < _ALIKE else sheet.dividers
    # Equal columns repeat too, but have no empty gutter between them.
    cells = np.searchsorted(edges, [n.middle for n in sheet.lines if n.chance(Kind.CELL) > 0.5])
    is_gutter = np.sum(cells == np.searchsorted(edges, place)) < len(cells) / len(edges) / 2
    return np.sort([*sheet.dividers, place]) if likeness > _ALIKE and is_gutter else sheet.dividers


def _own_edges(edges: Array, dividers: Array, lines: Sequence[Marked]) -> Array:
    """Those between the dividers around the lines, and outer ones where the marker has none."""
    cells = [line for line in lines if line.chance(Kind.CELL, Kind.BODY) > 0.5] or lines
    bounds = np.array([-np.inf, *dividers, np.inf])
    side = np.searchsorted(bounds, np.median([line.middle for line in cells]))
    edges = edges[(edges > bounds[side - 1]) & (edges < bounds[side])]
    before = [line.left for line in cells if (line.middle < edges).all()]
    after = [line.right for line in cells if (line.middle > edges).all()]
    return np.array([*sorted(before[1:])[:1], *edges, *sorted(after[1:])[-1:]])


def own_blocks(sheet: Sheet) -> list[Block]:
    """As this scan alone shows them."""
    blocks, is_table = [], table_share(sheet.lines) > 0.5
    marked, dividers = peaks(sheet.edges, _LEAST_EDGE, _NARROWEST), sheet.dividers
    if is_table and len(marked) > _FEW_EDGES:
        dividers = _table_dividers(sheet, marked)
    for lines in pages_of(sheet, dividers):
        edges = _own_edges(marked, dividers, lines) if is_table else np.zeros(0)
        if len(edges) > 2:
            columns = numbered_columns(np.diff(edges) / sheet.height)
            blocks.append(Block(assign(lines, [edges], columns)[0], columns, edges))
        else:
            blocks.append(_running_text(lines))
    return blocks


def fitted_blocks(sheet: Sheet, columns: Sequence[Column]) -> list[Block]:
    """With these columns; or as running text, if there are none."""
    if not columns:
        return list(map(_running_text, pages_of(sheet, sheet.dividers)))
    tables = fit_tables(sheet, columns)
    members = assign(sheet.lines, tables, columns)
    return [Block(own, columns, edges) for own, edges in zip(members, tables, strict=True) if own]


def agree(blocks: Sequence[Block], others: Sequence[Block]) -> bool:
    """Whether two ways of parting a sheet into columns have most edges in common."""
    ours, theirs = (np.concatenate([block.edges for block in own]) for own in (blocks, others))
    return _shared(ours, theirs) > _AGREEMENT
