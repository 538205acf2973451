"""An n-gram of relabelled tokens that keeps to the segment, and learns from the other segments.

A context ends in its segment, so it backs off to that segment's tokens before it backs off to all.
One unexpected word then does not make the model forget whose family is being named.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from regesta.lm.mggi import base, segment, unlabelled
from regesta.lm.ngram import Automaton, Context, Event, Ngram, estimate, events
from regesta.lm.tokens import BACKOFF, END, START, category, class_token, is_class, token_label

# In a graph, backing off is open to tokens that need not, as a short cut to another segment.
_LEAVING_COST = 4.0
_SHARED = 0.95  # of what a context leaves for unseen tokens


def segment_events(sentence: Sequence[str], order: int) -> Iterator[Event]:
    for context, token in events(sentence, order):
        yield (*context, "@" + segment(context[-1])), token


def segment_automaton(model: Ngram) -> Automaton:
    automaton = model.automaton(lambda context, t: (*context[:-1], t, "@" + segment(t)))
    backing_off = {source for source, _, token, _ in automaton.arcs if token == BACKOFF}
    for index, (source, target, token, cost) in enumerate(automaton.arcs):
        if token == BACKOFF and target not in backing_off:
            automaton.arcs[index] = (source, target, token, cost + _LEAVING_COST)
    return unlabelled(automaton)


def without_segment_contexts(model: Ngram) -> Ngram:
    """The same probabilities as an ordinary back-off n-gram, which an ARPA file can hold.

    A token settles its segment, so each bigram context lists what its segment would supply, and
    takes both back-off weights at once.
    """
    plain = Ngram({(): model.probabilities[()]}, {})
    for token in [START, *(token for token in model.probabilities[()] if token != END)]:
        levels = [(token, "@" + segment(token)), ("@" + segment(token),)]
        listed = (word for context in levels for word in model.probabilities.get(context, ()))
        plain.probabilities[token,] = {word: model.probability(levels[0], word) for word in listed}
        plain.backoffs[token,] = math.prod(model.backoffs.get(context, 1.0) for context in levels)
    for context, following in model.probabilities.items():
        if len(context) > 2:
            plain.probabilities[context[:-1]] = following
            plain.backoffs[context[:-1]] = model.backoffs[context]
    return plain


def _category_alone(token: str) -> str:
    return class_token(category(token_label(token))) if is_class(token) else base(token) or token


def _category_and_word(token: str) -> str:
    return _category_alone(token) + (base(token).partition("]")[2] if is_class(token) else "")


def _predictor(
    model: Ngram, sentences: Sequence[Sequence[str]], view: Callable[[str], str]
) -> Callable[[Context], Iterator[tuple[str, float]]]:
    """Predict with a bigram of all segments under `view`, then pick among the segment's tokens."""
    bigram = estimate(([view(token) for token in s] for s in sentences), 2, modified=True)
    alike: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for context, following in model.probabilities.items():
        for token, probability in following.items() if len(context) == 1 else ():
            alike[context[0], view(token)][token] = probability

    def predict(context: Context) -> Iterator[tuple[str, float]]:
        for seen, probability in bigram.probabilities.get((view(context[-2]),), {}).items():
            tokens = alike.get((context[-1], seen), {})
            share = probability / (sum(tokens.values()) or 1)
            yield from ((token, share * weight) for token, weight in tokens.items())

    return predict


def share_across_segments(model: Ngram, sentences: Sequence[Sequence[str]]) -> Ngram:
    """A surname follows a name, and a trade a surname, whoever's they are."""
    predictors = [_predictor(model, sentences, v) for v in (_category_alone, _category_and_word)]
    shared = Ngram(dict(model.probabilities), dict(model.backoffs))
    for context in sorted((c for c in model.probabilities if len(c) > 1), key=len):
        left, lower = model.backoffs[context], model.probabilities[context[1:]]
        mass = defaultdict(
            float, {t: p - left * lower[t] for t, p in model.probabilities[context].items()}
        )
        for token, probability in (pair for predict in predictors for pair in predict(context)):
            moved = model.backoffs[context] * probability * _SHARED / len(predictors)
            mass[token], left = mass[token] + moved, left - moved
        shared.backoffs[context] = left
        shared.probabilities[context] = {
            token: p + left * shared.probability(context[1:], token) for token, p in mass.items()
        }
    return shared
