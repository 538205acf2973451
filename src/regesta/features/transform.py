"""Normalisation, splicing and projections, folded into one affine map."""

from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel


@kernel
def _add_shifted(first: Array, parts: Array, offsets: Array) -> Array:
    """Row t is `first` plus each part's row t + offset."""
    _, count, size = parts.shape
    result = np.empty((count, size), np.float32)
    for t in range(count):
        for d in range(size):
            result[t, d] = first[d]
        for n, offset in enumerate(offsets):
            row = parts[n, min(max(t + offset, 0), count - 1)]
            for d in range(size):
                result[t, d] += row[d]
    return result


@dataclass(frozen=True)
class Transform:
    """Stack the frames at `offsets`, subtract `mean`, multiply by `matrix`."""

    offsets: Array
    mean: Array
    matrix: Array

    def __call__(self, frames: Array) -> Array:
        parts = frames @ self.matrix.reshape(len(self.offsets), frames.shape[1], -1)
        return np.asarray(_add_shifted(-self.mean @ self.matrix, parts, self.offsets), np.float32)

    def followed_by(self, matrix: Array) -> "Transform":
        return Transform(self.offsets, self.mean, (self.matrix @ matrix).astype(np.float32))

    def spliced(self, offsets: Array) -> "Transform":
        """This one-frame transform, applied to each of several stacked frames."""
        blocks = np.kron(np.eye(len(offsets), dtype=np.float32), self.matrix)
        return Transform(offsets, np.tile(self.mean, len(offsets)), blocks)


@kernel
def splice(frames: Array, offsets: Array, mean: Array, scale: Array) -> Array:
    """Each frame's neighbours side by side, normalised."""
    count, size = frames.shape
    stacked = np.empty((count, len(offsets) * size), np.float32)
    for t in range(count):
        for n, offset in enumerate(offsets):
            row, target = frames[min(max(t + offset, 0), count - 1)], stacked[t, n * size :]
            for d in range(size):
                target[d] = (row[d] - mean[d]) * scale[d]
    return stacked


def normaliser(statistics: Array) -> Transform:
    mean, square = statistics[:, :-1] / statistics[0, -1]
    variance = square - mean**2
    # Rows that are nearly always blank would otherwise turn their noise into signal.
    deviation = np.sqrt(np.maximum(variance, max(0.01 * float(np.median(variance)), 1e-10)))
    scale = np.diag(1 / deviation).astype(np.float32)
    return Transform(np.zeros(1, np.int64), mean.astype(np.float32), scale)
