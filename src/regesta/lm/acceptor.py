"""Acceptors over tokens, made deterministic within a budget, since that can take for ever."""

from dataclasses import dataclass, field

import kaldifst

MAX_STATES = 20000
_MAX_STEPS = 4_000_000

# Each state's moves, and the final states. State 0 is the start.
Deterministic = tuple[list[dict[str, int]], set[int]]


class TooLarge(Exception):
    """The message completes "the grammar ..."."""


@dataclass
class Budget:
    steps: int = 0

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > _MAX_STEPS:
            raise TooLarge("is too intricate to compile; use fewer optional or repeated parts")


@dataclass
class Acceptor:
    budget: Budget
    moves: list[dict[str, int]] = field(default_factory=list)
    epsilon_arcs: list[list[int]] = field(default_factory=list)

    def add_state(self) -> int:
        self.budget.spend(1)
        self.moves.append({})
        self.epsilon_arcs.append([])
        return len(self.moves) - 1

    def embed(self, part: Deterministic) -> tuple[int, int]:
        """Add a copy, and return its entry and its exit."""
        entry, first = self.add_state(), len(self.moves)
        for following in part[0]:
            self.budget.spend(len(following))
            self.moves[self.add_state()].update((t, first + to) for t, to in following.items())
        end = self.add_state()
        self.epsilon_arcs[entry].append(first)
        for state in part[1]:
            self.epsilon_arcs[first + state].append(end)
        return entry, end

    def _closure(self, states: frozenset[int], end: int) -> frozenset[int]:
        """Without states that only pass on, so that all words of a list lead to one subset."""
        reached, waiting = set(states), list(states)
        while waiting:
            fresh = set(self.epsilon_arcs[waiting.pop()]) - reached
            reached |= fresh
            waiting += fresh
        self.budget.spend(len(reached))
        return frozenset(state for state in reached if self.moves[state] or state == end)

    def minimal(self, start: int, end: int) -> Deterministic:
        """By the subset construction."""
        subsets = [self._closure(frozenset([start]), end)]
        numbers, moves = {subsets[0]: 0}, []
        known: dict[frozenset[int], int] = {}
        for subset in subsets:
            targets: dict[str, set[int]] = {}
            for state in sorted(subset):
                self.budget.spend(len(self.moves[state]))
                for token, target in self.moves[state].items():
                    targets.setdefault(token, set()).add(target)
            following = {}
            for token, states in targets.items():
                if (key := frozenset(states)) not in known:
                    closed = self._closure(key, end)
                    known[key] = numbers.setdefault(closed, len(subsets))
                    if known[key] == len(subsets):
                        subsets.append(closed)
                following[token] = known[key]
            moves.append(following)
            if len(subsets) > MAX_STATES:
                raise TooLarge(f"has more than {MAX_STATES} states")
        return _minimised(moves, {n for n, subset in enumerate(subsets) if end in subset})


def _minimised(moves: list[dict[str, int]], finals: set[int]) -> Deterministic:
    tokens = ["", *dict.fromkeys(token for following in moves for token in following)]
    labels, fst = {token: label for label, token in enumerate(tokens)}, kaldifst.StdVectorFst()
    for _ in moves:
        fst.add_state()
    fst.start = 0
    for state, following in enumerate(moves):
        for token, target in following.items():
            fst.add_arc(state, kaldifst.StdArc(labels[token], labels[token], 0, target))
        if state in finals:
            fst.set_final(state, 0)
    kaldifst.minimize(fst)
    order = sorted(range(fst.num_states), key=lambda state: state != fst.start)
    numbers = {state: number for number, state in enumerate(order)}
    arcs = (kaldifst.ArcIterator(fst, state) for state in order)
    return (
        [{tokens[arc.ilabel]: numbers[arc.nextstate] for arc in leaving} for leaving in arcs],
        {numbers[state] for state in order if fst.final(state).value == 0},
    )
