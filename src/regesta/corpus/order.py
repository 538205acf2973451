"""Reading order and records, from the lines' places on the page."""

import re
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from regesta.config.corpus import RecordsConfig
from regesta.corpus.model import Line, Page
from regesta.corpus.turns import as_read


def level(line: Line, x: float | None = None) -> float:
    """The height of the writing at `x`, or at the line's middle."""
    left, top, right, bottom = line.box()
    if not line.baseline:
        return top + 0.65 * (bottom - top)
    x = (left + right) / 2 if x is None else x
    points = sorted(line.baseline)
    for (x0, y0), (x1, y1) in zip(points, points[1:], strict=False):
        if x <= x1:
            return y0 + (y1 - y0) * max(0.0, x - x0) / max(x1 - x0, 1e-9)
    return points[-1][1]


def _overlap(a: Sequence[float], b: Sequence[float]) -> float:
    return min(a[2], b[2]) - max(a[0], b[0])


def row_pitch(lines: Sequence[Line]) -> float:
    """The distance between neighbouring lines of a column."""
    placed = sorted((level(line), line.box()) for line in lines)
    gaps = []
    for index, (height, box) in enumerate(placed):
        below = (
            y - height for y, other in placed[index + 1 : index + 40] if _overlap(box, other) > 0
        )
        gaps += [gap for gap in [next(below, 0.0)] if gap > 0]
    if len(gaps) < 2:
        return statistics.median(box[3] - box[1] for _, box in placed) or 1.0
    return statistics.quantiles(gaps, n=10)[3]


def columns(lines: Sequence[Line]) -> list[list[Line]]:
    """Split at the vertical gaps that next to no line crosses."""
    boxes = [line.box() for line in lines]
    # The ends of lines may touch, so each counts without its outer tenths.
    cores = [(b[0] + 0.1 * (b[2] - b[0]), b[2] - 0.1 * (b[2] - b[0])) for b in boxes]
    tolerated, depth, cuts, filled = len(lines) // 25, 0, [], False
    for x, step in sorted([(a, 1) for a, _ in cores] + [(b, -1) for _, b in cores]):
        depth += step
        if depth <= tolerated and filled:
            cuts.append(x)
        filled = depth > tolerated
    groups = defaultdict(list)
    for line, box in zip(lines, boxes, strict=True):
        groups[sum(box[0] + 0.3 * (box[2] - box[0]) > cut for cut in cuts[:-1])].append(line)
    return [groups[index] for index in sorted(groups)]


def rows(lines: Sequence[Line], pitch: float, tolerance: float = 0.55) -> list[list[Line]]:
    """Lines that stand level, left to right. A line joins the row whose last line it is nearest."""
    found: list[list[Line]] = []
    for column in columns(lines):
        offers = []
        for index, line in enumerate(column):
            x = line.box()[0]
            offers += [
                (abs(level(row[-1], x) - level(line, x)), index, n) for n, row in enumerate(found)
            ]
        placed, taken = set(), set()
        for distance, index, number in sorted(offers):
            if distance < tolerance * pitch and index not in placed and number not in taken:
                found[number].append(column[index])
                placed.add(index)
                taken.add(number)
        fresh: list[list[Line]] = []
        for line in sorted((n for i, n in enumerate(column) if i not in placed), key=level):
            beside = fresh and all(
                _overlap(line.box(), other.box()) < 0.2 * pitch for other in fresh[-1]
            )
            if beside and level(line) - level(fresh[-1][0]) < 0.4 * pitch:
                fresh[-1].append(line)
            else:
                fresh.append([line])
        found += fresh
    ordered = [sorted(row, key=lambda line: line.box()[0]) for row in found]
    return sorted(ordered, key=lambda row: level(row[0]))


def _sides(lines: Sequence[Line], count: int) -> list[list[Line]]:
    """The tables that stand side by side, such as the halves of a double page."""
    if count == 1:
        return [list(lines)]
    boxes = [line.box() for line in lines]
    left, right = min(box[0] for box in boxes), max(box[2] for box in boxes)
    found = columns(lines)
    if len(found) % count == 0:
        size = len(found) // count
        return [
            [n for column in found[i : i + size] for n in column]
            for i in range(0, len(found), size)
        ]
    groups = defaultdict(list)
    for line, box in zip(lines, boxes, strict=True):
        groups[int(count * ((box[0] + box[2]) / 2 - left) / (right - left + 1))].append(line)
    return [groups[index] for index in sorted(groups)]


def _blocks(page: Page) -> list[list[Line]]:
    """Regions in the file's stated order, or else column by column from the top."""
    regions = defaultdict(list)
    for line in page.lines:
        regions[line.row or line.region].append(line)
    if page.ordered:
        return list(regions.values())
    hulls = []
    for name, lines in regions.items():
        left, top, right, bottom = zip(*(line.box() for line in lines), strict=True)
        hulls.append(Line(name, polygon=[(min(left), min(top)), (max(right), max(bottom))]))
    return [
        regions[h.id] for column in columns(hulls) for h in sorted(column, key=lambda h: h.box()[1])
    ]


def arrange(page: Page, config: RecordsConfig) -> list[list[Line]]:
    """Blocks of lines in reading order. With `records=row` each block is a row."""
    copies = as_read(page.lines, config.direction == "rtl")
    originals = dict(zip(map(id, copies), page.lines, strict=True))
    blocks = _arranged(replace(page, lines=copies), config)
    return [[originals[id(line)] for line in block] for block in blocks]


def _arranged(page: Page, config: RecordsConfig) -> list[list[Line]]:
    lines, mode = page.lines, config.records
    if not any(line.polygon or line.baseline for line in lines):
        return [list(lines)] if lines else []
    pitch = row_pitch(lines)
    if mode == "row" and not any(line.row for line in lines):
        return [row for side in _sides(lines, config.tables_a_page) for row in rows(side, pitch)]
    if page.lines_ordered:
        return [list(run) for _, run in groupby(lines, lambda line: line.region)]
    blocks = []
    for block in _blocks(page):
        by_cell = defaultdict(list)
        for line in block:
            by_cell[line.region].append(line)
        cells = sorted(by_cell.values(), key=lambda cell: min(line.box()[0] for line in cell))
        parts = [[cell] if mode == "region" else columns(cell) for cell in cells]
        blocks.append(
            [n for cell in parts for part in cell for row in rows(part, pitch, 0.4) for n in row]
        )
    return blocks


def group_records(page: Page, config: RecordsConfig) -> list[list[Line]]:
    """Records in reading order. The rule `pattern` needs the lines' text."""
    blocks, mode = arrange(page, config), config.records
    lines = [line for block in blocks for line in block]
    if mode == "auto" and any(line.row for line in lines):
        mode = "row"
    if any(line.record for line in lines):
        stated = defaultdict(list)
        for index, line in enumerate(lines):
            stated[line.record or index].append(line)
        return list(stated.values())
    if mode in ("region", "row"):
        return blocks
    if mode != "pattern":
        return [[line] for line in lines]
    records: list[list[Line]] = []
    start, alone = config.record_start, config.record_alone
    for block in blocks:
        closed = True
        for line in block:
            text = " ".join(line.words)
            apart = bool(alone and re.search(alone, text))
            if closed or apart or re.search(start, text):
                records.append([])
            records[-1].append(line)
            closed = apart
    return records
