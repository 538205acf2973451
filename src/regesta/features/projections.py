"""Estimating PCA, LDA and MLLT."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel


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
