"""Compiled beam search over a packed graph.

`states` and `arcs` are the graph file's rows as unsigned integers, and `costs` is `arcs` read as
floats. A token is a row (state, previous token, arc), with its cost in a parallel array.

This is frame-synchronous Viterbi by token passing, in the tropical semiring:

    cost(t + 1, q) = min over emitting arcs p -> q of
                     cost(t, p) + arc cost + penalty(output) - scale * scores[t, input - 1]

followed by the same minimum over epsilon arcs, which read no frame. Tokens outside the beam, or
beyond `max_active`, are pruned. Source: S. Young, N. Russell and J. Thornton, "Token passing: a
simple conceptual model for connected speech recognition systems", Cambridge, 1989.

    states  (states, 5)        a state's arcs begin at FIRST; of its COUNT, EPSILONS come first
    arcs    (arcs, 4)          INPUT is a column of `scores` plus one, or 0 for epsilon
    scores  (frames, columns)  log scores of the optical model
    bounds  (frames + 2,)      the tokens after t frames are bounds[t] to bounds[t + 1]
"""

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel

FIRST, COUNT, EPSILONS = 1, 2, 3  # columns of `states`
INPUT, OUTPUT, COST, TARGET = range(4)  # columns of `arcs`
STATE, PREVIOUS, VIA = range(3)  # columns of `tokens`
_BINS = 64


@kernel
def _cutoff(cost: Array, low: int, high: int, best: float, beam: float, max_active: int) -> float:
    if high - low <= max_active:
        return best + beam
    counts = np.zeros(_BINS + 1, np.int32)
    for token in range(np.uint32(low), np.uint32(high)):
        counts[np.uint32(min((cost[token] - best) * (_BINS / beam), _BINS))] += 1
    total = 0
    for index in range(_BINS):
        total += counts[index]
        if total > max_active:
            return best + max(index, 1) * beam / _BINS
    return best + beam


@kernel
def _read_frame(
    states: Array,
    arcs: Array,
    costs: Array,
    penalties: Array,
    frame: Array,
    tokens: Array,
    cost: Array,
    slot: Array,
    low: int,
    high: int,
    leader: int,
    cutoff: float,
    beam: float,
) -> tuple[int, float]:
    """Extend the tokens by one frame. Returns the new end, or -1 when out of room."""
    limit, margin = np.float32(np.inf), np.float32(beam)
    state = tokens[leader, STATE]
    for arc in range(
        states[state, FIRST] + states[state, EPSILONS], states[state, FIRST] + states[state, COUNT]
    ):
        step = costs[arc, COST] + frame[arcs[arc, INPUT]] + penalties[arcs[arc, OUTPUT]]
        limit = min(limit, cost[leader] + step + margin)
    end = high
    for token in range(np.uint32(low), np.uint32(high)):
        here = cost[token]
        if here > cutoff:
            continue
        state = tokens[token, STATE]
        first, count = states[state, FIRST], states[state, COUNT]
        if end + count >= len(cost):
            return -1, limit
        for arc in range(first + states[state, EPSILONS], first + count):
            total = here + costs[arc, COST] + frame[arcs[arc, INPUT]] + penalties[arcs[arc, OUTPUT]]
            if total >= limit:
                continue
            limit = min(limit, total + margin)
            target = arcs[arc, TARGET]
            other = slot[target]
            if other < high:
                other = np.uint32(end)
                slot[target], tokens[other, STATE] = other, target
                end += 1
            elif total >= cost[other]:
                continue
            cost[other], tokens[other, PREVIOUS], tokens[other, VIA] = total, token, arc
    return end, limit


