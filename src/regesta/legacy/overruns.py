"""Parting a found line that runs from one cell into the next."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.table.columns import Column
from regesta.table.fragments import Span, part_of
from regesta.table.placed import Placed, kind_of

_USUALLY_CROSSED = 0.35
_NEAR_RULE = 0.7  # a gap between words this near a rule is the rule's


def parted(
    line: Placed, words: Sequence[Span], edges: Array, columns: Sequence[Column]
) -> list[Line]:
    """A line is cut where a rule stands between two words that each suit their own column.

    One that crosses most rules is a note across the table, and stays whole.
    """
    width = line.right - line.left
    crossed = [k for k in range(1, len(columns)) if line.core[0] < edges[k] < line.core[1]]
    if not crossed or len(crossed) > 2 or len(words) < 2:
        return [line.line]
    gaps = np.array([(a[2], b[1]) for a, b in zip(words, words[1:], strict=False)]) * width
    cuts = []
    for k in crossed:
        rule = edges[k] - line.left
        distances = np.abs(np.clip(rule, gaps[:, 0], gaps[:, 1]) - rule)
        at = int(distances.argmin()) + 1
        sides = (" ".join(word[0] for word in part) for part in (words[:at], words[at:]))
        suits = all(columns[k - 1 + i].kinds[kind_of(text)] > -0.7 for i, text in enumerate(sides))
        if columns[k].crossed < _USUALLY_CROSSED and distances.min() < _NEAR_RULE and suits:
            cuts.append(float(np.clip(rule, *gaps[at - 1]) / width))
    shares = [0.0, *sorted({cut for cut in cuts if 0.02 < cut < 0.98}), 1.0]
    if len(shares) == 2:
        return [line.line]
    gap = 0.08 / width
    return [
        part_of(line.line, number, a + gap * (a > 0), b - gap * (b < 1), words)
        for number, (a, b) in enumerate(zip(shares, shares[1:], strict=False), 1)
    ]
