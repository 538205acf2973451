"""Boxes around the true entries of a scan.

The table has a row for each box: the scan's file `name`, then `left`, `top`, `right` and `bottom`
in percent of the scan, and `continued`, which is 1 if the entry began on an earlier page or column.
`rise` is how much lower a slanting box is at its right, and `edges` are the places between a row's
columns. table_rows.tsv and unseen_entries.tsv, beside this file, are model-labelled.
"""

import csv
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from regesta.corpus.model import Line
from regesta.corpus.order import level

Boxes = Sequence[dict[str, str]]


def read_boxes(path: Path) -> dict[str, Boxes]:
    """By the scan's file name."""
    boxes = defaultdict(list)
    with path.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            boxes[row["name"]].append(row)
    return dict(boxes)


def box_of(line: Line, size: tuple[float, float], boxes: Boxes) -> int | None:
    """The box that holds the baseline's middle; where they overlap, the one that has it deepest."""
    middle = (line.baseline[0][0] + line.baseline[-1][0]) / 2
    x, y, depths = 100 * middle / size[0], 100 * level(line, middle) / size[1], []
    for index, box in enumerate(boxes):
        left, top, right, bottom = (float(box[side]) for side in ("left", "top", "right", "bottom"))
        if left <= x <= right:
            height = y - float(box.get("rise", 0)) * (x - left) / (right - left)
            depths.append((min(height - top, bottom - height), index))
    depth, index = max(depths, default=(-1, 0))
    return index if depth >= 0 else None


def entries_of(boxes: Boxes) -> list[int]:
    """Each box's entry. A box that goes on from the one before it is of the same."""
    return list(accumulate(int(box["continued"] == "0") for box in boxes))
