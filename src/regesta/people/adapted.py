"""A user's own classes: a conditional random field on top of the starting network.

A state's score is the sum of one for its category and one for its role, so the surnames of
husbands teach those of wives. Each starts from what the network believes, translated into the
user's classes, and the weights learn only the difference. That is why few examples are enough.
"""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from regesta.base.arrays import Array
from regesta.people.network import Reading
from regesta.people.states import States
from regesta.people.text import CELL_BREAK, Token, fold, shape

_STATE_SCALE = 0.2  # the network's many states would else drown its few verdicts
_FAR = 6  # tokens: how far a word still counts as near


@lru_cache(maxsize=1 << 16)
def _key(feature: str) -> int:
    return zlib.crc32(feature.encode("utf-8", "replace"))


def plain(token: Token) -> str:
    word = fold(token.text) or token.text
    return shape(word) if word.isdigit() else word


def sparse_features(
    tokens: Sequence[Token], columns: Sequence[str], anchors: frozenset[str]
) -> tuple[Array, Array]:
    """The token and the hashed key of each feature. `anchors` are the formula's common words."""
    words = ["<", "<", *map(plain, tokens), ">", ">"]
    shapes = ["<", *(shape(token.text) for token in tokens), ">"]
    following, ahead = [], ">"
    for word in words[-3:1:-1]:
        following.append(ahead)
        ahead = word if word in anchors else ahead
    rows: list[int] = []
    keys: list[int] = []
    passed, cell, depth, since = ["<", "<"], 0, 0, 0
    for n, token in enumerate(tokens):
        far_left, left, word, right, far_right = words[n : n + 5]
        column = columns[cell] if cell < len(columns) else ""
        marked = f"<{word}>"
        features = [
            *("bias", f"column {column}", f"column {column} {shapes[n + 1]}", f"depth {depth}"),
            *(
                f"word {word}",
                f"left {left}",
                f"right {right}",
                f"-2 {far_left}",
                f"+2 {far_right}",
            ),
            *(f"before {far_left} {left}", f"pair {left} {word}", f"next {word} {right}"),
            *(f"left stem {left[:4]}", f"right stem {right[:4]}", f"shape {shapes[n + 1]}"),
            *(
                f"left shape {shapes[n]} {shapes[n + 1]}",
                f"right shape {shapes[n + 1]} {shapes[n + 2]}",
            ),
            *(f"anchor {passed[-1]}", f"anchors {passed[-2:]}", f"ahead {following[-1 - n]}"),
            *(f"since {passed[-1]} {min(since, _FAR)}", f"glued {token.glued}"),
            *(f"gram {marked[k : k + 3]}" for k in range(min(len(word), 12))),
            *(f"passed {anchor}" for anchor in dict.fromkeys(passed[2:])),
        ]
        rows += [n] * len(features)
        keys += map(_key, features)
        since += 1
        if word in anchors:
            passed, since = [*passed, word], 0
        if word == CELL_BREAK:
            passed, cell, depth = ["<", "<"], cell + 1, 0
        depth = {"(": 1, ")": 0}.get(word, depth)
    return np.array(rows), np.array(keys, np.uint32)


def dense_features(reading: Reading) -> Array:
    categories = np.pad(reading.categories, ((1, 1), (0, 0)))
    parts = [np.exp(reading.tags), categories[:-2], categories[2:], roles_in_fields(reading)]
    return np.hstack([*parts, _STATE_SCALE * reading.states], dtype=np.float32)


def roles_in_fields(reading: Reading) -> Array:
    """The network's roles mean nothing outside the fields."""
    return np.asarray(np.exp(reading.roles) * (1 - np.exp(reading.tags[:, :1])))


def factors(states: States) -> Array:
    """Weight by state: 1 where the state has that tag, category or role."""
    outside = states.category_of == 0
    parts = (states.tag_of, states.category_of, states.role_of, 2 * states.role_of + outside)
    return np.vstack([np.eye(part.max() + 1, dtype=np.float32)[part].T for part in parts])


@dataclass
class Adapted:
    states: States
    anchors: frozenset[str]
    tags: Array  # the network's tag by the user's: the probability of the latter
    keys: Array  # in ascending order
    sparse: Array  # key by factor
    dense: Array
    transitions: Array

    def prior(self, reading: Reading) -> Array:
        translated = np.log(np.exp(reading.tags) @ self.tags)
        return np.asarray(translated[:, self.states.tag_of], np.float32)

    def emissions(self, tokens: Sequence[Token], columns: Sequence[str], reading: Reading) -> Array:
        rows, keys = sparse_features(tokens, columns, self.anchors)
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        weights = self.sparse[places] * (self.keys[places] == keys)[:, None]
        scores = np.add.reduceat(weights, np.searchsorted(rows, np.arange(len(tokens))))
        scores += dense_features(reading) @ self.dense
        return np.asarray(scores @ factors(self.states) + self.prior(reading))

    def arrays(self) -> dict[str, Array]:
        return {
            "own_labels": np.array(self.states.labels),
            "own_anchors": np.array(sorted(self.anchors), str),
            "own_tags": self.tags,
            "own_keys": self.keys,
            "own_sparse": self.sparse.astype(np.float16),
            "own_dense": self.dense,
            "own_transitions": self.transitions,
        }

    @classmethod
    def of(cls, arrays: Mapping[str, Array]) -> "Adapted":
        return cls(
            States(arrays["own_labels"].tolist()),
            frozenset(arrays["own_anchors"].tolist()),
            arrays["own_tags"],
            arrays["own_keys"],
            arrays["own_sparse"].astype(np.float32),
            arrays["own_dense"],
            arrays["own_transitions"],
        )
