"""The starting labeller's network, run with NumPy. nnet/fit_labeller.py trains it.

A token is the sum of vectors for its hashed letter n-grams (Bojanowski et al. 2017), so a misread
or unknown word resembles known ones. Two bidirectional LSTM layers read the record. From their
states come each token's tag and role, the language, and which fields are of one person.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from regesta.base.arrays import Array
from regesta.people.text import Token, fold, shape

CATEGORIES = ("surname", "given", "occupation", "place", "address", "date", "state", "age")
SHOWN = CATEGORIES[:6]  # the others are learned only to help a user's classes
TAGS = 1 + 2 * len(CATEGORIES)  # none; then for each category its first token and a later one
ROLES = (
    *("", "child", "father", "mother", "husband", "wife", "husbands_father", "husbands_mother"),
    *("wifes_father", "wifes_mother", "deceased", "spouse", "godfather", "godmother", "witness"),
    *("officiant", "grandfather", "grandmother", "former_husband", "former_wife"),
)
BUCKETS, WIDTH, HIDDEN, LAYERS = 49152, 48, 96, 2
GAPS = 24  # kinds of distance between two fields; see `gaps`
_BATCH = 32


def _bucket(feature: str) -> int:
    return zlib.crc32(feature.encode("utf-8", "replace")) % BUCKETS


@lru_cache(maxsize=1 << 16)
def features(text: str, glued: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The buckets of a token's n-grams; and those of its word, shape and length."""
    plain = fold(text) or text
    if plain.isdigit():
        plain = plain[:2] + "0" * len(plain[2:6])
    marked = f"<{plain[:24]}>"
    grams = [marked[n : n + size] for size in (2, 3, 4) for n in range(len(marked) - size + 1)]
    whole = (f"word {plain}", f"shape {shape(text)} {glued}", f"length {min(len(plain), 12)}")
    return tuple(map(_bucket, grams)), tuple(map(_bucket, whole))


def gaps(firsts: Array, lasts: Array) -> tuple[Array, Array]:
    """For each pair of fields, later by earlier: how many fields and tokens lie between."""
    order = np.arange(len(firsts))
    fields = np.clip(order[:, None] - order[None, :] - 1, 0, 11)
    tokens = np.searchsorted(
        [1, 2, 3, 4, 5, 7, 10, 15, 25, 40, 70], firsts[:, None] - lasts - 1, "right"
    )
    return fields, 12 + tokens


def log_softmax(scores: Array) -> Array:
    shifted = scores - scores.max(-1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(-1, keepdims=True)))


@dataclass(frozen=True)
class Reading:
    """What the network makes of a record, a row for each token."""

    states: Array
    tags: Array  # log probabilities, like the roles
    roles: Array
    language: str

    @property
    def categories(self) -> Array:
        """The probabilities of none and of each category."""
        chances = np.exp(self.tags)
        return np.column_stack([chances[:, 0], chances[:, 1::2] + chances[:, 2::2]])


class Network:
    def __init__(self, arrays: Mapping[str, Array]) -> None:
        self.table, self.scales = arrays["table"], arrays["scales"]  # 8 bits, and a scale a row
        self.languages = arrays["languages"].tolist()
        self.weights = {k: v.astype(np.float32) for k, v in arrays.items() if "." in k}
        self._vector = lru_cache(maxsize=1 << 15)(self._embed)

    def _embed(self, text: str, glued: bool) -> Array:
        grams, whole = (
            self.table[list(rows)] * self.scales[list(rows), None] for rows in features(text, glued)
        )
        return np.concatenate([grams.sum(0) / len(grams) ** 0.5, whole.sum(0)], dtype=np.float32)

    def _linear(self, name: str, inputs: Array) -> Array:
        return np.asarray(inputs @ self.weights[f"{name}.weight"].T + self.weights[f"{name}.bias"])

    def _lstm(self, name: str, inputs: Array) -> Array:
        """`inputs` is time by record by width. The gates are in PyTorch's order."""
        weights = {
            k: self.weights[f"lstm.{k}_{name}"]
            for k in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
        }
        driven = inputs.reshape(-1, inputs.shape[2]) @ weights["weight_ih"].T
        driven = (driven + weights["bias_ih"] + weights["bias_hh"]).reshape(*inputs.shape[:2], -1)
        state = cell = np.zeros((inputs.shape[1], HIDDEN), np.float32)
        states = []
        for step in driven:
            gates = step + state @ weights["weight_hh"].T
            opened = 0.5 + 0.5 * np.tanh(0.5 * gates)  # the logistic function, without overflow
            news = np.tanh(gates[:, 2 * HIDDEN : 3 * HIDDEN])
            cell = opened[:, HIDDEN : 2 * HIDDEN] * cell + opened[:, :HIDDEN] * news
            state = opened[:, 3 * HIDDEN :] * np.tanh(cell)
            states.append(state)
        return np.stack(states)

    def _read_batch(self, records: Sequence[Sequence[Token]]) -> list[Reading]:
        lengths = np.array(list(map(len, records)))
        states = np.zeros((lengths.max(), len(records), 2 * WIDTH), np.float32)
        for n, tokens in enumerate(records):
            states[: len(tokens), n] = [self._vector(t.text, t.glued) for t in tokens]
        # Each record reversed within its own length, so that padding never comes first.
        mirror = (
            (lengths - 1 - np.arange(len(states))[:, None]) % len(states),
            np.arange(len(records)),
        )
        for layer in range(LAYERS):
            backward = self._lstm(f"l{layer}_reverse", states[mirror])[mirror]
            states = np.concatenate([self._lstm(f"l{layer}", states), backward], 2)
        return [
            Reading(
                own,
                log_softmax(self._linear("tags", own)),
                log_softmax(self._linear("roles", own)),
                self.languages[self._linear("language", own.mean(0)).argmax()],
            )
            for own in (states[:length, n].copy() for n, length in enumerate(lengths))
        ]

    def read(self, records: Sequence[Sequence[Token]]) -> list[Reading]:
        """No record may be empty."""
        order = sorted(range(len(records)), key=lambda n: len(records[n]))
        readings: dict[int, Reading] = {}
        for start in range(0, len(order), _BATCH):
            batch = order[start : start + _BATCH]
            readings.update(zip(batch, self._read_batch([records[n] for n in batch]), strict=True))
        return [readings[n] for n in range(len(records))]

    def links(self, states: Array, firsts: Array, lasts: Array, categories: Array) -> Array:
        """Row i: the probability that field i is of the person of each earlier field, and at
        (i, i) that it is its person's first. This is the antecedent model of Lee et al. 2017."""
        weights = self.weights
        fields = np.concatenate(
            [states[firsts], states[lasts], weights["kind.weight"][categories]], 1
        )
        later, earlier = self._linear("later", fields), self._linear("earlier", fields)
        apart = sum(weights["gap.weight"][gap] for gap in gaps(firsts, lasts))
        scores = self._linear("link", np.maximum(later[:, None] + earlier + apart, 0))[..., 0]
        scores[np.triu_indices(len(firsts))] = -np.inf
        np.fill_diagonal(scores, 0)
        return np.asarray(np.exp(log_softmax(scores)))
