"""A linear chain of states (Lafferty et al. 2001): a path scores its emissions and transitions.

`transitions` has a row for each state, and a last one for the start of the record.
"""

import numpy as np

from regesta.base.arrays import Array

FORBIDDEN = -1e4
_LEAST = 1e-25  # keeps a sum above zero where all that is likely is also forbidden


def best_path(emissions: Array, transitions: Array) -> list[int]:
    scores, before = transitions[-1] + emissions[0], []
    for row in emissions[1:]:
        options = scores[:, None] + transitions[:-1]
        before.append(options.argmax(0))
        scores = options.max(0) + row
    path = [int(scores.argmax())]
    for choices in reversed(before):
        path.append(int(choices[path[-1]]))
    return path[::-1]


def posteriors(emissions: Array, transitions: Array, present: Array) -> tuple[Array, Array]:
    """Forward-backward over time by record by state. `present` is false after a record's end.

    Returns each state's probability at each time, and the expected count of each transition.
    """
    emitted = np.exp(emissions - emissions.max(2, keepdims=True), dtype=np.float64) + _LEAST
    steps = np.exp(transitions, dtype=np.float64)
    start, steps = steps[-1], steps[:-1]
    forward, backward = np.empty_like(emitted), np.ones_like(emitted)
    sums = np.empty((*present.shape, 1))
    for t in range(len(emitted)):
        reached = emitted[t] * (forward[t - 1] @ steps if t else start)
        sums[t] = reached.sum(1, keepdims=True)
        forward[t] = reached / sums[t]
    emitted *= present[..., None] / sums
    for t in range(len(emitted) - 1, 0, -1):
        backward[t - 1] = (emitted[t] * backward[t]) @ steps.T + ~present[t, :, None]
    chances = forward * backward * present[..., None]
    count = emitted.shape[2]
    pairs = forward[:-1].reshape(-1, count).T @ (emitted * backward)[1:].reshape(-1, count)
    return chances, np.vstack([pairs * steps, chances[0].sum(0)])
