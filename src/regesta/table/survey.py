"""Learning a table's columns: from the types that its pages state, or from rules and lines."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.base.text import natural_key
from regesta.table.columns import STEP, Column, assign, crossings_at, fit_tables, places, rules_at
from regesta.table.frame import KINDS, MARK, Frame, Placed, kind_of

# Region types of PAGE and of the SegmOnto vocabulary that are never a column.
NO_COLUMN = re.compile(
    r"(header|footer|heading|aside|margin\w*|page.?number|catch.?word|signature.?mark|footnote.*"
    r"|(numbering|runningtitle|stamp|seal|quiremarks|digitizationartefact|titlepage)zone)(:.*)?",
    re.IGNORECASE,
)
_NARROWEST, _GUTTER = 0.8, 1.6
_PROSE = 0.3  # with more lines than this that begin in lower case, lines run on


def runs_on(lines: Sequence[Placed]) -> bool:
    return sum(line.text[:1].islower() for line in lines) > _PROSE * len(lines)


def _by_type(frame: Frame) -> dict[str, list[Placed]]:
    lines = defaultdict(list)
    for line in frame.lines:
        if line.line.region_type and not NO_COLUMN.fullmatch(line.line.region_type):
            lines[line.line.region_type].append(line)
    return lines


def stated_columns(frames: Sequence[Frame]) -> list[str]:
    """The region types that stand side by side, from the left."""
    pages = [typed for typed in map(_by_type, frames) if len(typed) > 1]
    counts = Counter(name for typed in pages for name, lines in typed.items() for _ in lines)
    names: list[str] = []
    for name, count in counts.most_common():
        covered = 0
        for typed in (typed for typed in pages if name in typed):
            middles = np.array([line.middle for line in typed[name]])
            others = [typed[other] for other in names if other in typed]
            under = [crossings_at(lines, middles) > 0.3 * len(lines) for lines in others]
            covered += int(np.any(under, axis=0).sum())
        if covered < count / 2 and count >= min(len(pages), 3):
            names.append(name)
    before: Counter[tuple[str, str]] = Counter()
    for typed in pages:
        firsts = {n: np.quantile([line.middle for line in typed[n]], 0.2) for n in typed}
        before.update((a, b) for a in firsts for b in firsts if firsts[a] < firsts[b])
    names.sort(key=natural_key)
    ordered = sorted(names, key=lambda n: sum(before[m, n] > before[n, m] for m in names))
    return ordered if len(ordered) > 1 else []


def _dividers(frame: Frame) -> list[float]:
    """Rules that few lines run over, and blank gaps between lines where no such rule is."""
    xs = places(frame)
    lines = [line for line in frame.lines if frame.top < line.ends[0, 1] < frame.bottom]
    rules, depth = rules_at(frame, xs), crossings_at(lines, xs)
    found: list[float] = []
    for index in np.argsort(-rules, kind="stable"):
        free = rules[index] > 0.45 and depth[index] <= max(1, 0.3 * depth.max())
        if free and all(abs(xs[index] - other) > _NARROWEST for other in found):
            found.append(xs[index])
    short = [n for n in lines if not any(n.core[0] < x < n.core[1] for x in found)]
    depth = crossings_at(short, xs)
    filled = np.diff((depth > 0.06 * depth.max() + 0.5).astype(int), prepend=0, append=0)
    stretches = zip(np.flatnonzero(filled > 0), np.flatnonzero(filled < 0), strict=True)
    stacks = [(xs[a], xs[b - 1]) for a, b in stretches if depth[a:b].max() >= 3]
    if stacks:
        stacks = [(0, stacks[0][0] - 2), *stacks, (stacks[-1][1] + 2, 0)]
    for (_, end), (start, _) in zip(stacks, stacks[1:], strict=False):
        if not any(end - 2 * STEP < x < start + 2 * STEP for x in found):
            found.append(start - min(1.0, (start - end) / 2))
    return sorted(found)


def _trimmed(edges: Sequence[float], lines: Sequence[Placed]) -> Array:
    """Without the stretches at either end that hold next to nothing."""
    counts = np.histogram([line.middle for line in lines], edges)[0] if edges[1:] else np.zeros(0)
    # A margin has a few lone signs; a column of numbers has one for most entries.
    worded = [line.middle for line in lines if len(line.text) > 2]
    words = np.histogram(worded, edges)[0] if edges[1:] else counts
    usual = np.quantile(counts[counts >= 3], 0.5, method="lower") if (counts >= 3).any() else 0
    filled = np.flatnonzero((words >= 3) | (counts >= max(3, 0.4 * usual)))
    return np.array(edges[filled[0] : filled[-1] + 2] if filled.size else [])


def _without_gutter(edges: Array, lines: Sequence[Placed]) -> Array:
    """A table that spans two pages has a narrow stretch between them, with hardly a mark."""
    if len(edges) < 4:
        return edges
    counts = np.histogram([line.middle for line in lines], edges)[0]
    idle = (np.diff(edges) < _GUTTER) & (counts < 0.3 * np.median(counts[counts > 0]))
    return np.delete(edges, 1 + np.flatnonzero(idle[1:-1]))


def _proposals(frame: Frame) -> list[Array]:
    """The edges of the page's tables, judged from this page alone."""
    lines = frame.lines
    edges = _trimmed(_dividers(frame), lines)
    if len(edges) < 3:
        return [edges]
    centre = (edges[0] + edges[-1]) / 2
    cut = int(np.abs(edges - centre).argmin())
    left, right = (_trimmed(list(part), lines) for part in (edges[: cut + 1], edges[cut:]))
    if len(left) != len(right) or len(left) < 2:
        return [edges]
    widths = np.diff(left), np.diff(right)
    alike = np.all(np.abs(widths[0] - widths[1]) < 0.25 * np.maximum(*widths) + 0.5)
    spread_open = edges[-1] - edges[0] > frame.bottom - frame.top
    return [left, right] if alike and (spread_open or runs_on(lines)) else [edges]


