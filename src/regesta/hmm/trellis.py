"""Beam-pruned forward-backward and Viterbi over one line's chain of states.

Position i of a chain has a state and four probabilities: to stay, to step to i + 1, to jump to
i + 2 over an optional space, and to end the line. Gaussians are scored only inside the beam.

With transitions a(j, i), emissions b(t, i) = p(frame t | state of i) ** scale, T frames and N
positions, the forward recurrence is

    reach(t, i) = sum over j in {i, i - 1, i - 2} of alpha(t - 1, j) a(j, i)
    alpha(t, i) = reach(t, i) b(t, i)

and Viterbi takes the maximum for the sum. Both are rescaled at each frame against underflow.
Source: L. Rabiner, "A tutorial on hidden Markov models and selected applications in speech
recognition", Proceedings of the IEEE 77(2), 1989.

    states     (N,)                     each position's HMM state
    moves      (N, 5)                   columns STAY (the self-loop), STEP, JUMP, END, START
    bands      (T, 3)                   the beam: first position, last + 1, offset into the cells
    alpha      (cells,)                 alpha(t, i) is at offset + i - first; `reach` likewise
    occupancy  (blocks, states, LANES)  state posteriors, for blocks of LANES frames
    occupied   (blocks, states)         which rows of `occupancy` are filled in
    visits     (states, 2)              expected frames and expected self-loops
"""

import numpy as np

from regesta.base import vectors as v
from regesta.base.arrays import Array
from regesta.base.compiled import inlined, kernel
from regesta.base.vectors import LANES
from regesta.corpus.alphabet import SPACE
from regesta.hmm.gaussians import score_block

STAY, STEP, JUMP, END, START = range(5)
_NEGLIGIBLE = 1e-7


@kernel
def chain(
    units: Array, firsts: Array, lengths: Array, stay: Array, space_probability: float
) -> tuple[Array, Array]:
    count = 0
    for unit in units:
        count += lengths[unit]
    states, moves = np.empty(count, np.int64), np.zeros((count, 5))
    i = 0
    for unit in units:
        if unit == SPACE and i:
            # A line may be cut so close that it has no margin.
            shown = space_probability if i < count - 1 else 0.5
            moves[i - 1, JUMP if i < count - 1 else END] = moves[i - 1, STEP] * (1 - shown)
            moves[i - 1, STEP] *= shown
        for state in range(firsts[unit], firsts[unit] + lengths[unit]):
            states[i], moves[i, STAY], moves[i, STEP] = state, stay[state], 1 - stay[state]
            i += 1
    moves[-1, END], moves[-1, STEP] = moves[-1, STEP], 0
    for i in range(min(count, 2)):
        moves[i, START] = 1 / min(count, 2)
    return states, moves


@inlined
def _frames_needed(moves: Array) -> Array:
    """The fewest further frames in which each position can reach the end."""
    count = len(moves)
    needed = np.empty(count + 2, np.int64)
    needed[count] = needed[count + 1] = 1 << 30
    for i in range(count - 1, -1, -1):
        if moves[i, END] > 0:
            needed[i] = 0
        else:
            needed[i] = 1 + min(needed[i + 1], needed[i + 2] if moves[i, JUMP] > 0 else 1 << 30)
    return needed


@inlined
def _exp(x: float) -> float:
    """e**x for -700 < x <= 0, as 2**n e**r, within 1e-8. Unlike the library's, it vectorises."""
    whole = np.rint(x * 1.4426950408889634)
    r = x - whole * 0.6931471805599453
    series = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    series = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * series)))
    return series * np.int64((np.int64(whole) + 1023) << 52).view(np.float64)  # type: ignore[no-any-return]


@inlined
def _span(low: int, high: int) -> range:
    """Unsigned, so that no index is tested for counting from the end."""
    return range(np.uint32(low), np.uint32(high))


