"""Discriminative training: lattice-free MMI with extended Baum-Welch updates.

MMI maximises the sum over lines of log p(frames | numerator) - log p(frames | denominator). The
numerator is the transcript's chain of states. The denominator is a loop of all units under a unit
bigram, small enough for an exact forward-backward pass.

Sources: D. Povey, "Discriminative training for large vocabulary speech recognition", PhD thesis,
Cambridge, 2003, for the update and I-smoothing; D. Povey et al., "Purely sequence-trained neural
networks for ASR based on lattice-free MMI", Interspeech 2016, for a denominator without lattices.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.base.vectors import LANES
from regesta.corpus.alphabet import SPACE
from regesta.hmm.gaussians import MIN_POSTERIOR, score_all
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
    """The denominator's state posteriors, (frames, states). Lines begin and end anywhere.

    `emissions` b is (frames, states), the self-loop probabilities `stay` are (states,), each
    unit's `firsts` and `lasts` are (units,), and `bigram` is (units, units).

        alpha(t, s) = b(t, s) (alpha(t - 1, s) stay(s) + enter(t, s))
        enter(t, s) = alpha(t - 1, s - 1) (1 - stay(s - 1))               inside a unit
        enter(t, first(v)) = sum over u of alpha(t - 1, last(u)) (1 - stay(last(u))) bigram(u, v)

    beta runs the same transitions backwards, and the posterior is alpha beta, normalised by frame.
    """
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
    """The numerator and denominator statistics of some lines."""
    numerator, denominator = (
        Statistics.empty(model, np.float32),
        Statistics.empty(model, np.float32),
    )
    ends = (model.first_states, model.first_states + model.lengths - 1)
    for key, frames, units in lines:
        line = LineTrellis(model, frames, units, how)
        if not line.aligned:
            numerator.failed.append(key)
            continue
        line.add_to(numerator)
        scores = score_all(frames, model.weights, model.sizes)
        relative = how.scale * (scores - scores.max(axis=1, keepdims=True))
        emissions = np.exp(np.maximum(relative, -60))
        padded = np.zeros((len(line.tiles) * LANES, len(model.sizes)), np.float32)
        padded[: len(frames)] = loop_posteriors(emissions, model.stay, *ends, bigram)
        blocks = padded.reshape(len(line.tiles), LANES, -1)
        occupied = blocks.max(axis=1) >= MIN_POSTERIOR
        occupancy = np.ascontiguousarray(blocks.transpose(0, 2, 1))
        line.accumulate(occupancy, occupied, denominator)
    return numerator, denominator


def update(model: Gmm, numerator: Statistics, denominator: Statistics, floor_share: float) -> Gmm:
    """Extended Baum-Welch, for all (states, Gaussians, dimensions) at once.

    With n, x and xx the numerator's count, sum and sum of squares minus the denominator's:

        mean' = (x + D mean) / (n + D)
        variance' = (xx + D (variance + mean^2)) / (n + D) - mean'^2

    The damping D starts from E times the denominator's count. I-smoothing scales the numerator up.
    """
    size = model.means.shape[2]
    numerator_moments, denominator_moments = numerator.moments(size), denominator.moments(size)
    boost = 1 + _I_SMOOTHING / np.maximum(numerator_moments[0], 5.0)
    counts, sums, squares = (
        boost * a - b for a, b in zip(numerator_moments, denominator_moments, strict=True)
    )
    damping = _STEP_DAMPING * denominator_moments[0] + 5.0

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
    floor = variance_floor(model, numerator, floor_share)
    return replace(model, means=means, variances=np.maximum(variances, floor))
