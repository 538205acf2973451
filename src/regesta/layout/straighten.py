"""Straightening a page that is askew or curled, by curves that should be level."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array

_STIFFNESS = 0.3
_OUTLIER = 0.1  # a segment whose ends differ by more than this in level counts less
_ROUNDS = 3


def _hats(values: Array, knots: Array) -> Array:
    """Each value's weights on the knots, for linear interpolation."""
    places = np.interp(values, knots, np.arange(len(knots)))
    return np.asarray(np.maximum(0, 1 - np.abs(places[:, None] - np.arange(len(knots)))))


def segments(curves: Sequence[Array]) -> Array:
    """Segments x 2 ends x 2 coordinates."""
    pairs = [np.stack([curve[:-1], curve[1:]], axis=1) for curve in curves]
    return np.concatenate([np.zeros((0, 2, 2)), *pairs])


def ridges(chances: Array, step: int) -> list[Array]:
    """The long runs of a map that go from left to right, with a point every `step` pixels."""
    _, labels, boxes, _ = cv2.connectedComponentsWithStats((chances > 0.5).astype(np.uint8))
    curves = []
    for label, (left, top, width, height, _) in enumerate(boxes[1:], 1):
        if width > 2 * step:
            window = np.s_[top : top + height, left : left + width : step]
            weights = chances[window] * (labels[window] == label)
            levels = top + np.arange(height) @ weights / weights.sum(axis=0)
            curves.append(np.column_stack([np.arange(left, left + width, step), levels]) + 0.5)
    return curves


@dataclass(frozen=True)
class Straightening:
    """level(x, y) = y - shift(x, y), where the shift is bilinear between knots."""

    xs: Array
    ys: Array
    shifts: Array

    def level(self, points: Array) -> Array:
        across, down = _hats(points[:, 0], self.xs), _hats(points[:, 1], self.ys)
        return np.asarray(points[:, 1] - ((across @ self.shifts) * down).sum(axis=1))

    def levels(self, xs: Array, ys: Array) -> Array:
        """On a grid, as ys x xs."""
        return np.asarray(ys[:, None] - _hats(ys, self.ys) @ (_hats(xs, self.xs) @ self.shifts).T)

    @classmethod
    def fit(cls, pieces: Array, xs: Array, ys: Array) -> "Straightening":
        """Makes both ends of each of the segments `pieces` level, as far as is smooth.

        Least squares, reweighted by Cauchy's function, with penalties on the shift's bending
        along x and on changes of its slope along y. The shift is 0 down the middle.
        """
        ends = [
            _hats(p[:, 0], xs)[:, :, None] * _hats(p[:, 1], ys)[:, None]
            for p in pieces.swapaxes(0, 1)
        ]
        terms = (ends[1] - ends[0]).reshape(len(pieces), len(xs) * len(ys))
        rises = pieces[:, 1, 1] - pieces[:, 0, 1]
        across, down = np.eye(len(xs)), np.eye(len(ys))
        slopes = np.diff(across, axis=0)
        penalties = np.vstack(
            [
                np.kron(np.diff(slopes, axis=0), down),
                np.kron(slopes, np.diff(down, axis=0)),
                np.kron(slopes, down) * _OUTLIER,
                np.kron(across[[len(xs) // 2]], down),
            ]
        )
        weights = np.ones(len(pieces))
        for _ in range(_ROUNDS):
            weighed = terms.T * weights
            normal = weighed @ terms + _STIFFNESS * penalties.T @ penalties
            shifts = np.linalg.solve(normal, weighed @ rises)
            weights = 1 / (1 + ((terms @ shifts - rises) / _OUTLIER) ** 2)
        return cls(xs, ys, shifts.reshape(len(xs), len(ys)))