@kernel
def forward(
    tiles: Array,
    frames: int,
    weights: Array,
    sizes: Array,
    states: Array,
    moves: Array,
    scale: float,
    beam: float,
    viterbi: bool,
    kept: Array,
    firsts: Array,
) -> tuple[float, Array, Array, Array]:
    """Return the log likelihood, each frame's band (first, last + 1, offset) and its cells.

    `reach` is the probability of arriving in a cell and `alpha` includes its emission; both are
    scaled by frame. `kept` and `firsts` are a `BlockScores`, which is filled while it has room.
    """
    count = len(states)
    needed = _frames_needed(moves)
    bands = np.zeros((frames, 3), np.int64)
    alpha, reach = np.empty(frames * count), np.empty(frames * count)  # little of it is touched
    scores = np.empty((len(sizes), LANES), np.float32)
    scored = np.zeros(len(sizes), np.int64)  # the block, counted from 1
    free = most = weights.shape[1] + 1  # the next row of `kept`, and the most that a state needs
    previous, arriving, emitted = np.zeros(count + 2), np.zeros(count + 2), np.zeros(count)
    low, high, used, total, covered = 0, min(2, count), 0, 0.0, 0
    arriving[0], arriving[1] = moves[0, START], moves[high - 1, START]
    floor = np.exp(-beam)
    for t in range(frames):
        block, lane = t // LANES, t % LANES
        while low < high and needed[low] > frames - 1 - t:
            low += 1
        for i in _span(covered if lane else low, high):
            state = states[i]
            if scored[state] <= block:
                scored[state] = block + 1
                first = free if free + most <= len(kept) else 0
                score_block(tiles, block, weights, state, sizes[state], kept, first)
                v.store(scores, state * LANES, v.load(kept, first * LANES))
                firsts[block, state] = first
                free += sizes[state] + 1 if first else 0
        covered = max(covered, high) if lane else high
        best = -np.inf
        for i in _span(low, high):
            emitted[i] = scale * scores[np.uint32(states[i]), lane]
            best = max(best, emitted[i] if arriving[i] > 0 else -np.inf)
        for i in _span(low, high):
            previous[i] = arriving[i] * _exp(min(max(emitted[i] - best, -600.0), 0.0))
        peak = 0.0
        for i in _span(low, high):
            peak = max(peak, previous[i])
        if peak <= 0:
            return -np.inf, bands, alpha, reach
        total += best + np.log(peak)
        while previous[low] / peak < floor:
            low += 1
        while previous[high - 1] / peak < floor:
            high -= 1
        bands[t, 0], bands[t, 1], bands[t, 2] = low, high, used
        stepping = jumping = jumping_next = 0.0
        for i in _span(low, high):
            mass = previous[i] / peak
            mass = mass if mass > 1e-290 else 0.0  # subnormal numbers are slow
            alpha[np.uint64(used)], reach[np.uint64(used)] = mass, arriving[i]
            used += 1
            stay = mass * moves[i, STAY]
            arriving[i] = max(stay, stepping, jumping) if viterbi else stay + stepping + jumping
            stepping, jumping = mass * moves[i, STEP], jumping_next
            jumping_next = mass * moves[i, JUMP]
        arriving[high] = max(stepping, jumping) if viterbi else stepping + jumping
        arriving[high + 1] = jumping_next
        high = min(high + 2, count)
    ending = 0.0
    for i in range(bands[-1, 0], bands[-1, 1]):
        mass = alpha[bands[-1, 2] + i - bands[-1, 0]] * moves[i, END]
        ending = max(ending, mass) if viterbi else ending + mass
    return (total + np.log(ending) if ending > 0 else -np.inf), bands, alpha, reach


@kernel
def best_path(moves: Array, bands: Array, alpha: Array) -> Array:
    """The chain position of each frame, after a Viterbi forward pass."""
    frames = len(bands)
    path = np.empty(frames, np.int32)
    for t in range(frames - 1, -1, -1):
        low, high, offset = bands[t, 0], bands[t, 1], bands[t, 2]
        first, last = low, high
        if t < frames - 1:
            first, last = max(low, path[t + 1] - 2), min(high, path[t + 1] + 1)
        best = -1.0
        for i in range(first, last):
            mass = alpha[offset + i - low] * moves[i, END if t == frames - 1 else path[t + 1] - i]
            if mass > best:
                best, path[t] = mass, i
    return path


@inlined
def _occupy(occupancy: Array, occupied: Array, t: int, state: int, share: float) -> None:
    block = t // LANES
    if not occupied[block, state]:
        occupied[block, state] = True
        for lane in range(LANES):
            occupancy[block, state, lane] = 0
    occupancy[block, state, t % LANES] += share


@kernel
def occupy_path(
    states: Array, path: Array, occupancy: Array, occupied: Array, visits: Array
) -> None:
    """Count a single path. `visits` gathers each state's frames and self-loops."""
    for t in range(len(path)):
        state = states[path[t]]
        _occupy(occupancy, occupied, t, state, 1.0)
        visits[state, 0] += 1
        if t and path[t] == path[t - 1]:
            visits[state, 1] += 1


@kernel
def backward(
    states: Array,
    moves: Array,
    bands: Array,
    alpha: Array,
    reach: Array,
    occupancy: Array,
    occupied: Array,
    visits: Array,
) -> None:
    """Count all paths. Posteriors flow backwards, so only the likely cells are visited.

    In place of beta this carries the posterior gamma = alpha beta / P, which needs no emissions:

        flow(t + 1, j) = gamma(t + 1, j) / reach(t + 1, j)
        gamma(t, i) = alpha(t, i) * sum over j in {i, i + 1, i + 2} of a(i, j) flow(t + 1, j)

    The term j = i is the posterior of the self-loop.
    """
    frames = len(bands)
    flow, gamma = np.zeros(len(states) + 2), np.zeros(len(states))
    first, last, offset = bands[-1, 0], bands[-1, 1], bands[-1, 2]
    total = 0.0
    for i in range(first, last):
        gamma[i] = alpha[offset + i - first] * moves[i, END]
        total += gamma[i]
    for i in range(first, last):
        gamma[i] /= total
    for t in range(frames - 1, -1, -1):
        low, high, offset = bands[t, 0], bands[t, 1], bands[t, 2]
        if t < frames - 1:
            later_first, later_last = first, last
            first, last = max(low, first - 2), min(high, last)
            for i in range(first, last):
                here = alpha[offset + i - low]
                stay = here * moves[i, STAY] * flow[i]
                onward = moves[i, STEP] * flow[i + 1] + moves[i, JUMP] * flow[i + 2]
                gamma[i] = stay + here * onward
                visits[states[i], 1] += stay
            for i in range(later_first, later_last):
                flow[i] = 0
        while first < last and gamma[first] < _NEGLIGIBLE:
            first += 1
        while last > first and gamma[last - 1] < _NEGLIGIBLE:
            last -= 1
        for i in range(first, last):
            if gamma[i] > 0:
                flow[i] = gamma[i] / reach[offset + i - low]
                visits[states[i], 0] += gamma[i]
                if gamma[i] > 1e-4:
                    _occupy(occupancy, occupied, t, states[i], gamma[i])
