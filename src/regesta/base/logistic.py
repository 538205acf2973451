"""Logistic regression that stays near a prior when the examples are few."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array


def chance(evidence: Array, weights: Sequence[float] | Array) -> Array:
    return np.asarray(1 / (1 + np.exp(-np.clip(evidence @ weights, -30, 30))))


def fit_logistic(evidence: Array, outcomes: Array, prior: Sequence[float]) -> list[float]:
    """Newton's method on the log likelihood less |weights - prior|^2 / 2."""
    weights, ridge = np.zeros(len(prior)), np.eye(len(prior))
    for _ in range(30):
        p = chance(evidence, weights)
        gradient = evidence.T @ (p - outcomes) + ridge @ (weights - prior)
        weights -= np.linalg.solve((evidence.T * (p * (1 - p))) @ evidence + ridge, gradient)
    return [round(value, 5) for value in weights.tolist()]
