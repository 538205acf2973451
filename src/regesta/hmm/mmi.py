"""Discriminative training: lattice-free MMI with extended Baum-Welch updates.

The competing hypotheses are all unit strings, weighted by a unit bigram.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.base.vectors import LANES
from regesta.corpus.alphabet import SPACE
from regesta.hmm.gaussians import MIN_POSTERIOR, accumulate, score_all
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, LineTrellis, Statistics
from regesta.hmm.update import variance_floor

_STEP_DAMPING = 2.0  # the usual constant E
_I_SMOOTHING = 30.0  # frames of the maximum-likelihood estimate added to each Gaussian


def unit_bigram(lines: Iterable[Array], units: int) -> Array:
    counts = np.full((units, units), 0.1)
    for line in lines:
        np.add.at(counts, (line[:-1], line[1:]), 1)
    counts[SPACE, SPACE] = 0
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))


@kernel
def loop_posteriors(
    emissions: Array, stay: Array, firsts: Array, lasts: Array, bigram: Array
) -> Array:
    """Frames x states posteriors in a loop of all units; lines begin and end anywhere."""
    frames, states = emissions.shape
    units = len(firsts)
    alpha, entering = np.empty((frames, states)), np.empty(units)
    alpha[0] = emissions[0] / emissions[0].sum()
    for t in range(1, frames):
        entering[:] = 0
        for unit in range(units):
            leaving = alpha[t - 1, lasts[unit]] * (1 - stay[lasts[unit]])
            for following in range(units):
                entering[following] += leaving * bigram[unit, following]
        for s in range(1, states):
            alpha[t, s] = alpha[t - 1, s] * stay[s] + alpha[t - 1, s - 1] * (1 - stay[s - 1])
        for unit in range(units):
            s = firsts[unit]
            alpha[t, s] = alpha[t - 1, s] * stay[s] + entering[unit]
        total = 0.0
        for s in range(states):
            alpha[t, s] *= emissions[t, s]
            total += alpha[t, s]
        for s in range(states):
            alpha[t, s] = max(alpha[t, s] / total, 1e-100)
    beta, ahead = np.ones(states), np.empty(states)
    for t in range(frames - 2, -1, -1):
        for s in range(states):
            ahead[s] = beta[s] * emissions[t + 1, s]
        for s in range(states - 1):
            beta[s] = stay[s] * ahead[s] + (1 - stay[s]) * ahead[s + 1]
        for unit in range(units):
            entering[unit] = ahead[firsts[unit]]
        for unit in range(units):
            s, onward = lasts[unit], 0.0
            for following in range(units):
                onward += bigram[unit, following] * entering[following]
            beta[s] = stay[s] * ahead[s] + (1 - stay[s]) * onward
        total = 0.0
        for s in range(states):
            total += alpha[t, s] * beta[s]
        for s in range(states):
            beta[s] = max(beta[s] / total, 1e-100)
            alpha[t, s] *= beta[s]
    return alpha


def gather_both(
    model: Gmm, lines: Iterable[tuple[str, Array, Array]], how: Alignment, bigram: Array
) -> tuple[Statistics, Statistics]:
    """Statistics of the true text and of its competitors."""
    right, rival = Statistics.empty(model, np.float32), Statistics.empty(model, np.float32)
    ends = (model.first_states, model.first_states + model.lengths - 1)
    for key, frames, units in lines:
        line = LineTrellis(model, frames, units, how)
        if not line.aligned:
            right.failed.append(key)
            continue
        line.add_to(right)
        scores = score_all(frames, model.weights, model.sizes)
        relative = how.scale * (scores - scores.max(axis=1, keepdims=True))
        emissions = np.exp(np.maximum(relative, -60))
        padded = np.zeros((len(line.tiles) * LANES, len(model.sizes)), np.float32)
        padded[: len(frames)] = loop_posteriors(emissions, model.stay, *ends, bigram)
        blocks = padded.reshape(len(line.tiles), LANES, -1)
        occupied = blocks.max(axis=1) >= MIN_POSTERIOR
        occupancy = np.ascontiguousarray(blocks.transpose(0, 2, 1))
        accumulate(frames, line.tiles, model.weights, model.sizes, occupancy, occupied, rival.sums)
    return right, rival


def update(model: Gmm, right: Statistics, rival: Statistics, floor_share: float) -> Gmm:
    size = model.means.shape[2]
    true_moments, rival_moments = right.moments(size), rival.moments(size)
    boost = 1 + _I_SMOOTHING / np.maximum(true_moments[0], 5.0)
    counts, sums, squares = (
        boost * a - b for a, b in zip(true_moments, rival_moments, strict=True)
    )
    damping = _STEP_DAMPING * rival_moments[0] + 5.0

    def step(damping: Array) -> tuple[Array, Array]:
        total = np.maximum(counts + damping, 1e-6)
        means = (sums + damping * model.means) / total
        return means, (squares + damping * (model.variances + model.means**2)) / total - means**2

    for _ in range(20):  # at least twice the damping that keeps every variance positive
        unsafe = (step(damping / 2)[1] <= 0).any(axis=2, keepdims=True)
        if not unsafe.any():
            break
        damping = np.where(unsafe, 1.5 * damping, damping)
    means, variances = step(damping)
    floor = variance_floor(model, right, floor_share)
    return replace(model, means=means, variances=np.maximum(variances, floor))
