"""MGGI that chooses its anchors, relabelling and order by the likelihood of validation records."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from kaldialign import edit_distance

from regesta.config.language import LanguageConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.lm.mggi import Relabelling, base, segment, training_tokens
from regesta.lm.network import anchor_candidates, find_anchors
from regesta.lm.ngram import Ngram, kneser_ney
from regesta.lm.segments import segment_automaton, segment_events, share_across_segments
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import START, category, token_word

_CANDIDATES = 24
_UNSEEN_COST = 10.0
_OWN_TOKENS, _MIN_OWN_COUNT = 30, 10  # more would raise the likelihood, and the labelling errors
_MIN_ORDER_GAIN = 0.05  # a small gain in likelihood from longer contexts costs labelling accuracy
_MIN_DROP_GAIN = 0.015
_RETRIED = 6  # candidates that are scored again after each choice
_MIN_GAIN = 0.002  # of the validation cost; every segment enlarges the graph


@dataclass(frozen=True)
class Form:
    anchors: tuple[tuple[str, ...], ...] = ()  # each with its spelling variants
    by_person: bool = False
    order: int = 2
    own_tokens: frozenset[tuple[str, str]] = frozenset()

    @property
    def relabel(self) -> Relabelling:
        numbers = {word: n for n, words in enumerate(self.anchors, 1) for word in words}
        return Relabelling(numbers, self.by_person)


def _estimate(text: Text, form: Form) -> Ngram:
    sentences, singletons = training_tokens(text, form.relabel)
    seen = (event for sentence in sentences for event in segment_events(sentence, form.order))
    return kneser_ney(seen, text.modified, singletons)


def _labelled_words(records: Sequence[Sentence]) -> Counter[tuple[str, str]]:
    pairs = (pair for record in records for pair in zip(record.labels, record.words, strict=True))
    return Counter((category(label), word) for label, word in pairs if label != NO_LABEL)


def _word_cost(text: Text, held_out: Sequence[Sentence]) -> float:
    """What it costs to pick the words from their categories, once the tokens are known."""
    counts = {k: n for k, n in _labelled_words(text.records).items() if k not in text.own_tokens}
    totals: Counter[str] = Counter()
    for (kind, _), count in counts.items():
        totals[kind] += count
    wanted = [(k, n) for k, n in _labelled_words(held_out).items() if k not in text.own_tokens]
    return -sum(n * math.log(counts.get(key, 0.5) / (totals[key[0]] + 1)) for key, n in wanted)


def _cost(text: Text, held_out: Sequence[Sentence], form: Form) -> float:
    """A token unseen in its segment is read in its commonest one, as the graph would."""
    model = _estimate(text, form)
    unigrams = model.probabilities[()]
    usual = {base(token): token for token in sorted(unigrams, key=unigrams.__getitem__)}
    total = 0.0
    for record in held_out:
        tokens = [
            t if t in unigrams else usual.get(base(t)) for t in form.relabel(text.tokens(record))
        ]
        total += tokens.count(None) * _UNSEEN_COST
        for utterance in text.utterances(record, tokens):
            known = [token for token in utterance if token]
            total -= sum(math.log(model.probability(*e)) for e in segment_events(known, form.order))
    return total


def _resembled(word: str, anchors: Sequence[str]) -> int | None:
    """The anchor that a word may be another spelling of. Of equally near ones, the shortest."""
    distances = (edit_distance(list(word.lower()), list(a.lower()))["total"] for a in anchors)
    near = [
        (distance, len(anchor), index)
        for index, (anchor, distance) in enumerate(zip(anchors, distances, strict=True))
        if distance <= len(anchor) // 4
    ]
    return min(near)[-1] if near else None


@cache
def _choose(
    records: tuple[Sentence, ...], held_out: tuple[Sentence, ...], settings: LanguageConfig
) -> Form:
    text = Text(records, settings, rare_class=True)
    texts = cache(lambda own: replace(text, own_tokens=own))
    word_cost = cache(lambda own: _word_cost(texts(own), held_out))
    cost = cache(
        lambda form: _cost(texts(form.own_tokens), held_out, form) + word_cost(form.own_tokens)
    )

    def better(form: Form, rival: Form, margin: float = _MIN_GAIN) -> Form:
        return rival if cost(rival) < cost(form) * (1 - margin) else form

    # A few validation pages cannot tell a good anchor from a harmless one, so the search starts
    # from the confusion network's and drops one only for a clear gain.
    tokens = [text.tokens(record) for record in records]
    words = anchor_candidates(tokens)
    count = min(settings.anchor_count, settings.max_anchors)
    form = Form(tuple((word,) for word in find_anchors(tokens, count)))
    form = better(form, replace(form, by_person=True))
    for group in form.anchors:
        others = tuple(other for other in form.anchors if other != group)
        form = better(form, replace(form, anchors=others), _MIN_DROP_GAIN)
    candidates = [word for word in words if word not in form.relabel.anchors][:_CANDIDATES]
    retried = len(candidates)
    while candidates and len(form.anchors) < settings.max_anchors:
        tried = {w: replace(form, anchors=(*form.anchors, (w,))) for w in candidates[:retried]}
        candidates[:retried] = sorted(tried, key=lambda word: cost(tried[word]))
        if better(form, tried[candidates[0]]) is form:
            break
        form, retried = tried[candidates.pop(0)], _RETRIED
    for word in words:
        index = _resembled(word, [group[0] for group in form.anchors])
        if index is not None and word not in form.relabel.anchors:
            anchors = list(form.anchors)
            anchors[index] += (word,)
            form = better(form, replace(form, anchors=tuple(anchors)), 0.0)
    # "de" within a trade or a place tells what follows, which its class cannot.
    commonest = _labelled_words(records).most_common(_OWN_TOKENS)
    own = frozenset(key for key, count in commonest if count >= _MIN_OWN_COUNT)
    form = better(form, replace(form, own_tokens=own))
    form = better(form, replace(form, by_person=not form.by_person))
    for order in (3, 4):
        form = better(form, replace(form, order=order), _MIN_ORDER_GAIN)
    return form


def build(text: Text) -> TokenModel:
    text.require_labels("auto")
    records, held_out = text.selection
    form = _choose(tuple(records), tuple(held_out), text.settings)
    text = replace(text, own_tokens=form.own_tokens, borrows=True)
    names = ["|".join(map(token_word, words)) for words in form.anchors]
    about = f"order {form.order}"
    if form.by_person:
        about += ", relabelled by the last person too"
    if form.own_tokens:
        about += f", {len(form.own_tokens)} frequent labelled words as tokens"

    def described(token: str) -> tuple[str, str]:
        number = int(segment(token).partition(":")[0])
        return names[number - 1] if number else START, base(token)

    structure = [list(map(described, form.relabel(text.tokens(r)))) for r in text.records]
    sentences = training_tokens(text, form.relabel)[0]
    ngram = share_across_segments(_estimate(text, form), sentences)
    return TokenModel(segment_automaton(ngram), text, None, names, structure, about, ngram)
