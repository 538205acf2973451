"""Mending the shapes on a page. Text that a person vouched for stays; the rest is read again."""

from collections.abc import Callable
from dataclasses import replace

from regesta.base.errors import RegestaError
from regesta.corpus.model import Points
from regesta.corpus.order import level
from regesta.page.transcript import ReadLine, Scan, Transcript
from regesta.store import edits

# Reads the writing along a baseline, in a column.
Read = Callable[[Points, str], ReadLine]
_SHORTEST = 3


def column_at(scan: Scan, baseline: Points) -> str:
    x, y = (sum(values) / len(baseline) for values in zip(*baseline, strict=True))
    for header, outline in scan.columns:
        edges = zip(outline, [*outline[1:], *outline[:1]], strict=True)
        crossed = [
            a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])
            for a, b in edges
            if (a[1] > y) != (b[1] > y)
        ]
        if sum(edge > x for edge in crossed) % 2:
            return header
    return ""


def _baseline(line: ReadLine) -> Points:
    if line.typed or len(line.baseline) < 2:
        raise RegestaError("this text has no line on the scan; draw one")
    return sorted((x, y) for x, y in line.baseline)


def _lay(line: ReadLine, baseline: Points, read: Read) -> None:
    if baseline[-1][0] - baseline[0][0] < _SHORTEST:
        raise RegestaError("that would leave too little of the line")
    new = read(baseline, line.column)
    edits.reshape(line, new.polygon, new.baseline)
    if new.words and not line.corrected:
        line.words = new.words


def move_end(line: ReadLine, last: bool, to: tuple[float, float], read: Read) -> None:
    points = _baseline(line)
    kept = [p for p in points[:-1] if p[0] < to[0]] if last else [p for p in points[1:] if p > to]
    _lay(line, sorted([*kept, to]), read)


def cut_line(transcript: Transcript, scan: Scan, line: ReadLine, x: float, read: Read) -> None:
    """Each part goes into the column in which it stands."""
    points, cut = _baseline(line), (x, level(line.shape, x))
    if not points[0][0] < x < points[-1][0]:
        raise RegestaError("cut the line between its two ends")
    count = sum(word.box[0] + word.box[2] / 2 < x for word in line.words)
    rest = replace(line, words=line.words[count:])
    line.words = line.words[:count]
    halves = [*(p for p in points if p[0] < x), cut], [cut, *(p for p in points if p[0] > x)]
    for part, baseline in zip((line, rest), halves, strict=True):
        part.column = "" if part.role else column_at(scan, baseline) or part.column
        part.checked &= bool(part.words)
        _lay(part, baseline, read)
    edits.add_line(transcript, rest)


def join_lines(transcript: Transcript, line: ReadLine, other: ReadLine, read: Read) -> None:
    """The whole stays in the record and column of `line`."""
    left, right = sorted((line, other), key=_baseline)
    start, end = _baseline(left)[-1], _baseline(right)[0]
    apart = abs(start[1] - end[1]) > max(line.box[3], other.box[3])
    if line is other or line.page != other.page or apart or start[0] - end[0] > line.box[3]:
        raise RegestaError("only lines that stand side by side can be joined")
    baseline = sorted({*_baseline(left), *_baseline(right)})
    line.words, line.checked = left.words + right.words, line.checked and other.checked
    edits.take_out(transcript, other)
    _lay(line, baseline, read)


def move_edge(
    transcript: Transcript, scan: Scan, column: int, right: bool, by: float, read: Read
) -> None:
    """Move a column's edge, with that of its neighbour. The lines that it passes change column."""
    if not 0 <= column < len(scan.columns):
        raise RegestaError("the page has no such column")
    lines = [n for n in transcript.lines if n.page == scan.page and n.baseline and not n.role]
    before = [column_at(scan, line.baseline) for line in lines]

    def side(outline: Points, on_right: bool) -> list[int]:
        middle = sum(x for x, _ in outline) / len(outline)
        return [n for n, (x, _) in enumerate(outline) if (x > middle) == on_right]

    def place(outline: Points, on_right: bool) -> float:
        return sum(outline[n][0] for n in side(outline, on_right)) / len(side(outline, on_right))

    edge = place(scan.columns[column][1], right)
    for index, (header, outline) in enumerate(scan.columns):
        facing = right == (index == column)
        if index == column or abs(place(outline, facing) - edge) < scan.size[0] / 80:
            moving = side(outline, facing)
            width = place(outline, True) - place(outline, False) + (by if facing else -by)
            if width < _SHORTEST:
                raise RegestaError("that would leave nothing of a column")
            moved = [(x + by * (n in moving), y) for n, (x, y) in enumerate(outline)]
            scan.columns[index] = header, moved
    for line, was in zip(lines, before, strict=True):
        if (now := column_at(scan, line.baseline)) not in (was, line.column):
            edits.place_line(transcript, line, now, "")
            _lay(line, _baseline(line), read)


def move_boundary(transcript: Transcript, number: int, y: float) -> None:
    """Let a record begin at this height. It trades lines with the record above it."""
    lower = edits.record_of(transcript, number)
    if lower[0] is transcript.records()[0][0]:
        raise RegestaError("no record stands above this one")
    upper = edits.record_of(transcript, number - 1)
    above = [level(line.shape) < y for line in upper + lower]
    if not any(above[: len(upper)]) or all(above[len(upper) :]):
        raise RegestaError("that would leave a record without lines; join the two instead")
    for line, is_above in zip(upper + lower, above, strict=True):
        line.held = True
        if (record := number - is_above) != line.record:
            edits.place_line(transcript, line, line.column, "", record)
