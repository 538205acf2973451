"""Entry F1 from bare scans, against boxes around the true entries.

python -m bench.entries MODEL BOXES.tsv SCANS

BOXES.tsv has a row for each box: the scan's file `name`, then `left`, `top`, `right` and `bottom`
in percent of the scan, and `continued`, which is 1 if the entry began on an earlier page or column.
`rise` is how much lower a slanting box is at its right. With `edges`, the places between a row's
columns, the columns are scored too. table_rows.tsv, beside this file, is model-labelled.
"""

import argparse
import csv
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()

import numpy as np  # noqa: E402

from regesta.app.page_reader import PageReader  # noqa: E402
from regesta.corpus.model import Page  # noqa: E402
from regesta.corpus.order import level  # noqa: E402
from regesta.image.pages import read_page  # noqa: E402
from regesta.packed import find_model  # noqa: E402
from regesta.page.transcript import ReadLine  # noqa: E402
from regesta.score.layout import right_entries  # noqa: E402

Boxes = Sequence[dict[str, str]]


def _middle(line: ReadLine, size: tuple[float, float]) -> tuple[float, float]:
    x = (line.baseline[0][0] + line.baseline[-1][0]) / 2
    return 100 * x / size[0], 100 * level(line.shape, x) / size[1]


def _box_of(x: float, y: float, boxes: Boxes) -> int | None:
    """Where boxes overlap, the one that has the point deepest inside."""
    depths = []
    for index, box in enumerate(boxes):
        left, top, right, bottom = (float(box[side]) for side in ("left", "top", "right", "bottom"))
        if left <= x <= right:
            height = y - float(box.get("rise", 0)) * (x - left) / (right - left)
            depths.append((min(height - top, bottom - height), index))
    depth, index = max(depths, default=(-1, 0))
    return index if depth >= 0 else None


def counts(lines: Sequence[ReadLine], size: tuple[float, float], boxes: Boxes) -> Counter[str]:
    """A box that goes on from the one before it on the same scan is of the same entry."""
    entries = np.cumsum([box["continued"] == "0" for box in boxes]).tolist()
    places = [_box_of(*_middle(line, size), boxes) for line in lines]
    true = [None if place is None else entries[place] for place in places]
    found = [line.record or None for line in lines]
    right = right_entries(true, found, [line.box[2] for line in lines])
    result = Counter(right=right, true=len(set(entries)), found=len(set(found) - {None}))
    # Each found column stands for the true one that it has most words of, if no other has more.
    pairs = Counter(
        (line.column, bisect(list(map(float, edges)), 100 * (x + width / 2) / size[0]))
        for line, place in zip(lines, places, strict=True)
        if place is not None and (edges := boxes[place].get("edges", "").split())
        for x, _, width, _ in (word.box for word in line.words)
    )
    taken: set[object] = set()
    for pair, count in pairs.most_common():
        if taken.isdisjoint(pair):
            result["placed"] += count
            taken.update(pair)
    return result + Counter(cells=pairs.total())


def _figures(total: Counter[str]) -> str:
    text = f"{total['right']} of {total['true']} entries right, in {total['found']} records"
    text += f"; F1 {200 * total['right'] / (total['true'] + total['found']):.1f}"
    if total["cells"]:
        text += f"; {100 * total['placed'] / total['cells']:.1f}% of words in their columns"
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("model", "boxes", "scans"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    boxes = defaultdict(list)
    with options.boxes.open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            boxes[row["name"]].append(row)
    reader, total = PageReader(find_model(options.model)), Counter[str]()
    for path in (options.scans / name for name in sorted(boxes)):
        if path.exists():
            page = Page(path.stem, [], path, path)
            read = reader.read_scan(page, read_page(page)[0])
            total += (own := counts(read.lines, read.scans[0].size, boxes[path.name]))
            print(f"{path.name}: {_figures(own)}", read.scans[0].doubt, flush=True)
    print(f"all: {_figures(total)}")


if __name__ == "__main__":
    main()
