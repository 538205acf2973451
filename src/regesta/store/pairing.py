"""Which lines of a file that came back are which lines of the file that went out."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import dist, hypot

import cv2
import numpy as np

from regesta.corpus.model import Line, Page, Points
from regesta.corpus.xml import rectangle
from regesta.export.xml_pages import xml_id
from regesta.page.geometry import SAME_LINE, LineMap, moved_points, scaling
from regesta.page.transcript import UNMOVED, Affine, ReadLine

_MOVED_PIXELS = 3


def as_read(line: Line, page: str = "") -> ReadLine:
    return ReadLine(page, line.id, 0, "", line.polygon, line.baseline, [])


def _by_id(lines: Sequence[Line], known: Sequence[Line]) -> list[int | None]:
    places: dict[str, list[int]] = {}
    for place, line in enumerate(known):
        places.setdefault(xml_id(line.id), []).append(place)
    return [found.pop(0) if (found := places.get(xml_id(n.id))) else None for n in lines]


def pair_lines(lines: Sequence[Line], known: Sequence[Line]) -> list[int | None]:
    """Each line's counterpart: by its id, or else by its place on the page."""
    pairs, places = _by_id(lines, known), LineMap(list(map(as_read, known)))
    under = [places.under(as_read(line)) for line in lines]
    agree = [any(o.place == p for o in own) for p, own in zip(pairs, under, strict=True)]
    if 2 * sum(agree) < sum(pair is not None for pair in pairs):
        pairs = [None] * len(lines)  # another program happens to number its lines as we do
    for place, own in enumerate(under):
        if pairs[place] is None:
            free = (o.place for o in own if o.joint > SAME_LINE and o.place not in pairs)
            pairs[place] = next(free, None)
    return pairs


def _ends(line: Line) -> Points:
    left, _, right, bottom = line.box()
    points = sorted(line.baseline) or [(left, bottom), (right, bottom)]
    return [points[0], points[-1]]


def _landmarks(lines: Sequence[Line], known: Sequence[Line]) -> tuple[Points, Points]:
    """The ends of lines that are the same by their id, or by a text that no other line has."""
    counts = Counter(tuple(line.words) for line in known)
    texts = {tuple(n.words): place for place, n in enumerate(known) if counts[tuple(n.words)] == 1}
    pairs = [
        (line, known[place])
        for line, by_id in zip(lines, _by_id(lines, known), strict=True)
        if (place := texts.get(tuple(line.words)) if by_id is None else by_id) is not None
    ]
    return [p for line, _ in pairs for p in _ends(line)], [p for _, n in pairs for p in _ends(n)]


def _slack(move: Affine) -> float:
    return _MOVED_PIXELS * max(1.0, hypot(move[0], move[3]))


def _move_onto(page: Page, sent: Page) -> Affine:
    """A page of another size was scaled or cropped in the editor. Its lines show which."""
    if not page.size or not sent.size or dist(page.size, sent.size) < 1:
        return UNMOVED
    moves = [scaling(sent.size[0] / page.size[0], sent.size[1] / page.size[1]), UNMOVED]
    here, there = _landmarks(page.lines, sent.lines)
    if len(here) >= 4:
        fitted = cv2.estimateAffinePartial2D(np.array(here), np.array(there))[0]
        moves += [] if fitted is None else [tuple(fitted.ravel().tolist())]

    def fitting(move: Affine) -> int:
        return sum(gap <= _slack(move) for gap in map(dist, moved_points(here, move), there))

    best = max(moves, key=fitting)
    return best if 2 * fitting(best) >= len(here) else moves[0]


@dataclass
class Pairing:
    """`back` is in the pixels of `sent`, and `pairs` gives each of its lines' place there."""

    sent: Page
    back: Page
    pairs: list[int | None]
    window: Line  # what the returned page shows of the one that went out
    slack: float  # in pixels: what rounding can have moved a point by

    @classmethod
    def of(cls, back: Page, sent: Page) -> "Pairing":
        move = _move_onto(back, sent)
        lines = [
            replace(
                n, polygon=moved_points(n.polygon, move), baseline=moved_points(n.baseline, move)
            )
            for n in back.lines
        ]
        corners = moved_points(rectangle(0, 0, *(back.size or sent.size or (0, 0))), move)
        pairs, window = pair_lines(lines, sent.lines), Line("", polygon=corners)
        return cls(sent, replace(back, lines=lines), pairs, window, _slack(move))

    @property
    def is_cropped(self) -> bool:
        return self.differ(self.window.polygon, rectangle(0, 0, *(self.sent.size or (0, 0))))

    def is_in_sight(self, line: Line) -> bool:
        (left, top, right, bottom), (x0, y0, x1, y1) = self.window.box(), line.box()
        return not self.is_cropped or (left <= x0 and top <= y0 and x1 <= right and y1 <= bottom)

    def differ(self, before: Points, after: Points) -> bool:
        if not before or not after:
            return False
        shapes = ([(max(x, 0), max(y, 0)) for x, y in shape] for shape in (before, after))
        boxes = (Line("", polygon=shape).box() for shape in shapes)
        return any(abs(a - b) > self.slack for a, b in zip(*boxes, strict=True))

    def is_same_page(self) -> bool:
        """Whether the lines stand where the page's do. Two volumes may share a page's name."""
        places = LineMap(list(map(as_read, self.sent.lines)))
        level = sum(bool(places.under(as_read(line))) for line in self.back.lines)
        return 2 * level >= min(len(self.sent.lines), len(self.back.lines))

    def differences(self) -> int:
        count = len(self.sent.lines) + len(self.back.lines)
        for line, place in zip(self.back.lines, self.pairs, strict=True):
            if place is not None:
                sent = self.sent.lines[place]
                same = (
                    line.words == sent.words and line.labels in (None, sent.labels),
                    line.region_type in ("", sent.region_type),
                    line.line_type in ("", sent.line_type) and line.record in ("", sent.record),
                    not self.differ(line.baseline, sent.baseline),
                )
                count += same.count(False) - 2
        return count
