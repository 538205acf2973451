"""The lattice that a finished search's tokens hold."""

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.decode.search import COST, INPUT, OUTPUT, STATE
from regesta.graph.fst import PackedFst

ARC, SOURCE = range(2)  # columns of `incoming`


def incoming_arcs(fst: PackedFst) -> tuple[Array, Array]:
    """The (arc, source) rows by target, and where each state's epsilon and emitting arcs begin."""
    keys = 2 * fst.arcs["target"].astype(np.int64) + (fst.arcs["input"] > 0)
    order = np.argsort(keys, kind="stable").astype(np.uint32)
    sources = np.repeat(np.arange(len(fst.states), dtype=np.uint32), fst.states["arcs"])
    firsts = np.cumsum(np.bincount(keys + 1, minlength=2 * len(fst.states) + 1), dtype=np.uint32)
    return np.column_stack([order, sources[order]]), firsts


@kernel
def lattice_links(
    incoming: Array,
    firsts: Array,
    arcs: Array,
    costs: Array,
    penalties: Array,
    scores: Array,
    scale: float,
    tokens: Array,
    cost: Array,
    slot: Array,
    bounds: Array,
    rest: Array,
    limit: float,
    links: Array,
) -> int:
    """Fill `links` with the (token, next token, arc, frame) rows of the paths within `limit`.

    Returns their number, which may be more than `links` has room for. A backward Viterbi pass
    gives each token's cost to the end:

        rest(p) = min over arcs p -> q of link cost + rest(q)

    and a link is kept if cost(p) + link cost + rest(q) <= limit. The pass follows the arcs into the
    few tokens that are kept, so it never looks at the arcs of the others. Epsilon arcs stay within
    a frame, and are relaxed until nothing changes. This is the lattice-beam pruning of D. Povey et
    al., "Generating exact lattices in the WFST framework", ICASSP 2012, without determinisation.

    The other arrays are those of `search`. `rest` comes in as infinity, except for the tokens that
    end a path within the limit, which have their final costs.
    """
    kept = np.empty(len(rest), np.uint32)  # frame by frame, from the last
    later = first = count = found = 0
    for token in range(bounds[-2], bounds[-1]):
        kept[count] = token
        count += rest[token] < np.inf
    for t in range(len(scores), -1, -1):
        low, high = bounds[t], bounds[t + 1]
        for token in range(np.uint32(low), np.uint32(high)):
            slot[tokens[token, STATE]] = token
        # First the arcs that read this frame, then the epsilon arcs, as often as they gain.
        emitting, index, settled, again = 1, later, found, False
        while True:
            if emitting and index == first:
                emitting, settled = 0, found
            if index == count:
                if not again:
                    break
                index, found, again = first, settled, False
            target = kept[index]
            index += 1
            place = 2 * np.int64(tokens[target, STATE]) + emitting
            for row in range(firsts[place], firsts[place + 1]):
                arc, token = incoming[row, ARC], slot[incoming[row, SOURCE]]
                if not low <= token < high:
                    continue
                total = costs[arc, COST] + penalties[arcs[arc, OUTPUT]] + rest[target]
                if emitting:
                    total -= np.float32(scale * scores[t, arcs[arc, INPUT] - 1])
                if cost[token] + total > limit:
                    continue
                if found < len(links):
                    links[found, 0], links[found, 1] = token, target
                    links[found, 2], links[found, 3] = arc, t
                found += 1
                if rest[token] == np.inf:
                    kept[count] = token
                    count += 1
                elif total < rest[token] and not emitting:
                    again = True
                rest[token] = min(rest[token], total)
        later, first = first, count
    return found
