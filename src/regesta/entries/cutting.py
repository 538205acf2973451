"""Parting found lines that run over the gutter, out of a margin, or into the next cell."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from regesta.corpus.model import Line
from regesta.entries.blocks import Block
from regesta.entries.sheet import Marked, Sheet
from regesta.layout.kinds import Kind
from regesta.table.fragments import Span, gap_between, joined, part_of
from regesta.table.placed import kind_of

Spans = Callable[[Line], list[Span]]
_NEAR = 0.7  # a gap between words this near a rule is the rule's
_WITHIN_WORD = 0.3  # the widest gap
_USUALLY_CROSSED = 0.35
_UNSUITED = -0.7  # in the log odds of a sort of text in a column


def _gap_at(line: Marked, words: Sequence[Span], x: float) -> tuple[float, int] | None:
    """The place nearest to `x` between two words, and the number of words before it."""
    gaps = line.left + line.width * np.array([(a[2], b[1]) for a, b in pairwise(words)])
    if not len(gaps):
        return None
    places = np.clip(x, gaps[:, 0], gaps[:, 1])
    at = int(np.abs(places - x).argmin())
    return (float(places[at]), at + 1) if abs(places[at] - x) < _NEAR else None


def _parts(line: Marked, words: Sequence[Span], cuts: Sequence[float]) -> list[Line]:
    inside = sorted({x for x in cuts if line.core[0] < x < line.core[1]})
    shares = [0.0, *((x - line.left) / line.width for x in inside), 1.0]
    parts = enumerate(pairwise(shares), 1)
    return (
        [part_of(line.line, number, *part, words) for number, part in parts]
        if inside
        else [line.line]
    )


def _margin_edges(line: Marked) -> list[float]:
    """Where more than a unit at either end is a margin note, and the rest is not."""
    step = line.width / len(line.along)
    gains = np.cumsum([0, *(2 * line.along[:, Kind.MARGIN] - 1)]) * step
    ways = (gains, gains[-1] - gains)
    return [
        line.left + step * int(way.argmax()) for way in ways if way.max() - max(gains[-1], 0) > 1
    ]


def _at_or_near(line: Marked, spans: Spans, xs: Sequence[float]) -> list[Line]:
    words = spans(line.line) if xs else []
    return _parts(line, words, [(_gap_at(line, words, x) or (x, 0))[0] for x in xs])


def parted_at_dividers(
    lines: Sequence[Marked], dividers: Sequence[float], spans: Spans
) -> list[Line]:
    return [
        part
        for line in lines
        for part in _at_or_near(line, spans, list(filter(line.runs_over, dividers)))
    ]


def _parted_cell(line: Marked, block: Block, spans: Spans) -> list[Line]:
    """It is cut where a rule stands between two words that each suit their own column."""
    columns, cuts = block.columns, []
    crossed = [k for k in range(1, len(columns)) if line.core[0] < block.edges[k] < line.core[1]]
    words = spans(line.line) if crossed else []
    for k in crossed:
        if columns[k].crossed < _USUALLY_CROSSED and (gap := _gap_at(line, words, block.edges[k])):
            sides = (
                " ".join(word[0] for word in own) for own in (words[: gap[1]], words[gap[1] :])
            )
            odds = (columns[k - 1 + i].kinds[kind_of(text)] for i, text in enumerate(sides))
            if len(crossed) > 1 or min(odds) > _UNSUITED:
                cuts.append(gap[0])
    return _parts(line, words, cuts)


def parted_in_block(line: Marked, block: Block, spans: Spans) -> list[Line]:
    """Titles, headings and notes across a table stay whole."""
    if not block.columns:
        return _at_or_near(line, spans, _margin_edges(line))
    is_cell = line.chance(Kind.CELL, Kind.BODY) > 0.5
    return _parted_cell(line, block, spans) if is_cell else [line.line]


def with_whole_words(
    sheet: Sheet, cells: Sequence[Marked], read: Callable[[Sequence[Line]], object], spans: Spans
) -> list[Line]:
    """A finder may stop at a rule in the middle of a word that overruns its cell.

    Pieces that look so are read together. If one word then stands across the rule, it goes to
    the cell in which it begins.
    """
    lines = {cell: [cell.line] for cell in cells}
    pairs = [
        (left, right)
        for right in cells
        if right.text[:1].islower()
        for left in cells
        if left.column + 1 == right.column and left.text[-1:].isalpha()
        if (gap := gap_between(left, right)) is not None and gap < _WITHIN_WORD
    ]
    wholes = [joined(left.line, right.line) for left, right in pairs]
    read([*(cell.line for cell in cells), *wholes])
    for (left, right), whole in zip(pairs, sheet.place(wholes), strict=True):
        words = spans(whole.line)
        ends = whole.left + whole.width * np.array([word[1:] for word in words]).reshape(-1, 2)
        across = (ends[:, 0] < left.right - _NEAR) & (ends[:, 1] > right.left + _WITHIN_WORD)
        across &= np.array([word[0][1:].islower() for word in words], bool)  # not two, run together
        untouched = lines[left] == [left.line] and lines[right] == [right.line]
        if across.any() and untouched:
            last = int(across.argmax())
            cuts = [ends[last : last + 2].ravel()[1:3].mean()] if words[last + 1 :] else []
            lines[left], lines[right] = _parts(whole, words, cuts), []
    return [line for own in lines.values() for line in own]
