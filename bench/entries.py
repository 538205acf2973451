"""Entry F1 from bare scans, against boxes around the true entries.

python -m bench.entries MODEL BOXES.tsv SCANS

boxes.py has the format of BOXES.tsv. Where it gives `edges`, the columns are scored too.
"""

import argparse
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()

from bench.boxes import Boxes, box_of, entries_of, read_boxes  # noqa: E402
from regesta.app.page_reader import PageReader  # noqa: E402
from regesta.corpus.model import Page  # noqa: E402
from regesta.image.pages import read_page  # noqa: E402
from regesta.packed import find_model  # noqa: E402
from regesta.page.transcript import ReadLine  # noqa: E402
from regesta.score.layout import right_entries  # noqa: E402


def counts(lines: Sequence[ReadLine], size: tuple[float, float], boxes: Boxes) -> Counter[str]:
    entries, places = entries_of(boxes), [box_of(line.shape, size, boxes) for line in lines]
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


def figures(total: Counter[str]) -> str:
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
    boxes = read_boxes(options.boxes)
    reader, total = PageReader(find_model(options.model)), Counter[str]()
    for path in (options.scans / name for name in sorted(boxes)):
        if path.exists():
            page = Page(path.stem, [], path, path)
            read = reader.read_scan(page, read_page(page)[0])
            total += (own := counts(read.lines, read.scans[0].size, boxes[path.name]))
            print(f"{path.name}: {figures(own)}", read.scans[0].doubt, flush=True)
    if not total:
        raise SystemExit(f"{options.scans}: has none of the scans of {options.boxes}")
    print(f"all: {figures(total)}")


if __name__ == "__main__":
    main()
