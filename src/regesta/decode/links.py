"""The lattice that a finished search's tokens hold."""

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.decode.search import COST, COUNT, EPSILONS, FIRST, INPUT, OUTPUT, STATE, TARGET


@kernel
def lattice_links(
    states: Array,
    arcs: Array,
    costs: Array,
    penalties: Array,
    scores: Array,
    scale: float,
    tokens: Array,
    cost: Array,
    slot: Array,
    bounds: Array,
    final_costs: Array,
    limit: float,
) -> Array:
    """The (token, next token, arc, frame) rows of all paths that cost at most `limit`.

    A backward Viterbi pass over the surviving tokens gives each one's cost to the end:

        rest(p) = min over arcs p -> q of link cost + rest(q)

    and a link is kept if cost(p) + link cost + rest(q) <= limit. Epsilon arcs stay within a frame,
    so they are relaxed until nothing changes. This is the lattice-beam pruning of D. Povey et al.,
    "Generating exact lattices in the WFST framework", ICASSP 2012, without its determinisation.

    The arrays are those of `search`; `final_costs` has an entry for each token of the last frame.
    """
    frames = len(scores)
    rest = np.full(bounds[-1], np.inf, np.float32)
    rest[bounds[frames] :] = final_costs
    links = [(0, 0, 0, 0) for _ in range(0)]
    for t in range(frames, -1, -1):
        low, high = bounds[t], bounds[t + 1]
        if t < frames:  # `slot` holds the next frame's surviving tokens
            cheapest = rest[high : bounds[t + 2]].min()
            for token in range(low, high):
                if cost[token] + cheapest > limit + 1:
                    continue
                state = tokens[token, STATE]
                first = states[state, FIRST]
                for arc in range(first + states[state, EPSILONS], first + states[state, COUNT]):
                    other = slot[arcs[arc, TARGET]]
                    if other:
                        step = costs[arc, COST] + penalties[arcs[arc, OUTPUT]]
                        total = step - scale * scores[t, arcs[arc, INPUT] - 1] + rest[other]
                        if cost[token] + total <= limit:
                            rest[token] = min(rest[token], total)
                            links.append((token, np.int64(other), np.int64(arc), t))
            for token in range(high, bounds[t + 2]):
                slot[tokens[token, STATE]] = 0
        with_epsilons = [
            token
            for token in range(high - 1, low - 1, -1)
            if states[tokens[token, STATE], EPSILONS]
        ]
        for token in range(low, high):
            if cost[token] + rest[token] <= limit:
                slot[tokens[token, STATE]] = token
        changed, kept = True, len(links)
        while changed:
            changed = False
            del links[kept:]
            for token in with_epsilons:
                state = tokens[token, STATE]
                for arc in range(
                    states[state, FIRST], states[state, FIRST] + states[state, EPSILONS]
                ):
                    other = slot[arcs[arc, TARGET]]
                    if other:
                        total = np.float32(
                            costs[arc, COST] + penalties[arcs[arc, OUTPUT]] + rest[other]
                        )
                        if cost[token] + total <= limit:
                            links.append((token, np.int64(other), np.int64(arc), t))
                            if total < rest[token]:
                                rest[token], slot[state], changed = total, token, True
    for token in range(bounds[0], bounds[1]):
        slot[tokens[token, STATE]] = 0
    table = np.empty((len(links), 4), np.int32)
    for index, link in enumerate(links[::-1]):
        table[index, 0], table[index, 1], table[index, 2], table[index, 3] = link
    return table
