"""Telling a bare scan that is upside down, by reading a few of its lines both ways up."""

from collections.abc import Sequence

import numpy as np

from regesta.app.line_reader import LineReader
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.corpus.turns import turned
from regesta.page.transcript import ReadLine, Scan

_LINES = 5
_FEWEST_LINES = 3
_SURELY_UPRIGHT = 0.9  # a page with a higher mean confidence is spared the second look
_CLEARLY_LIKELIER, _CLEARLY_SURER = 0.05, 0.1


def _sureness(lines: Sequence[ReadLine]) -> float:
    words = [word for line in lines for word in line.words]
    letters = sum(len(word.text) for word in words)
    return sum(word.confidence * len(word.text) for word in words) / max(1, letters)


def _fit(reader: LineReader, scan: Scan, pixels: Array, lines: list[Line]) -> tuple[float, float]:
    """The mean of each frame's best optical score, and the confidence of the words."""
    placed = reader.place(scan, pixels, lines)
    best = np.concatenate([item.scores.max(axis=1) for item in placed.values()])
    read = [done for line in lines for done in reader.read_lines([line], 0, placed)]
    return float(best.mean()), _sureness(read)


def _turning_gains(
    reader: LineReader, scan: Scan, pixels: Array, read: Sequence[ReadLine]
) -> tuple[float, float]:
    """What half a turn adds to `_fit`. Baselines are left out, as they would favour one way."""
    longest = sorted((line for line in read if line.polygon), key=lambda line: -line.box[2])[
        :_LINES
    ]
    if len(longest) < _FEWEST_LINES:
        return 0.0, 0.0
    lines = [Line(line.id, polygon=line.polygon) for line in longest]
    before = _fit(reader, scan, pixels, lines)
    after = _fit(reader, scan, pixels[::-1, ::-1].copy(), [turned(n, 2, scan.size) for n in lines])
    return after[0] - before[0], after[1] - before[1]


def is_upside_down(reader: LineReader, scan: Scan, pixels: Array, read: Sequence[ReadLine]) -> bool:
    if _sureness(read) > _SURELY_UPRIGHT:
        return False
    optical, confidence = _turning_gains(reader, scan, pixels, read)
    return optical > _CLEARLY_LIKELIER and confidence > _CLEARLY_SURER
