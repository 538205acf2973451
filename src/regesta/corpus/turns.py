"""Lines that run up, down or upside down on their scan. A turn is a quarter, anticlockwise."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.corpus.model import Line, Page, Points

_SHORTEST = 20  # a shorter baseline, as under a ditto mark, has no direction
_HANGING = 0.35  # an outline with less of its height above the baseline is upside down


def turned_size(size: Sequence[float], turn: int) -> tuple[float, float]:
    return size[turn % 2], size[1 - turn % 2]


def turned(line: Line, turn: int, size: Sequence[float] = (0, 0)) -> Line:
    """A copy, on a scan of this size that has been turned."""

    def moved(points: Points) -> Points:
        for done in range(turn):
            points = [(y, size[done % 2] - x) for x, y in points]
        return points

    return replace(line, polygon=moved(line.polygon), baseline=moved(line.baseline))


def turned_page(page: Page, turn: int, size: Sequence[float]) -> Page:
    """A copy, whose coordinates spanned `size` before."""
    if not turn:
        return page
    outlines = {name: Line(name, polygon=points) for name, points in page.regions.items()}
    return replace(
        page,
        lines=[turned(line, turn, size) for line in page.lines],
        regions={name: turned(line, turn, size).polygon for name, line in outlines.items()},
        size=page.size and turned_size(size, turn),
        turn=(page.turn + turn) % 4,
    )


def _extent(line: Line) -> tuple[float, float]:
    """How far the outline reaches above and below the baseline."""
    if not line.polygon:
        return 0.0, 0.0
    xs, ys = np.transpose(line.polygon)
    offsets = ys - np.interp(xs, *np.transpose(sorted(line.baseline)))
    return -float(offsets.min()), float(offsets.max())


def turn_of(line: Line, right_to_left: bool = False) -> int:
    """What sets the line upright. People draw baselines backwards, so the outline has a say."""
    if len(line.baseline) < 2:
        return 0
    (x0, y0), (x1, y1) = line.baseline[0], line.baseline[-1]
    upright = abs(y1 - y0) <= abs(x1 - x0)
    if (upright and (x1 > x0 or right_to_left)) or max(abs(x1 - x0), abs(y1 - y0)) < _SHORTEST:
        return 0
    turn = 0 if upright else 1 if (y1 > y0) != right_to_left else 3
    above, below = _extent(turned(line, turn))
    if not upright and abs(y1 - y0) < above + below:
        return 0
    return (turn + 2) % 4 if above < _HANGING * (above + below) else turn


def page_turn(lines: Sequence[Line], right_to_left: bool = False) -> int:
    """The turn of most lines."""
    turns = Counter(turn_of(line, right_to_left) for line in lines)
    return next((turn for turn, count in turns.items() if 2 * count > len(lines)), 0)


def upright_pages(pages: Sequence[Page], right_to_left: bool) -> list[Page]:
    """Each as most of its lines run. A turned page that states no size is left out."""
    turns = ((page, page_turn(page.lines, right_to_left)) for page in pages)
    return [turned_page(p, turn, p.size or (0, 0)) for p, turn in turns if p.size or not turn]


def as_read(lines: Sequence[Line], right_to_left: bool) -> list[Line]:
    """Copies that lie so that reading goes to the right and then down."""
    turn = page_turn(lines, right_to_left)
    copies = [turned(line, turn) for line in lines]
    for line in copies if right_to_left else ():
        line.polygon = [(-x, y) for x, y in line.polygon]
        line.baseline = [(-x, y) for x, y in line.baseline]
    return copies
