"""Fits the weights of adapted.py to tagged records, by Adagrad with dropout."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.people.adapted import Adapted, dense_features, factors, plain, sparse_features
from regesta.people.chain import posteriors
from regesta.people.misreading import misread
from regesta.people.network import Network, Reading
from regesta.people.states import States
from regesta.people.text import Passage, Token, owners, tokenise

_ERROR_RATES = (0.04, 0.1, 0.18, 0.07, 0.02)  # of the misread copies
_COPIED_TOKENS = 40_000  # copies are added up to this size
_MOST_TOKENS = 120_000  # more teach little, and cost memory
_TOKENS_SEEN, _FEWEST_PASSES, _MOST_PASSES = 200_000, 4, 8
_BATCH_TOKENS = 400
_RATE, _DENSE_RATE, _TRANSITION_RATE = 0.03, 0.03, 0.2
_ROLE_HASTE = 4.0  # the network knows a user's categories far better than their roles
_DROPOUT = 0.3
_MOST_ANCHORS = 24


@dataclass
class _Batch:
    """The tokens of several records, one after the other."""

    present: Array  # record by time
    gold: Array
    counts: Array  # of the true transitions
    prior: Array
    dense: Array
    rows: Array  # the token of each sparse feature
    keys: Array  # the features that occur, by their place in the model
    which: Array  # which of those each sparse feature is


def _anchors(passages: Sequence[Passage]) -> frozenset[str]:
    """Words that stand outside the fields in many records."""
    counts: Counter[str] = Counter()
    for passage in passages:
        tokens = tokenise(passage.text)
        held = owners(tokens, passage.mentions)
        outside = (plain(t) for t, n in zip(tokens, held, strict=True) if n < 0 and not t.is_sign)
        counts.update(dict.fromkeys(outside, 1))
    common = counts.most_common(_MOST_ANCHORS)
    return frozenset(word for word, n in common if n >= max(2, len(passages) / 10))


def _translation(states: States, readings: Sequence[Reading], paths: Sequence[Array]) -> Array:
    tags = np.exp(np.concatenate([reading.tags for reading in readings]))
    own = np.eye(2 * len(states.categories))[states.tag_of[np.concatenate(paths)]]
    counts = tags.T @ own + 0.1
    return np.asarray(counts / counts.sum(1, keepdims=True), np.float32)


def _transition_parts(states: States) -> Array:
    """A transition is the sum of three weights: its own, one for its tags and whether the role
    changes, and one for its roles. Part by state by state, their places in one vector."""
    count = len(states.all)
    before = np.append(np.arange(count), 0)[:, None]
    changes = states.role_of[before] != states.role_of
    parts = [
        np.arange((count + 1) * count).reshape(-1, count),
        (states.tag_of[before] * 2 * count + states.tag_of) * 2 + changes,
        states.role_of[before] * count + states.role_of,
    ]
    apart = np.stack([3 * part + n for n, part in enumerate(parts)])
    return np.unique(apart, return_inverse=True)[1].reshape(apart.shape)


def _batch(model: Adapted, records: Sequence[tuple[Reading, Array, Array, Array]]) -> _Batch:
    readings, paths, rows, keys = zip(*records, strict=True)
    lengths = np.array(list(map(len, paths)))
    counts = np.zeros(model.transitions.shape)
    for path in paths:
        np.add.at(counts, (np.append(-1, path[:-1]), path), 1)
    starts = np.cumsum(lengths) - lengths
    used, which = np.unique(np.concatenate(keys), return_inverse=True)
    return _Batch(
        np.arange(lengths.max()) < lengths[:, None],
        np.concatenate(paths),
        counts,
        np.concatenate(list(map(model.prior, readings))),
        np.concatenate(list(map(dense_features, readings))),
        np.concatenate([own + start for own, start in zip(rows, starts, strict=True)]),
        np.searchsorted(model.keys, used),
        which,
    )


def _descend(model: Adapted, batches: list[_Batch], seed: int) -> None:
    """The gradient of a record's negative log probability is its features' expected count less
    their true count."""
    rng = np.random.default_rng(seed)
    to_states, parts = factors(model.states), _transition_parts(model.states)
    haste = np.ones(len(to_states), np.float32)
    haste[3 * len(model.states.categories) :] = _ROLE_HASTE if any(model.states.roles) else 1
    shared = np.zeros(parts.max() + 1)
    squares = [np.full_like(weights, 0.05) for weights in (model.sparse, model.dense, shared)]

    def step(
        number: int, weights: Array, where: Array | slice, gradient: Array, rate: Array | float
    ) -> None:
        squares[number][where] += gradient**2
        weights[where] -= rate * gradient / np.sqrt(squares[number][where])

    tokens = sum(len(batch.gold) for batch in batches)
    passes = int(np.clip(_TOKENS_SEEN // tokens, _FEWEST_PASSES, _MOST_PASSES))
    for done in range(passes):
        share = 1 - done / passes
        for batch in (batches[n] for n in rng.permutation(len(batches))):
            kept = rng.random(len(batch.rows)) > _DROPOUT
            sparse = np.zeros((len(batch.gold), len(batch.keys)), np.float32)
            sparse[batch.rows[kept], batch.which[kept]] = 1 / (1 - _DROPOUT)
            dense = (
                batch.dense
                * (rng.random(batch.dense.shape, np.float32) > _DROPOUT)
                / (1 - _DROPOUT)
            )
            scores = sparse @ model.sparse[batch.keys] + dense @ model.dense
            emissions = np.zeros((*batch.present.shape, len(model.states.all)), np.float32)
            emissions[batch.present] = scores @ to_states + batch.prior
            chances, counts = posteriors(
                emissions.swapaxes(0, 1), model.transitions, batch.present.T
            )
            errors = chances.swapaxes(0, 1)[batch.present].astype(np.float32)
            errors[np.arange(len(errors)), batch.gold] -= 1
            errors[np.abs(errors) < 1e-6] = 0  # denormal numbers would slow the products down
            errors = errors @ to_states.T
            step(0, model.sparse, batch.keys, sparse.T @ errors, _RATE * share * haste)
            step(1, model.dense, slice(None), dense.T @ errors, _DENSE_RATE * share)
            surplus = np.tile((counts - batch.counts).ravel(), len(parts))
            step(
                2,
                shared,
                slice(None),
                np.bincount(parts.ravel(), surplus),
                _TRANSITION_RATE * share,
            )
            model.transitions = shared[parts].sum(0) + model.states.constraints


def _with_copies(passages: Sequence[Passage], seed: int) -> list[tuple[Passage, list[Token]]]:
    rng, chosen, size = random.Random(seed), [], 0
    for rate in (0, *_ERROR_RATES):
        # Records with fields first, in case there are too many.
        for passage in sorted(rng.sample(passages, len(passages)), key=lambda p: not p.mentions):
            if size > (_COPIED_TOKENS if rate else _MOST_TOKENS):
                break
            copy = misread(passage, rng, rate) if rate else passage
            if tokens := tokenise(copy.text):
                chosen.append((copy, tokens))
                size += len(tokens)
    return sorted(chosen, key=lambda item: len(item[1]) * rng.uniform(0.7, 1.3))


def learn(network: Network, passages: Sequence[Passage], seed: int = 0) -> Adapted:
    """Some of the passages must have fields."""
    states = States(list(dict.fromkeys(m.label for p in passages for m in p.mentions)))
    anchors, chosen = _anchors(passages), _with_copies(passages, seed)
    readings = network.read([tokens for _, tokens in chosen])
    paths = [states.path(tokens, passage.mentions) for passage, tokens in chosen]
    features = [sparse_features(tokens, passage.columns, anchors) for passage, tokens in chosen]
    keys, width = np.unique(np.concatenate([own for _, own in features])), len(factors(states))
    model = Adapted(
        states,
        anchors,
        _translation(states, readings, paths),
        keys,
        np.zeros((len(keys), width), np.float32),
        np.zeros((dense_features(readings[0]).shape[1], width), np.float32),
        states.constraints,
    )
    groups: list[list[tuple[Reading, Array, Array, Array]]] = [[]]
    for reading, path, (rows, own) in zip(readings, paths, features, strict=True):
        if len(groups[-1]) * len(path) > _BATCH_TOKENS:
            groups.append([])
        groups[-1].append((reading, path, rows, own))
    _descend(model, [_batch(model, group) for group in groups], seed)
    telling = np.abs(model.sparse).max(1) >= min(0.01, np.abs(model.sparse).max())
    model.keys, model.sparse = model.keys[telling], model.sparse[telling]
    return model
