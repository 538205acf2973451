"""Normalisation, splicing, PCA, LDA and MLLT, folded into one affine map."""

from collections.abc import Iterable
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


def cmvn_statistics(frames: Array) -> Array:
    """Kaldi's layout: sums and the count, then sums of squares."""
    sums = [frames.sum(0, dtype=np.float64), np.square(frames).sum(0, dtype=np.float64)]
    return np.column_stack([sums, [len(frames), 0]])


def normaliser(statistics: Array) -> Transform:
    mean, square = statistics[:, :-1] / statistics[0, -1]
    variance = square - mean**2
    # Rows that are nearly always blank would otherwise turn their noise into signal.
    deviation = np.sqrt(np.maximum(variance, max(0.01 * float(np.median(variance)), 1e-10)))
    scale = np.diag(1 / deviation).astype(np.float32)
    return Transform(np.zeros(1, np.int64), mean.astype(np.float32), scale)


def pca(lines: Iterable[Array], dimension: int) -> Array:
    """The whitened leading components of frames whose mean is zero."""
    scatter, count = np.zeros(()), 0
    for frames in lines:
        scatter, count = scatter + frames.T @ frames, count + len(frames)
    values, vectors = np.linalg.eigh(scatter / count)
    return np.asarray((vectors / np.sqrt(np.maximum(values, 1e-4)))[:, ::-1][:, :dimension])


@kernel
def _add_by_class(sums: Array, frames: Array, classes: Array) -> None:
    for t in range(len(frames)):
        for d in range(frames.shape[1]):
            sums[classes[t], d] += frames[t, d]


@kernel
def _add_products_by_class(products: Array, frames: Array, classes: Array) -> None:
    for t in range(len(frames)):
        frame, target = frames[t].astype(np.float64), products[classes[t]]
        for i in range(len(frame)):
            for j in range(len(frame)):
                target[i, j] += frame[i] * frame[j]


@dataclass(frozen=True)
class Moments:
    """All that LDA and MLLT need of labelled frames. Those of several lines add up."""

    counts: Array  # a class
    sums: Array  # classes x dimensions
    products: Array  # dimensions x dimensions, of all classes together or of each

    @classmethod
    def of(
        cls, lines: Iterable[tuple[Array, Array]], classes: int, size: int, by_class: bool = False
    ) -> "Moments":
        counts, sums = np.zeros(classes), np.zeros((classes, size))
        products = np.zeros((classes, size, size) if by_class else (size, size))
        for frames, labels in lines:
            counts += np.bincount(labels, minlength=classes)
            _add_by_class(sums, frames, labels)
            if by_class:
                _add_products_by_class(products, frames, labels)
            else:
                products += frames.T @ frames
        return cls(counts, sums, products)

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(*(mine + getattr(other, name) for name, mine in vars(self).items()))


def lda(moments: Moments, dimension: int) -> Array:
    """Directions that best separate the classes, with unit variance within a class."""
    counts, sums, scatter = moments.counts, moments.sums, moments.products
    total = counts.sum()
    explained = sums.T @ (sums / np.maximum(counts, 1)[:, None]) / total
    mean = sums.sum(axis=0) / total
    # Smoothed, overlapping frames are nearly collinear: the ridge keeps their noise out.
    within = scatter / total - explained + 0.02 * np.eye(len(mean))
    whiten = np.linalg.inv(np.linalg.cholesky(within))
    _, vectors = np.linalg.eigh(whiten @ (explained - np.outer(mean, mean)) @ whiten.T)
    return np.asarray((whiten.T @ vectors)[:, ::-1][:, :dimension])


def class_covariances(moments: Moments) -> tuple[Array, Array]:
    """Counts and covariances of the classes with enough frames, or else of all frames as one."""
    kept = moments.counts > 2 * moments.sums.shape[1]
    counts, sums, products = (
        part[kept] if kept.any() else part.sum(axis=0, keepdims=True)
        for part in vars(moments).values()
    )
    scatter = products - sums[:, :, None] * (sums / counts[:, None])[:, None]
    return counts, scatter / np.maximum(counts - 1, 1)[:, None, None]


def mllt(counts: Array, covariances: Array, rounds: int = 12) -> Array:
    """The rotation under which diagonal covariances lose least (Gales's row updates)."""
    size = covariances.shape[1]
    ridge = 0.05 * np.trace(np.average(covariances, 0, counts)) / size + 1e-8
    flat = (covariances + ridge * np.eye(size)).reshape(len(counts), -1)
    rows = np.eye(size)
    for _ in range(rounds):
        variances = flat @ np.einsum("ij,ik->jki", rows, rows).reshape(-1, size)
        weighted = ((counts[:, None] / variances).T @ flat).reshape(size, size, size)
        for index in range(size):
            cofactor = np.linalg.inv(rows)[:, index]
            row = np.linalg.solve(weighted[index], cofactor)
            rows[index] = row * np.sqrt(counts.sum() / (cofactor @ row))
    return rows.T
