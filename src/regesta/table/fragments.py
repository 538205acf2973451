"""Joining found lines that are pieces of one, and taking a part of one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from regesta.corpus.model import Line, Points
from regesta.table.placed import Placed

_LEVEL = 0.3  # the most by which the facing ends differ in height
_TOUCHING = 1.0
_WIDEST_SPACE = 3.0
_LED = 0.25  # of the places where lines touch; with so many led by dots, the faint rest are too


Span = tuple[str, float, float]  # a word, and the shares of its line at which it begins and ends


def _clipped(points: Points, left: float, right: float) -> Points:
    """Of a line of points that runs from left to right."""
    xs, ys = np.array(points).T
    kept = [left, *xs[(left < xs) & (xs < right)], right]
    return [(round(x), round(np.interp(x, xs, ys))) for x in kept]


def part_of(line: Line, number: int, first: float, last: float, spans: Sequence[Span]) -> Line:
    words = [text for text, begin, end in spans if first < (begin + end) / 2 < last]
    start, width = line.baseline[0][0], line.baseline[-1][0] - line.baseline[0][0]
    left, right, half = start + first * width, start + last * width, len(line.polygon) // 2
    upper, lower = line.polygon[:half], line.polygon[half:][::-1]
    return replace(
        line,
        id=f"{line.id}_{number}",
        words=words,
        baseline=_clipped(line.baseline, left, right),
        polygon=_clipped(upper, left, right) + _clipped(lower, left, right)[::-1],
    )


def gap_between(left: Placed, right: Placed) -> float | None:
    """None unless `right` goes on where `left` ends."""
    if abs(right.ends[0, 1] - left.ends[1, 1]) > 1:
        return None
    across, down = right.ends[0] - left.ends[1]
    follows = across > -0.5 and right.middle > left.right and abs(down) < _LEVEL + 0.02 * across
    return float(across) if follows else None


def joined(first: Line, second: Line) -> Line:
    """Found lines have an outline whose first half runs along the top."""
    a, b = len(first.polygon) // 2, len(second.polygon) // 2
    return replace(
        first,
        baseline=sorted([*first.baseline[:-1], *second.baseline[1:]]),
        polygon=[
            *first.polygon[: a - 1],
            *second.polygon[1:b],
            *second.polygon[b:-1],
            *first.polygon[a + 1 :],
        ],
    )


def _chained(
    lines: Sequence[Placed], belong: Callable[[Placed, Placed, float], bool]
) -> list[Line]:
    chains: list[tuple[Line, Placed]] = []  # each with its last piece
    for line in sorted(lines, key=lambda line: line.left):
        gaps = ((gap_between(last, line), index) for index, (_, last) in enumerate(chains))
        near = [(gap, i) for gap, i in gaps if gap is not None and belong(chains[i][1], line, gap)]
        if near:
            index = min(near)[1]
            chains[index] = (joined(chains[index][0], line.line), line)
        else:
            chains.append((line.line, line))
    return [line for line, _ in chains]


def joined_in_cells(lines: Sequence[Placed]) -> list[Line]:
    """Pieces that stand level in one column of a table, such as francs and centimes."""
    return _chained(
        lines, lambda left, right, gap: left.column == right.column >= 0 and gap < _WIDEST_SPACE
    )


def joined_across_rules(lines: Sequence[Placed]) -> list[Line]:
    return _chained(lines, lambda _left, _right, gap: gap < _TOUCHING)


def joined_by_leaders(lines: Sequence[Placed]) -> list[Line]:
    """Leader dots carry a line over the rules. They are too fine for the finder, but get read."""
    starts, ends = (np.array([line.ends[side] for line in lines]) for side in (0, 1))
    pairs = np.argwhere(np.abs(starts - ends[:, None]).max(axis=2) < _TOUCHING).tolist()
    touching = [
        lines[left].text.endswith("..") or lines[right].text.startswith("..")
        for left, right in pairs
        if gap_between(lines[left], lines[right]) is not None
    ]
    if sum(touching) < max(3, _LED * len(touching)):
        return [line.line for line in lines]
    return joined_across_rules(lines)
