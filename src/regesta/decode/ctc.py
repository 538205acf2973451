"""The chance of a given text under CTC, and where its units stand (Graves et al., 2006)."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array


def _trellis(posteriors: Array, units: Sequence[int], combine: np.ufunc) -> tuple[Array, Array]:
    """frames x states of log scores, and whether each state can be reached from two before it.

    `posteriors` are frames x (units + blank) log chances. The states are the units with a blank
    before, between and after them: alpha[t, s] = posteriors[t, label s] + combine(alpha[t-1, s],
    alpha[t-1, s-1], alpha[t-1, s-2]), the last only if it skips a blank between unlike units.
    """
    labels = np.full(2 * len(units) + 1, posteriors.shape[1] - 1)
    labels[1::2] = units
    skips = np.where(np.pad(labels[2:] != labels[:-2], (2, 0))[: len(labels)], 0, -np.inf)
    alpha = np.full((len(posteriors) + 1, len(labels) + 2), -np.inf)
    alpha[0, 2] = 0
    for t, scores in enumerate(posteriors[:, labels]):
        before = alpha[t]
        alpha[t + 1, 2:] = scores + combine(combine(before[2:], before[1:-1]), before[:-2] + skips)
    return alpha[:, 2:], skips


def log_chance(posteriors: Array, units: Sequence[int]) -> float:
    return float(np.logaddexp.reduce(_trellis(posteriors, units, np.logaddexp)[0][-1, -2:]))


def unit_frames(posteriors: Array, units: Sequence[int]) -> Array | None:
    """The middle frame of each unit on the best path; None if the line is too short for them."""
    alpha, skips = _trellis(posteriors, units, np.maximum)
    state = alpha.shape[1] - 1 - int(alpha[-1, :-3:-1].argmax())
    if not np.isfinite(alpha[-1, state]):
        return None
    path = []
    for before in alpha[-2::-1]:
        path.append(state)
        options = before[max(0, state - 2) : state + 1][::-1].copy()
        options[2:] += skips[state]
        state -= int(options.argmax())
    states = np.array(path[::-1])
    return np.array([np.flatnonzero(states == s).mean() for s in range(1, alpha.shape[1], 2)])