def _refined(frames: Sequence[Frame], columns: Sequence[Column], named: bool) -> list[Column]:
    """Fit the template to each page, and measure it on the fits."""
    names, count = [column.name for column in columns], len(columns)
    widths, ruled, crossed, kinds = [], [], [], np.zeros((count, len(KINDS)))
    for frame in frames:
        gains = None
        if named and len(set(_by_type(frame)) & set(names)) > 1:
            types = np.array([line.line.region_type for line in frame.lines])[:, None]
            gains = np.where(types == names, 3.0, -3.0) * np.isin(types, names)
        tables = fit_tables(frame, columns, gains)
        for edges, lines in zip(tables, assign(frame.lines, tables, columns), strict=True):
            inside = [line for line in lines if line.column >= 0]
            if len(inside) > 2:
                rows = max(Counter(line.column for line in inside).values())
                widths.append(np.diff(edges) / frame.height)
                ruled.append(rules_at(frame, edges[:-1]))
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


def _from_types(frames: Sequence[Frame], names: Sequence[str]) -> list[Column]:
    lengths: dict[str, list[float]] = defaultdict(list)
    for frame in frames:
        for name, lines in _by_type(frame).items():
            lengths[name] += [(line.right - line.left + 0.6) / frame.height for line in lines]
    return [Column(name, float(np.quantile(lengths[name], 0.75)), 0.3) for name in names]


def _from_places(frames: Sequence[Frame], count: int) -> list[Column]:
    """`count` is the number of columns, where the user has named them; else 0."""
    proposed = defaultdict(list)
    for frame in frames:
        for edges in (_without_gutter(found, frame.lines) for found in _proposals(frame)):
            proposed[max(1, len(edges) - 1)].append(np.diff(edges) / frame.height)
    if count not in proposed:
        # A page may leave a column empty, so the fuller form wins unless it is much rarer.
        most = max(map(len, proposed.values()))
        count = max(size for size, found in proposed.items() if len(found) > 0.6 * most)
    widths = np.median(proposed[count], axis=0).tolist() if count > 1 else []
    return [Column(f"column_{number}", width) for number, width in enumerate(widths, 1)]


def survey_columns(frames: Sequence[Frame], given: Sequence[str] = ()) -> list[Column]:
    """No columns if the pages are no table. `given` are the user's names for them."""
    stated = stated_columns(frames)
    columns = _from_types(frames, stated) if stated else _from_places(frames, len(given))
    for _ in range(2 if columns else 0):
        columns = _refined(frames, columns, bool(stated))
    if len(given) == len(columns):
        return [replace(column, name=name) for column, name in zip(columns, given, strict=True)]
    return columns
