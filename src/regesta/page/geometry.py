"""Where lines stand: on one scan beside each other, and on another scan of the same page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from regesta.corpus.model import Line, Points
from regesta.corpus.order import level
from regesta.page.transcript import UNMOVED, Affine, Box, ReadLine, Scan, Transcript, union

SAME_LINE = 0.7  # two lines that share this much of their joint width are one line
_IN_THE_WAY = 0.3  # as a share of the shorter line
_APART = 0.4  # of the page's width: no two cells of a row have such a gap between them
_LEVEL = 0.4  # of a line's height: lines whose feet are closer stand on the same writing


class Overlap(NamedTuple):
    joint: float  # the shared width over the joint width
    own: float  # the shared width over the width of the line that was asked about
    place: int  # of the other line


class LineMap:
    """Finds the lines that stand on the same writing as another. A typed line stands nowhere."""

    def __init__(self, lines: Sequence[ReadLine]) -> None:
        shapes = ((place, n.page, n.shape) for place, n in enumerate(lines) if not n.typed)
        self._shapes = [(place, page, shape, shape.box()) for place, page, shape in shapes]

    def under(self, line: ReadLine) -> list[Overlap]:
        """The closest match comes first."""
        shape, found = line.shape, []
        left, top, right, bottom = shape.box()
        for place, page, other, (x0, y0, x1, y1) in () if line.typed else self._shapes:
            shared = min(right, x1) - max(left, x0)
            if shared <= _IN_THE_WAY * min(right - left, x1 - x0) or page != line.page:
                continue
            height = max(min(bottom - top, y1 - y0), (bottom - top + y1 - y0) / 3, 10)
            if y0 > bottom + height or top > y1 + height:
                continue
            middle = max(left, x0) + shared / 2
            if abs(level(shape, middle) - level(other, middle)) <= _LEVEL * height:
                joint = shared / (max(right, x1) - min(left, x0))
                found.append(Overlap(joint, shared / (right - left), place))
        return sorted(found, reverse=True)

    def same_as(self, line: ReadLine) -> int | None:
        return next((o.place for o in self.under(line) if o.joint > SAME_LINE), None)


def distance(a: ReadLine, b: ReadLine) -> float:
    """Mostly by height, since a table's row is wide and low."""
    (x0, _, x1, _), (x2, _, x3, _) = a.shape.box(), b.shape.box()
    return abs(level(a.shape) - level(b.shape)) + 0.02 * max(x0 - x3, x2 - x1, 0)


def are_level(a: Sequence[ReadLine], b: Sequence[ReadLine], page_width: float) -> bool:
    """Whether two groups of lines stand in one row of a table, on one side of a double page."""
    (x0, y0, w0, h0), (x1, y1, w1, h1) = (union([line.box for line in group]) for group in (a, b))
    near = max(x0 - x1 - w1, x1 - x0 - w0) < _APART * page_width
    level = min(y0 + h0, y1 + h1) - max(y0, y1) > 0.5 * min(h0, h1)
    return a[0].page == b[0].page and near and level


def scaling(across: float, down: float) -> Affine:
    return across, 0.0, 0.0, 0.0, down, 0.0


def chained(first: Affine, *later: Affine) -> Affine:
    a, b, c, d, e, f = first
    for g, h, i, j, k, m in later:
        top = g * a + h * d, g * b + h * e, g * c + h * f + i
        a, b, c, d, e, f = *top, j * a + k * d, j * b + k * e, j * c + k * f + m
    return a, b, c, d, e, f


def turning(turn: int) -> Affine:
    """Quarter turns, anticlockwise, of a scan that is measured from 0 to 1."""
    return chained(UNMOVED, *[(0.0, 1.0, 0.0, -1.0, 0.0, 1.0)] * (turn % 4))


def inverse(move: Affine) -> Affine:
    a, b, c, d, e, f = move
    return tuple(n / (a * e - b * d) for n in (e, -b, b * f - c * e, -d, a, c * d - a * f))


def moved_points(points: Points, move: Affine) -> Points:
    a, b, c, d, e, f = move
    return [(round(a * x + b * y + c, 2), round(d * x + e * y + f, 2)) for x, y in points]


def _moved_box(box: Box, move: Affine) -> Box:
    x, y, width, height = box
    corners = [(across, down) for across in (x, x + width) for down in (y, y + height)]
    left, top, right, bottom = map(round, Line("", polygon=moved_points([*corners], move)).box())
    return left, top, max(1, right - left), max(1, bottom - top)


def _moved_line(line: ReadLine, move: Affine) -> ReadLine:
    return replace(
        line,
        polygon=moved_points(line.polygon, move),
        baseline=moved_points(line.baseline, move),
        words=[replace(word, box=_moved_box(word.box, move)) for word in line.words],
    )


def _between(old: Scan, new: Scan) -> Affine:
    if (*old.size, *old.placement, old.turn) == (*new.size, *new.placement, new.turn):
        return UNMOVED
    to_first = inverse(chained(old.placement, turning(old.turn), scaling(*old.size)))
    return chained(to_first, new.placement, turning(new.turn), scaling(*new.size))


def on_scans(transcript: Transcript, scans: Sequence[Scan]) -> Transcript:
    """The transcript in the pixels of other scans of its pages. Itself, if they are the same."""
    targets = {scan.page: scan for scan in scans}
    moves = {s.page: _between(s, targets.get(s.page, s)) for s in transcript.scans}
    if all(move == UNMOVED for move in moves.values()):
        return transcript

    def lines(listed: list[ReadLine]) -> list[ReadLine]:
        return [_moved_line(line, moves.get(line.page, UNMOVED)) for line in listed]

    def moved(scan: Scan) -> Scan:
        move = moves[scan.page]
        return replace(
            targets.get(scan.page, scan),
            right_of=scan.right_of,
            alignment=scan.alignment,
            regions={name: moved_points(points, move) for name, points in scan.regions.items()},
            columns=[(name, moved_points(points, move)) for name, points in scan.columns],
            unread_boxes=[_moved_box(box, move) for box in scan.unread_boxes],
        )

    return replace(
        transcript,
        scans=list(map(moved, transcript.scans)),
        lines=lines(transcript.lines),
        deleted=lines(transcript.deleted),
        offered=lines(transcript.offered),
    )


def same_columns(old: Transcript, new: Transcript) -> dict[str, str]:
    """For each header that only `old` has, the one that only `new` has in the same place."""
    before, after = (
        [(name, Line("", polygon=shape).box()) for scan in t.scans for name, shape in scan.columns]
        for t in (old, new)
    )
    shared = {name for name, _ in before} & {name for name, _ in after}
    return {
        name: other
        for name, (x0, _, x1, _) in before
        for other, (x2, _, x3, _) in after
        if not shared & {name, other}
        and min(x1, x3) - max(x0, x2) > 0.5 * (max(x1, x3) - min(x0, x2))
    }