@kernel
def _follow_silent(
    states: Array,
    arcs: Array,
    costs: Array,
    penalties: Array,
    tokens: Array,
    cost: Array,
    slot: Array,
    again: Array,
    low: int,
    end: int,
    limit: float,
) -> int:
    """Follow the arcs that read nothing. Returns the new end, or -1 when out of room."""
    visited, waiting = low, 0
    while visited < end or waiting:
        if waiting:
            waiting -= 1
            token = again[waiting]
        else:
            token = np.uint32(visited)
            visited += 1
        state = tokens[token, STATE]
        first, count = states[state, FIRST], states[state, EPSILONS]
        if count == 0 or cost[token] >= limit:
            continue
        if end + count >= len(cost) or waiting + count >= len(again):
            return -1
        for arc in range(first, first + count):
            total = cost[token] + costs[arc, COST] + penalties[arcs[arc, OUTPUT]]
            if total >= limit:
                continue
            target = arcs[arc, TARGET]
            other = slot[target]
            if other < low:
                other = np.uint32(end)
                slot[target], tokens[other, STATE] = other, target
                end += 1
            elif total >= cost[other]:
                continue
            elif other < visited and states[target, EPSILONS]:
                again[waiting] = other
                waiting += 1
            cost[other], tokens[other, PREVIOUS], tokens[other, VIA] = total, token, arc
    return end


@kernel
def clear(slot: Array, tokens: Array, end: int) -> None:
    if end < 0 or end > len(slot) // 8:
        for state in range(len(slot)):
            slot[state] = 0
    else:
        for token in range(1, end):
            slot[tokens[token, STATE]] = 0


@kernel
def search(
    states: Array,
    arcs: Array,
    costs: Array,
    start: int,
    penalties: Array,
    scores: Array,
    scale: float,
    beam: float,
    max_active: int,
    tokens: Array,
    cost: Array,
    slot: Array,
) -> tuple[bool, Array]:
    """Fill the token arrays. Returns whether they had room, and where each frame's tokens begin.

    `slot` maps a state to its latest token; it must be all zero, and is left so.
    """
    bounds = np.empty(len(scores) + 2, np.int64)
    bounds[0] = 1
    again = np.empty(len(cost) // 16, np.uint32)
    frame = np.zeros(scores.shape[1] + 1, np.float32)
    tokens[1, STATE], tokens[1, PREVIOUS], cost[1], slot[start] = start, 0, 0, 1
    # With these types spelled out, the call shares its machine code with the one below.
    low, end, limit = np.int64(1), np.int64(2), np.float32(np.inf)
    end = _follow_silent(states, arcs, costs, penalties, tokens, cost, slot, again, low, end, limit)
    for t in range(len(scores)):
        if end < 0:
            break
        low, high = bounds[t], end
        bounds[t + 1] = high
        if low == high:
            continue
        leader, best = low, cost[low]
        for token in range(np.uint32(low), np.uint32(high)):
            if cost[token] < best:
                leader, best = np.int64(token), cost[token]
        cutoff = _cutoff(cost, low, high, best, beam, max_active)
        for column in range(scores.shape[1]):
            frame[column + 1] = -scale * scores[t, column]
        width = min(beam, cutoff - best + 0.5)
        end, limit = _read_frame(
            states,
            arcs,
            costs,
            penalties,
            frame,
            tokens,
            cost,
            slot,
            low,
            high,
            leader,
            cutoff,
            width,
        )
        if end >= 0:
            end = _follow_silent(
                states, arcs, costs, penalties, tokens, cost, slot, again, high, end, limit
            )
    bounds[-1] = end
    clear(slot, tokens, end)
    return end >= 0, bounds


@kernel
def trace(arcs: Array, tokens: Array, token: int, frames: int) -> Array:
    """The (output label, frame) rows of the path that ends in a token."""
    found = []
    while tokens[token, PREVIOUS]:
        arc = tokens[token, VIA]
        frames -= arcs[arc, INPUT] > 0
        if arcs[arc, OUTPUT]:
            found.append((np.int64(arcs[arc, OUTPUT]), frames))
        token = np.int64(tokens[token, PREVIOUS])
    path = np.empty((len(found), 2), np.int64)
    for index, (label, frame) in enumerate(found[::-1]):
        path[index, 0], path[index, 1] = label, frame
    return path
