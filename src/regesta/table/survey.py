"""Learning a table's columns: from the types that its pages state, or from each page's edges."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.base.text import natural_key
from regesta.table.columns import Column, Upright, assign, crossings_at, fit_tables, rules_at
from regesta.table.placed import KINDS, MARK, Placed, kind_of
from regesta.table.types import NO_COLUMN, is_checked_column


def _by_type(page: Upright) -> dict[str, list[Placed]]:
    lines = defaultdict(list)
    for line in page.lines:
        name = line.line.region_type
        if is_checked_column(line.line) or (name and not NO_COLUMN.fullmatch(name)):
            lines[name].append(line)
    return lines


def stated_columns(uprights: Sequence[Upright]) -> list[str]:
    """The region types that stand side by side, from the left."""
    pages = [typed for typed in map(_by_type, uprights) if len(typed) > 1]
    counts = Counter(name for typed in pages for name, lines in typed.items() for _ in lines)
    checked = {n.line.column for page in uprights for n in page.lines if is_checked_column(n.line)}
    names: list[str] = []
    for name, count in counts.most_common():
        covered = 0
        for typed in (typed for typed in pages if name in typed):
            middles = np.array([line.middle for line in typed[name]])
            others = [typed[other] for other in names if other in typed]
            under = [crossings_at(lines, middles) > 0.3 * len(lines) for lines in others]
            covered += int(np.any(under, axis=0).sum())
        if name in checked or (covered < count / 2 and count >= min(len(pages), 3)):
            names.append(name)
    before: Counter[tuple[str, str]] = Counter()
    for typed in pages:
        firsts = {n: np.quantile([line.middle for line in typed[n]], 0.2) for n in typed}
        before.update((a, b) for a in firsts for b in firsts if firsts[a] < firsts[b])
    names.sort(key=natural_key)
    ordered = sorted(names, key=lambda n: sum(before[m, n] > before[n, m] for m in names))
    return ordered if len(ordered) > 1 else []


def _refined(pages: Sequence[Upright], columns: Sequence[Column], named: bool) -> list[Column]:
    """Fit the template to each page, and measure it on the fits."""
    names, count = [column.name for column in columns], len(columns)
    widths, ruled, crossed, kinds = [], [], [], np.zeros((count, len(KINDS)))
    for page in pages:
        gains = None
        if named and len(set(_by_type(page)) & set(names)) > 1:
            types = np.array([line.line.region_type for line in page.lines])[:, None]
            gains = np.where(types == names, 3.0, -3.0) * np.isin(types, names)
        tables = fit_tables(page, columns, gains)
        for edges, lines in zip(tables, assign(page.lines, tables, columns), strict=True):
            inside = [line for line in lines if line.column >= 0]
            if len(inside) > 2:
                rows = max(Counter(line.column for line in inside).values())
                widths.append(np.diff(edges) / page.height)
                ruled.append(rules_at(page, edges[:-1]))
                crossed.append(crossings_at(inside, edges[:-1]) / rows)
            for line in inside:
                kinds[line.column, kind_of(line.text)] += 1
    if not widths:
        return list(columns)
    shares = np.array(widths) / np.sum(widths, axis=1, keepdims=True)
    usual = np.median(shares, axis=0)
    spreads = np.clip(np.abs(shares / usual - 1).mean(axis=0) * 1.5 + 0.05, 0.05, 0.25)
    overall = (kinds.sum(axis=0) + 1) / (kinds.sum() + len(KINDS))
    odds = np.log((kinds + 3 * overall) / (kinds.sum(axis=1, keepdims=True) + 3) / overall)
    odds[:, MARK] = 0  # a clerk may put a ditto mark in any column
    measured = zip(
        names,
        (usual * np.median(np.sum(widths, axis=1))).round(5).tolist(),
        spreads.round(3).tolist(),
        map(tuple, np.clip(odds, -1.5, 1.0).round(3).tolist()),
        np.median(ruled, axis=0).round(3).tolist(),
        np.mean(crossed, axis=0).round(3).tolist(),
        strict=True,
    )
    return [Column(*values) for values in measured]


def _from_types(pages: Sequence[Upright], names: Sequence[str]) -> list[Column]:
    lengths: dict[str, list[float]] = defaultdict(list)
    for page in pages:
        for name, lines in _by_type(page).items():
            lengths[name] += [(line.right - line.left + 0.6) / page.height for line in lines]
    return [Column(name, float(np.quantile(lengths[name], 0.75)), 0.3) for name in names]


def numbered_columns(widths: Array) -> list[Column]:
    return [Column(f"column_{number}", width) for number, width in enumerate(widths.tolist(), 1)]


def _from_tables(tables: Sequence[Array], count: int) -> list[Column]:
    """`count` is the number of columns, where the user has named them; else 0."""
    counts = Counter(map(len, tables))
    if count not in counts:  # the commonest, and of those that are equally common the fullest
        count = max(counts, key=lambda size: (counts[size], size))
    return numbered_columns(np.median([own for own in tables if len(own) == count], axis=0))


def survey_columns(
    pages: Sequence[Upright], stated: Sequence[str], tables: Sequence[Array], given: Sequence[str]
) -> list[Column]:
    """From the `stated` types, or else from the widths in `tables`, each found on its own.

    `given` are the user's names for the columns.
    """
    columns = _from_types(pages, stated) if stated else _from_tables(tables, len(given))
    for _ in range(2):
        columns = _refined(pages, columns, bool(stated))
    if len(given) == len(columns):
        return [replace(column, name=name) for column, name in zip(columns, given, strict=True)]
    return columns
