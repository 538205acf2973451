"""Lines within a column: peaks of local projection profiles, followed from left to right."""

from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.image.measure import stroke_energy
from regesta.layout.blocks import spans
from regesta.layout.sheet import BODY, box

_ABOVE, _BELOW = 3.0 * BODY, 2.2 * BODY  # how far a line's strokes can reach from its middle
_FAINT = 0.28  # of a usual peak


@dataclass
class Ridge:
    """The middle of a line's small letters, at increasing columns."""

    xs: Array
    ys: Array
    strength: Array

    @property
    def mass(self) -> float:
        return float(self.strength.sum())

    def at(self, columns: Array | float) -> Array:
        return np.asarray(np.interp(columns, self.xs, self.ys))

    def joined(self, other: "Ridge") -> "Ridge":
        new = (other.xs < self.xs[0]) | (other.xs > self.xs[-1]) | ~np.isin(other.xs, self.xs)
        order = np.argsort(np.append(self.xs, other.xs[new]), kind="stable")
        return Ridge(
            *(
                np.append(a, b[new])[order]
                for a, b in zip(vars(self).values(), vars(other).values(), strict=True)
            )
        )


def density(ink: Array) -> Array:
    """The horizontal projection over a window some letters wide, less its surroundings."""
    energy = cv2.GaussianBlur(stroke_energy(ink), (0, 1), 1.8 * BODY)
    near, far = (cv2.GaussianBlur(energy, (1, 0), 0, sigmaY=sigma * BODY) for sigma in (0.5, 1.5))
    return np.asarray(near - 0.6 * far)


def usual_peak(field: Array) -> float:
    peaks = field[(field == cv2.dilate(field, box(1, 2 * BODY))) & (field > 0.02)]
    return float(np.quantile(peaks, 0.7)) if peaks.size else 1.0


def _pieces(field: Array) -> list[Ridge]:
    peaks = (field == cv2.dilate(field, box(1, 2 * BODY))) & (field > _FAINT)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(
        cv2.dilate(peaks.astype(np.uint8), box(1, 3))
    )
    pieces = []
    for label, (left, top, width, height, _) in enumerate(stats[1:], 1):
        if width >= 1.5 * BODY:
            window = np.s_[top : top + height, left : left + width]
            values = field[window] * (labels[window] == label)
            pieces.append(
                Ridge(
                    np.arange(left, left + width),
                    top + values.argmax(axis=0).astype(float),
                    values.max(axis=0),
                )
            )
    return pieces


def _level_near(ridge: Ridge, x: float) -> float:
    distance = np.abs(ridge.xs - x)
    weights = ridge.strength**2 * np.exp(-(distance - distance.min()) / (8 * BODY))
    return float(np.average(ridge.ys, weights=weights))


def _offset(a: Ridge, b: Ridge) -> tuple[float, bool]:
    """How far apart two ridges run where they are nearest, and whether they overlap there."""
    start, end = max(a.xs[0], b.xs[0]), min(a.xs[-1], b.xs[-1])
    middle = (start + end) / 2
    return abs(_level_near(a, middle) - _level_near(b, middle)), bool(end > start)


def _trimmed(ridge: Ridge) -> Ridge:
    """Without the specks far beyond the end of the writing."""
    starts = np.append(0, np.flatnonzero(np.diff(ridge.xs) > 10 * BODY) + 1)
    masses = np.add.reduceat(ridge.strength, starts)
    last = np.flatnonzero(masses >= min(5 * BODY, masses.max()))[-1]
    kept = slice(np.append(starts, len(ridge.xs))[last + 1])
    return Ridge(ridge.xs[kept], ridge.ys[kept], ridge.strength[kept])


def find_ridges(field: Array, least_mass: float = 3 * BODY) -> list[Ridge]:
    """Strong pieces found lines; weak ones join them, or are ascenders and are dropped."""
    lines: list[Ridge] = []
    for piece in sorted(_pieces(field), key=lambda piece: -piece.mass):
        level = piece.ys.mean()
        near = [
            (*_offset(line, piece), i)
            for i, line in enumerate(lines)
            if abs(line.ys.mean() - level) < 8 * BODY
        ]
        offset, overlaps, index = min(near, default=(np.inf, False, 0))
        if offset < 1.4 * BODY:
            lines[index] = lines[index].joined(piece)
        elif not (
            offset < 2.3 * BODY
            or (overlaps and offset < 3 * BODY and piece.mass < 0.2 * lines[index].mass)
        ):
            lines.append(piece)
    kept = [
        line
        for line in map(_trimmed, lines)
        if line.mass > least_mass and line.strength.max() > 0.55
    ]
    return sorted(kept, key=lambda line: float(line.ys.mean()))


