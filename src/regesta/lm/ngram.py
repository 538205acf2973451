"""Back-off n-gram models with Kneser-Ney smoothing: modified, interpolated, or backing off."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from regesta.lm.tokens import BACKOFF, END, START

Context = tuple[str, ...]
Event = tuple[Context, str]


@dataclass
class Automaton:
    """A weighted acceptor of tokens. State 0 is the start; costs are negative natural logs."""

    arcs: list[tuple[int, int, str, float]] = field(default_factory=list)
    finals: dict[int, float] = field(default_factory=dict)


@dataclass
class Ngram:
    probabilities: dict[Context, dict[str, float]]
    backoffs: dict[Context, float]

    def probability(self, context: Context, token: str) -> float:
        weight = 1.0
        while True:
            listed = self.probabilities.get(context, {}).get(token)
            if listed is not None:
                return weight * listed
            if not context:
                return 0.0
            weight *= self.backoffs.get(context, 1.0)
            context = context[1:]

    def cost(self, sentence: Sequence[str]) -> float:
        order = 1 + max(map(len, self.probabilities))
        return -sum(math.log(self.probability(*event)) for event in events(sentence, order))

    def automaton(self, advance: Callable[[Context, str], Context] | None = None) -> Automaton:
        """`advance` gives the context after a token, where that is not simply appending it."""
        known = self.probabilities.keys() | self.backoffs.keys()

        def state(context: Context) -> int:
            while context not in known:
                context = context[1:]
            if context not in numbers:
                numbers[context] = len(queue)
                queue.append(context)
            return numbers[context]

        numbers: dict[Context, int] = {}
        queue: list[Context] = []
        step = advance or (lambda context, token: (*context, token))
        state(step((), START))
        automaton = Automaton()
        for source, context in enumerate(queue):
            for token, probability in self.probabilities.get(context, {}).items():
                if token == END:
                    automaton.finals[source] = -math.log(probability)
                elif token != START:
                    target = state(step(context, token))
                    automaton.arcs.append((source, target, token, -math.log(probability)))
            if context:
                cost = -math.log(self.backoffs.get(context, 1.0))
                automaton.arcs.append((source, state(context[1:]), BACKOFF, cost))
        return automaton


def events(sentence: Sequence[str], order: int) -> Iterator[Event]:
    padded = (START, *sentence, END)
    for index in range(1, len(padded)):
        yield padded[max(0, index - order + 1) : index], padded[index]


def discounts(counts: Iterable[int], modified: bool) -> tuple[float, float, float]:
    """For counts of 1, 2 and more, by Chen and Goodman's estimates."""
    n = Counter(counts)
    single = min(0.95, n[1] / (n[1] + 2 * n[2])) if n[1] and n[2] else 0.5
    if modified and all(n[k] for k in (1, 2, 3, 4)):
        one, two, more = (k - (k + 1) * single * n[k + 1] / n[k] for k in (1, 2, 3))
        if min(one, two, more) > 0:
            return one, two, more
    return single, single, single


def kneser_ney(
    seen: Iterable[Event], modified: bool, singletons: Iterable[str] = (), backoff: bool = False
) -> Ngram:
    """Contexts back off by losing their first token. `singletons` join the unigram unseen.

    With count c, discount D, the discounted mass `left` and the shorter context's q, a seen token
    has (c - D) / total + left q. With `backoff` (Kneser and Ney, 1995), it has only
    (c - D) / total, and the unseen tokens share all of `left` in proportion to q.
    """
    levels: dict[int, dict[Context, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for (context, token), count in Counter(seen).items():
        levels[len(context)][context][token] = count
    longest = max(levels, default=0)
    for length in range(longest, 0, -1):
        for context, following in levels[length].items():
            shorter = levels[length - 1][context[1:]]
            for token in following:
                shorter[token] = shorter.get(token, 0) + 1
    for token in (*singletons, END):
        levels[0][()].setdefault(token, 1)
    total = sum(levels[0][()].values())
    model = Ngram({(): {token: count / total for token, count in levels[0][()].items()}}, {})
    for length in range(1, longest + 1):
        level = levels[length]
        taken = (0.0, *discounts((c for f in level.values() for c in f.values()), modified))
        for context, following in level.items():
            total = sum(following.values())
            left = sum(taken[min(count, 3)] for count in following.values()) / total
            lower = model.probabilities[context[1:]]
            unseen = 1 - sum(lower[token] for token in following)
            backs_off = backoff and unseen > 1e-9  # else no token is left to take it
            model.backoffs[context] = left / unseen if backs_off else left
            shared = 0.0 if backs_off else left
            model.probabilities[context] = {
                token: (count - taken[min(count, 3)]) / total + shared * lower[token]
                for token, count in following.items()
            }
    return model


def estimate(
    sentences: Iterable[Sequence[str]], order: int, modified: bool, singletons: Iterable[str] = ()
) -> Ngram:
    return kneser_ney((e for s in sentences for e in events(s, order)), modified, singletons)
