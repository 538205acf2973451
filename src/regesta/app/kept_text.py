"""`--keep-text`: another recogniser's text as the reading."""

from collections.abc import Sequence

import numpy as np

from regesta.app.cell_reading import cells_of
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line
from regesta.page.transcript import ReadLine, ReadWord, Scan

_UNKNOWN_CONFIDENCE = 0.5


def _words(line: Line, right_to_left: bool) -> list[ReadWord]:
    """Each word has its letters' share of the line, since we may not know the script."""
    left, top, right, bottom = line.box()
    ends = np.cumsum([0, *(len(word) + 1 for word in line.words)])
    xs = np.interp(ends, (0, max(ends[-1], 1)), (right, left) if right_to_left else (left, right))
    height = max(1, round(bottom - top))
    return [
        ReadWord(
            word,
            label,
            _UNKNOWN_CONFIDENCE,
            (round(min(a, b)), round(top), max(1, round(abs(b - a))), height),
            [],
        )
        for word, label, a, b in zip(
            line.words, [NO_LABEL] * len(line.words), xs, xs[1:], strict=False
        )
    ]


def kept_lines(scan: Scan, lines: Sequence[Line], right_to_left: bool) -> list[ReadLine]:
    """Of lines whose records and columns are known."""
    records = {id(line): number for (number, _), own in cells_of(lines).items() for line in own}
    return [
        ReadLine(
            *(scan.page, line.id, records[id(line)], line.region, line.polygon, line.baseline),
            _words(line, right_to_left),
            line.column,
            line.role,
        )
        for line in lines
    ]