def _smooth_course(ridge: Ridge, columns: Array) -> Array:
    knots = np.linspace(columns[0], columns[-1], 2 + len(columns) // (12 * BODY))
    return np.asarray(np.interp(columns, knots, [_level_near(ridge, x) for x in knots]))


def _without_end_specks(inked: list[tuple[int, int]], totals: Array) -> list[tuple[int, int]]:
    """Drop scraps of rules and stamps beyond a line's ends. `totals` sums its ink."""
    groups: list[tuple[int, int]] = []
    for start, end in inked:
        near = groups and start - groups[-1][1] < 1.2 * BODY
        groups.append((groups.pop()[0] if near else start, end))
    solid = [
        i
        for i, (a, b) in enumerate(groups)
        if b - a > 0.8 * BODY and totals[b - 1] - totals[a] > 0.4 * BODY**2
    ]
    return groups[solid[0] : solid[-1] + 1] if solid else groups


def outlines(ink: Array, ridges: list[Ridge]) -> list[tuple[Array, Array]]:
    """Each line's polygon and baseline.

    A connected stroke goes whole to the line whose middle it crosses. One that touches two lines is
    cut where it is equally far from both.
    """
    height, width = ink.shape
    columns, rows = np.arange(width), np.arange(height)[:, None]
    courses = [_smooth_course(ridge, columns) for ridge in ridges]
    nearest, distance = np.full(ink.shape, -1, np.int16), np.full(ink.shape, np.inf, np.float32)
    for index, (ridge, course) in enumerate(zip(ridges, courses, strict=True)):
        band = slice(max(0, int(course.min() - _ABOVE)), int(course.max() + _BELOW) + 1)
        away = np.maximum((course - rows[band]) / _ABOVE, (rows[band] - course) / _BELOW)
        beyond = np.maximum(ridge.xs[0] - columns, columns - ridge.xs[-1])
        closer = (away < np.minimum(distance[band], 1)) & (beyond < 4 * BODY)
        nearest[band][closer], distance[band][closer] = index, away[closer]
    count, components = cv2.connectedComponents((ink > 0.25).astype(np.uint8))
    strokes = np.asarray(components, np.int32)
    crossing = (strokes > 0) & (distance < 0.2)
    lowest, highest = np.full(count, len(ridges)), np.full(count, -1)
    np.minimum.at(lowest, strokes[crossing], nearest[crossing])
    np.maximum.at(highest, strokes[crossing], nearest[crossing])
    owner = np.where(
        (lowest == highest)[strokes], highest[strokes], np.where(strokes > 0, nearest, -1)
    )
    shapes = []
    for index, (ridge, course) in enumerate(zip(ridges, courses, strict=True)):
        first = max(0, int(course.min() - 1.5 * _ABOVE))
        own = owner[first : int(course.max() + 1.5 * _BELOW) + 1] == index
        inked = spans((own & crossing[first : first + len(own)]).any(axis=0))
        touching = [
            (a, b) for a, b in inked if b > ridge.xs[0] - 2 * BODY and a < ridge.xs[-1] + 2 * BODY
        ]
        touching = _without_end_specks(touching, np.cumsum(own.sum(axis=0)))
        left, right = (touching[0][0], touching[-1][1]) if touching else ridge.xs[[0, -1]]
        left, right = max(0, left - BODY // 2), min(width - 1, right + BODY // 2)
        tops = np.minimum(
            np.where(own.any(axis=0), first + own.argmax(axis=0) - 2, height), course - 1.7 * BODY
        )
        bottoms = np.maximum(
            np.where(own.any(axis=0), first + len(own) - own[::-1].argmax(axis=0) + 1, 0),
            course + 1.3 * BODY,
        )
        xs = np.linspace(left, right, 2 + (right - left) // BODY).astype(int)
        tops = cv2.erode(tops[None], box(2 * BODY, 1))[0]
        bottoms = cv2.dilate(bottoms[None], box(2 * BODY, 1))[0]
        polygon = np.vstack(
            [np.column_stack([xs, tops[xs]]), np.column_stack([xs, bottoms[xs]])[::-1]]
        )
        xs = np.linspace(left, right, 2 + (right - left) // (12 * BODY)).astype(int)
        simple = cv2.approxPolyDP(polygon.astype(np.float32), 0.8, True)[:, 0]
        shapes.append((simple, np.column_stack([xs, course[xs] + BODY / 2])))
    return shapes
