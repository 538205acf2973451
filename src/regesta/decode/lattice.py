"""Lattices: the near-best paths of one utterance, for rescoring and for alternatives.

`links` is (links, 4), with the columns below, and each cost array is (links,). In topological
order, one sweep each way gives the forward and backward Viterbi costs:

    before(q) = min over links p -> q of before(p) + cost
    after(p) = min over links p -> q of cost + after(q)

The best path through a link costs before(p) + cost + after(q). Source: M. Mohri, "Semiring
frameworks and algorithms for shortest-distance problems", 2002, for acyclic graphs.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.graph.lang import BEGIN_LABEL

SOURCE, TARGET, LABEL, FRAME = range(4)


@kernel
def _in_order(targets: Array, firsts: Array, waiting: Array, ready: Array, count: int) -> Array:
    """Kahn's algorithm. The first `count` nodes of `ready` have no link `waiting` to enter them."""
    order, done = np.empty(len(targets), np.int64), 0
    while count:
        count -= 1
        node = ready[count]
        for link in range(firsts[node], firsts[node + 1]):
            order[done] = link
            done += 1
            waiting[targets[link]] -= 1
            if waiting[targets[link]] == 0:
                ready[count] = targets[link]
                count += 1
    return order[:done]


def topological_order(links: Array, nodes: int) -> Array:
    """The links' indices, in an order in which each node is complete before it is left."""
    by_source = np.argsort(links[:, SOURCE], kind="stable")
    firsts = np.cumsum(np.bincount(links[:, SOURCE] + 1, minlength=nodes + 1))
    waiting = np.bincount(links[:, TARGET], minlength=nodes)
    sources = np.flatnonzero(waiting == 0)
    ready = np.pad(sources, (0, nodes - len(sources)))
    order = _in_order(links[by_source, TARGET], firsts, waiting, ready, len(sources))
    return np.asarray(by_source[order])


@kernel
def _sweep(links: Array, costs: Array, nodes: int, forward: bool) -> tuple[Array, Array]:
    """The cheapest way from the start to each node, or from each node to the end."""
    best, via = np.full(nodes, np.inf), np.full(nodes, -1, np.int32)
    best[0 if forward else nodes - 1] = 0
    near, far = (SOURCE, TARGET) if forward else (TARGET, SOURCE)
    for index in range(len(links)):
        link = index if forward else len(links) - 1 - index
        total = best[links[link, near]] + costs[link]
        if total < best[links[link, far]]:
            best[links[link, far]], via[links[link, far]] = total, link
    return best, via


@kernel
def _walk(links: Array, via: Array, node: int, side: int) -> Array:
    """The links that write something, from a node back to the start or on to the end."""
    found = []
    while via[node] >= 0:
        if links[via[node], LABEL]:
            found.append(via[node])
        node = np.int64(links[via[node], side])
    return np.array(found[::-1] if side == SOURCE else found, np.int64)


@kernel
def _paths_through(links: Array, back: Array, onward: Array, chosen: Array) -> tuple[Array, Array]:
    """The best path through each chosen link, as its links that write, and where each ends."""
    path: list[int] = []
    ends = np.empty(len(chosen), np.int64)
    for index, link in enumerate(chosen):
        for other in _walk(links, back, np.int64(links[link, SOURCE]), np.int64(SOURCE)):
            path.append(other)
        path.append(link)
        for other in _walk(links, onward, np.int64(links[link, TARGET]), np.int64(TARGET)):
            path.append(other)
        ends[index] = len(path)
    return np.array(path), ends


@kernel
def _optical_costs(links: Array, via: Array, optical: Array, node: int, frames: int) -> Array:
    costs = np.zeros(frames + 1)
    while via[node] >= 0:
        costs[links[via[node], FRAME]] += optical[via[node]]
        node = np.int64(links[via[node], SOURCE])
    return costs


@dataclass(frozen=True)
class Lattice:
    """Node 0 is the start and the last node the end. Links are in topological order."""

    links: Array
    graph_costs: Array
    optical_costs: Array
    arcs: Array  # the graph's arc behind each link
    nodes: int

    def _costs(self, scale: float, penalties: Array) -> Array:
        costs = self.graph_costs + np.float32(scale) * self.optical_costs
        return np.asarray(costs + penalties[self.links[:, LABEL]])

    def best(self, scale: float, penalties: Array) -> Array:
        """The (label, frame) rows of the best path under these weights."""
        _, via = _sweep(self.links, self._costs(scale, penalties), self.nodes, True)
        return np.asarray(self.links[_walk(self.links, via, self.nodes - 1, SOURCE), LABEL:])

    def frame_costs(self, scale: float, penalties: Array) -> Array:
        """How far the best path's state falls short of the best state, frame by frame."""
        _, via = _sweep(self.links, self._costs(scale, penalties), self.nodes, True)
        frames = int(self.links[:, FRAME].max())
        return np.asarray(
            _optical_costs(self.links, via, self.optical_costs, self.nodes - 1, frames)
        )

    def _labels(self, path: Array, spacing: bool) -> Array:
        labels, frames = self.links[path, LABEL], self.links[path, FRAME]
        touching = (labels == BEGIN_LABEL) & (np.diff(frames, prepend=-1) == 0)
        return np.asarray(np.where(touching & spacing, -labels, labels))

    def rivals(
        self, scale: float, penalties: Array, telling: Array, limit: int
    ) -> tuple[Array, list[tuple[float, Array]]]:
        """The best path's labels, and for each word, letter and class the best path through it.

        The latter are (extra cost, labels), cheapest first. `telling` marks the labels that count.
        If BEGIN_LABEL does, it is negative where no frame parts a word from the one before.
        """
        costs = self._costs(scale, penalties)
        before, back = _sweep(self.links, costs, self.nodes, True)
        after, onward = _sweep(self.links, costs, self.nodes, False)
        writing = np.flatnonzero(telling[self.links[:, LABEL]])
        extra = (
            before[self.links[writing, SOURCE]]
            + costs[writing]
            + after[self.links[writing, TARGET]]
        )
        order = np.argsort(extra, kind="stable")
        writing, extra = writing[order], extra[order] - before[-1]
        # An arc crossed a few frames earlier or later is the same reading.
        place = self.arcs[writing].astype(np.int64) << 20 | self.links[writing, FRAME] // 24
        firsts = np.sort(np.unique(place, return_index=True)[1])
        firsts = firsts[np.isfinite(extra[firsts])]
        distinct = firsts[np.diff(extra[firsts], prepend=0) > 1e-4]
        paths: dict[bytes, tuple[float, Array]] = {}
        for first in range(0, min(len(distinct), 8 * limit), 2 * limit):
            chosen = distinct[first : first + 2 * limit]
            path, ends = _paths_through(self.links, back, onward, writing[chosen])
            labels = self._labels(path, telling[BEGIN_LABEL])
            for cost, (a, b) in zip(
                extra[chosen].tolist(), pairwise([0, *ends.tolist()]), strict=True
            ):
                paths.setdefault(labels[a:b].tobytes(), (cost, labels[a:b]))
            if len(paths) >= limit:
                break
        best = _walk(self.links, back, self.nodes - 1, SOURCE)
        return self._labels(best, telling[BEGIN_LABEL]), list(paths.values())[:limit]
