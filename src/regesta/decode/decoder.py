"""From a matrix of scores to words with their classes, in one search."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.marks import join_graphemes
from regesta.decode import search
from regesta.decode.lattice import Lattice, topological_order
from regesta.decode.links import incoming_arcs, lattice_links
from regesta.decode.weights import Weights as Weights
from regesta.graph.compose import Graph
from regesta.graph.lang import BEGIN_LABEL, END_LABEL, SPELLED_END, is_letter
from regesta.lm.tokens import RARE, UNKNOWN, is_class, token_word

MAX_FRAMES = 60_000
_LINKS_A_FRAME = 64  # a first guess
_MAX_TOKENS = 1 << 26  # a gigabyte


@dataclass
class Word:
    text: str
    label: str = NO_LABEL
    start: int = 0
    end: int = 0
    spelled: bool = False
    confidence: float = 1.0
    alternatives: list[tuple[str, str, float]] = field(default_factory=list)
    broken: bool = False  # it goes on in the next line


class Decoder:
    """Safe to share between threads."""

    def __init__(self, graph: Graph, beam: float, max_active: int) -> None:
        self.graph, self.beam, self.max_active = graph, beam, max_active
        fst = graph.fst
        self.letters = np.array([is_letter(symbol) for symbol in graph.words])
        self.labels = np.array([is_class(symbol) and symbol != RARE for symbol in graph.words])
        self._columns = int(fst.arcs["input"].view(np.uint32).max(initial=0))
        self._tables = (
            fst.states.view(np.uint32).reshape(-1, 5),
            fst.arcs.view(np.uint32).reshape(-1, 4),
            fst.arcs.view(np.float32).reshape(-1, 4),
        )
        self._local = threading.local()

    @cached_property
    def _incoming(self) -> tuple[Array, Array]:
        return incoming_arcs(self.graph.fst)

    def penalties(self, weights: Weights) -> Array:
        penalties = self.letters * np.float32(weights.letter_penalty)
        penalties += self.labels * np.float32(weights.label_penalty)
        penalties[END_LABEL] = weights.insertion_penalty
        return np.asarray(penalties)

    def _workspace(self, size: int) -> tuple[Array, Array, Array]:
        local = self._local
        if len(getattr(local, "cost", ())) < size:
            local.tokens, local.cost = np.empty((size, 3), np.uint32), np.empty(size, np.float32)
            local.slot = np.zeros(len(self.graph.fst.states), np.uint32)
        return local.tokens, local.cost, local.slot

    def _search(self, scores: Array, weights: Weights) -> tuple[Array, Array] | None:
        """Each frame's tokens and the last ones' final costs; None if no path ends."""
        if scores.shape[1] < self._columns:
            raise RegestaError("the graph was built for another optical model; rerun stage 6")
        if len(scores) > MAX_FRAMES:
            raise RegestaError(f"{len(scores)} frames in one record; the limit is {MAX_FRAMES}")
        for widening in (1, 2, 4):
            beam = self.beam * weights.reach * widening
            limits = (weights.optical_scale, beam, self.max_active * widening**2)
            size, done = 1 << 20, False
            while not done:
                if size > _MAX_TOKENS:
                    return None
                tokens, cost, slot = self._workspace(size)
                done, bounds = search.search(
                    *self._tables, self.graph.fst.start, self.penalties(weights), scores,
                    *limits, tokens, cost, slot,
                )  # fmt: skip
                size = 4 * len(cost)
            finals = self.graph.fst.states["final"][tokens[bounds[-2] : bounds[-1], search.STATE]]
            if np.isfinite(finals).any():
                return bounds, finals
        return None

    def best_path(self, scores: Array, weights: Weights) -> tuple[Array, float]:
        """The (label, frame) rows of the best path and its cost; none and infinity on failure."""
        return self._traced(self._search(scores, weights), len(scores))

    def _traced(self, found: tuple[Array, Array] | None, frames: int) -> tuple[Array, float]:
        if found is None:
            return np.zeros((0, 2), np.int64), np.inf
        bounds, finals = found
        tokens, cost, _ = self._workspace(0)
        totals = cost[bounds[-2] : bounds[-1]] + finals
        last = int(bounds[-2] + totals.argmin())
        return search.trace(self._tables[1], tokens, last, frames), float(totals.min())

    def decode(self, scores: Array, weights: Weights) -> list[Word]:
        return self.words(self.best_path(scores, weights)[0].tolist())

    def decode_with_lattice(
        self, scores: Array, weights: Weights, width: float
    ) -> tuple[list[Word], Lattice | None]:
        """The best words, and the paths within `width` of theirs."""
        found = self._search(scores, weights)
        words = self.words(self._traced(found, len(scores))[0].tolist())
        return words, self._lattice(scores, weights, width, *found) if found else None

    def _lattice(
        self, scores: Array, weights: Weights, width: float, bounds: Array, finals: Array
    ) -> Lattice:
        tokens, cost, slot = self._workspace(0)
        totals = cost[bounds[-2] : bounds[-1]] + finals
        limit = float(totals.min()) + width
        ends = np.flatnonzero(np.isfinite(totals) & (totals <= limit))
        room = _LINKS_A_FRAME * (len(scores) + 1)
        while True:
            rest, found = np.full(bounds[-1], np.inf, np.float32), np.empty((room, 4), np.int32)
            rest[bounds[-2] + ends] = finals[ends]
            room = lattice_links(
                *self._incoming, *self._tables[1:], self.penalties(weights), scores,
                weights.optical_scale, tokens, cost, slot, bounds, rest, limit, found,
            )  # fmt: skip
            search.clear(slot, tokens, bounds[-1])
            if room <= len(found):
                break
        source, target, via, frame = found[:room][::-1].T
        arcs = self.graph.fst.arcs[via]
        read = scores[np.minimum(frame, len(scores) - 1), arcs["input"] - 1]
        closing = np.broadcast_arrays(bounds[-2] + ends, bounds[-1], 0, len(scores))
        links = np.vstack(
            [np.column_stack([source, target, arcs["output"], frame]), np.column_stack(closing)]
        )
        nodes = np.append(np.flatnonzero(np.isfinite(rest)), bounds[-1])
        numbers = np.empty(bounds[-1] + 1, np.int32)
        numbers[nodes] = np.arange(len(nodes))
        links[:, :2] = numbers[links[:, :2]]
        order = topological_order(links, len(nodes))
        return Lattice(
            links[order].astype(np.int32),
            np.append(arcs["cost"], finals[ends])[order],
            np.pad(np.where(arcs["input"] > 0, -read, 0), (0, len(ends)))[order],
            np.pad(via, (0, len(ends)))[order],
            len(nodes),
        )

    def words(self, path: Sequence[Sequence[int]]) -> list[Word]:
        words: list[Word] = []
        text, label, start = "", NO_LABEL, 0
        letters: list[str] = []
        for output, frame in path:
            symbol = self.graph.words[output]
            if output == BEGIN_LABEL:
                text, label, start, letters = "", NO_LABEL, frame, []
            elif output == END_LABEL:
                text = text or join_graphemes(letters, self.graph.marks)
                words.append(Word(text, label, start, frame, bool(letters)))
            elif is_class(symbol):
                label = symbol[1:-1]
            elif is_letter(symbol):
                letters.append("?" if symbol[2:-1] == UNKNOWN else symbol[2:-1])
            elif symbol != SPELLED_END:
                text = token_word(symbol)
        return words
