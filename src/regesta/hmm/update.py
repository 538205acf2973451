"""The M step, and growing mixtures by splitting."""

from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Statistics

_MIN_FRAMES = 3.0  # a Gaussian with fewer is dropped
_SPLIT_OFFSET = 0.2  # in standard deviations


def variance_floor(model: Gmm, statistics: Statistics, share: float) -> Array:
    """`share` of the variance within states, which a projection leaves meaningful."""
    counts, sums, squares = (m.sum(axis=1) for m in statistics.moments(model.means.shape[2]))
    within = (squares - sums**2 / np.maximum(counts, 1e-10)).sum(axis=0) / counts.sum()
    return np.asarray(np.maximum(share * within, 1e-4))


def reestimate(model: Gmm, statistics: Statistics, floor_share: float, smoothing: float) -> Gmm:
    """Maximum likelihood, with variances drawn to their state's by `smoothing` frames."""
    counts, sums, squares = statistics.moments(model.means.shape[2])
    means = sums / np.maximum(counts, 1e-10)
    scatter = squares - counts * means**2
    state_counts = counts.sum(axis=1, keepdims=True)
    pooled = scatter.sum(axis=1, keepdims=True) + smoothing * scatter.sum((0, 1)) / counts.sum()
    pooled /= state_counts + smoothing + 1e-10
    variances = (scatter + smoothing * pooled) / (counts + smoothing + 1e-10)
    variances = np.maximum(variances, variance_floor(model, statistics, floor_share))

    priors = np.where(counts[..., 0] >= _MIN_FRAMES, counts[..., 0], 0)
    unseen = ~priors.any(axis=1)
    priors[unseen], means[unseen] = model.priors[unseen], model.means[unseen]
    variances[unseen] = model.variances[unseen]
    order = np.argsort(-priors, axis=1, kind="stable")
    rows = np.arange(len(priors))[:, None]
    frames, loops = statistics.visits.T
    stay = np.where(unseen, model.stay, np.clip(loops / np.maximum(frames, 1e-10), 0.02, 0.99))
    return replace(
        model,
        stay=stay,
        priors=priors[rows, order] / priors.sum(axis=1, keepdims=True),
        means=means[rows, order],
        variances=variances[rows, order],
    )


def split(model: Gmm, frames: Array, target: int, frames_per_gaussian: float) -> Gmm:
    """Split the heaviest Gaussians, up to `target` a state or what its frames can feed."""
    grow = ((0, 0), (0, max(0, target - model.priors.shape[1])))
    priors = np.pad(model.priors, grow)
    means = np.pad(model.means, (*grow, (0, 0)))
    variances = np.pad(model.variances, (*grow, (0, 0)), constant_values=1)
    random = np.random.default_rng(target)
    for state, size in enumerate(model.sizes):
        for new in range(size, min(target, int(frames[state] / frames_per_gaussian))):
            old = priors[state].argmax()
            signs = random.choice((-1, 1), means.shape[2])
            offset = _SPLIT_OFFSET * np.sqrt(variances[state, old]) * signs
            priors[state, [old, new]] = priors[state, old] / 2
            means[state, new], variances[state, new] = (
                means[state, old] + offset,
                variances[state, old],
            )
            means[state, old] -= offset
    return replace(model, priors=priors, means=means, variances=variances)
