"""The column widths of real tables, from PAGE files with cells."""

from collections import defaultdict
from pathlib import Path

import numpy as np
from lxml import etree

from regesta.corpus import xml

Grid = tuple[float, ...]  # each column's share of the table's width
_FEWEST_COLUMNS = 3


def _grid(table: etree._Element) -> Grid:
    widths = defaultdict(list)
    for cell in table.iter("{*}TableCell"):
        if cell.get("colSpan", "1") == "1":
            xs = [x for x, _ in xml.points(cell[0].get("points"))]
            widths[int(cell.get("col", 0))].append(max(xs, default=0) - min(xs, default=0))
    usual = np.array([np.median(widths[column]) for column in sorted(widths)])
    return tuple((usual / usual.sum()).tolist()) if usual.all() else ()


def read_grids(folder: Path) -> list[Grid]:
    files = sorted(folder.rglob("*.xml"))
    tables = (table for path in files for table in etree.parse(path).iter("{*}TableRegion"))
    return [grid for grid in map(_grid, tables) if len(grid) >= _FEWEST_COLUMNS]
