"""Normalisation, splicing, PCA, LDA and MLLT, folded into one affine map."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel


@dataclass(frozen=True)
class Transform:
    """Stack the frames at `offsets`, subtract `mean`, multiply by `matrix`."""

    offsets: Array
    mean: Array
    matrix: Array

    def __call__(self, frames: Array) -> Array:
        result = np.tile(-self.mean @ self.matrix, (len(frames), 1))
        rows = np.arange(len(frames))
        for offset, block in zip(
            self.offsets, np.split(self.matrix, len(self.offsets)), strict=True
        ):
            result += (frames @ block).take(rows + offset, axis=0, mode="clip")
        return np.asarray(result, np.float32)

    def followed_by(self, matrix: Array) -> "Transform":
        return Transform(self.offsets, self.mean, (self.matrix @ matrix).astype(np.float32))

    def spliced(self, offsets: Array) -> "Transform":
        """This one-frame transform, applied to each of several stacked frames."""
        blocks = np.kron(np.eye(len(offsets), dtype=np.float32), self.matrix)
        return Transform(offsets, np.tile(self.mean, len(offsets)), blocks)


def splice(frames: Array, offsets: Array) -> Array:
    rows = np.clip(np.arange(len(frames))[:, None] + offsets, 0, len(frames) - 1)
    return frames[rows].reshape(len(frames), -1)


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


def lda(lines: Iterable[tuple[Array, Array]], classes: int, dimension: int) -> Array:
    """Directions that best separate the classes, with unit variance within a class."""
    scatter, sums, counts = np.zeros(()), np.zeros(0), np.zeros(classes)
    for frames, labels in lines:
        if not len(sums):
            sums = np.zeros((classes, frames.shape[1]))
        scatter = scatter + frames.T @ frames
        _add_by_class(sums, frames, labels)
        counts += np.bincount(labels, minlength=classes)
    total = counts.sum()
    explained = sums.T @ (sums / np.maximum(counts, 1)[:, None]) / total
    mean = sums.sum(axis=0) / total
    # Smoothed, overlapping frames are nearly collinear: the ridge keeps their noise out.
    within = scatter / total - explained + 0.02 * np.eye(len(mean))
    whiten = np.linalg.inv(np.linalg.cholesky(within))
    _, vectors = np.linalg.eigh(whiten @ (explained - np.outer(mean, mean)) @ whiten.T)
    return np.asarray((whiten.T @ vectors)[:, ::-1][:, :dimension])


def class_covariances(frames: Array, labels: Array) -> tuple[Array, Array]:
    """Counts and covariances of the classes with more frames than dimensions."""
    counts = np.bincount(labels)
    groups = np.split(frames[np.argsort(labels, kind="stable")], np.cumsum(counts)[:-1])
    kept = [group for group in groups if len(group) > 2 * frames.shape[1]] or [frames]
    return np.array([len(g) for g in kept], float), np.stack([np.cov(g.T) for g in kept])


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
