"""The lines of a block that stand level, however the page is bent."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.entries.blocks import Block
from regesta.entries.sheet import FINE, Marked, Sheet, profile
from regesta.layout.kinds import Kind
from regesta.layout.marks import BOUNDARY
from regesta.layout.straighten import Straightening, ridges, segments

_KNOTS_APART = 6.0
_LEVEL, _NEARLY_LEVEL = 0.35, 0.55


@dataclass(eq=False)
class Row:
    """`boundary` is the marker's chance that an entry begins between it and the row above."""

    block: Block
    level: float
    lines: list[Marked]
    boundary: float = 0.0


def _neighbours(lines: Sequence[Marked], straightening: Straightening) -> Array:
    """Segments from each line to the next one on its right that is all but level with it."""
    starts, ends = (np.array([line.ends[side] for line in lines]) for side in (0, 1))
    across = starts[:, 0] - ends[:, :1]
    down = straightening.level(starts) - straightening.level(ends)[:, None]
    distances = np.where((across > -1) & (np.abs(down) < _LEVEL), across, np.inf)
    np.fill_diagonal(distances, np.inf)
    found = np.isfinite(distances.min(axis=1))
    return np.stack([ends[found], starts[distances.argmin(axis=1)[found]]], axis=1)


def _level_lines(sheet: Sheet, lines: Sequence[Marked]) -> Array:
    """Gives the lines their levels. Returns the chance of a boundary at each level."""
    points = np.vstack([line.ends for line in lines])
    (left, top), (right, bottom) = points.min(axis=0) - 0.5, points.max(axis=0) + 0.5
    first = int(np.clip(left * FINE, 0, sheet.marks.rules.shape[1] - 1))
    chances = np.ascontiguousarray(sheet.marks.rules[:, first : int(right * FINE) + 1, BOUNDARY])
    curves = [(curve + (first, 0)) / FINE for curve in ridges(chances, 2 * FINE)]
    pieces = segments([*curves, *(line.baseline for line in lines if line.width > 2)])
    knots = (
        np.linspace(left, right, 2 + int((right - left) / _KNOTS_APART)),
        np.linspace(top, bottom, 4),
    )
    straightening = Straightening.fit(pieces, *knots)
    straightening = Straightening.fit(
        np.vstack([pieces, _neighbours(lines, straightening)]), *knots
    )
    for line, levels in zip(
        lines, straightening.level(points).reshape(-1, 2).tolist(), strict=True
    ):
        line.levels = tuple(levels)
    xs, ys = (np.arange(count) / FINE for count in chances.shape[::-1])
    return profile(chances, straightening.levels(xs + first / FINE, ys), sheet.height)


def find_rows(sheet: Sheet, block: Block) -> list[Row]:
    """From the top. The longest lines found rows, and the others join the nearest with room."""
    boundaries = _level_lines(sheet, block.lines)
    rows: list[Row] = []
    for line in sorted(block.lines, key=lambda n: (n.chance(Kind.MARGIN) > 0.5, -n.width)):
        level, (left, right) = line.level, line.core
        near = (row for row in rows if abs(row.level - level) < _NEARLY_LEVEL)
        free = [r for r in near if all(n.core[1] < left or n.core[0] > right for n in r.lines)]
        if free:
            min(free, key=lambda row: abs(row.level - level)).lines.append(line)
        else:
            rows.append(Row(block, level, [line]))
    rows.sort(key=lambda row: row.level)
    above = rows[0].level - 3
    for row in rows:
        row.lines.sort(key=lambda line: line.left)
        # A boundary on which a line is written lies below that line.
        first, last = (max(0, int((level - _LEVEL) * FINE)) for level in (above, row.level))
        row.boundary, above = float(boundaries[first : last + 1].max(initial=0)), row.level
    return rows
