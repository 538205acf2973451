"""A confusion network of the training records, and the anchors that it shows."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.lm.tokens import is_class

_REPEAT_SHARE = 0.2  # a word that recurs within more of its records than this is a stop word


@kernel
def _align(shares: Array, empty: Array) -> Array:
    """The slot of each token, or -1 for a new one. `shares` is tokens x slots."""
    tokens, slots = shares.shape
    cost = np.zeros((tokens + 1, slots + 1))
    move = np.zeros((tokens + 1, slots + 1), np.int8)
    for i in range(tokens + 1):
        for j in range(slots + 1):
            best = 0.0 if i + j == 0 else np.inf
            if i and j:
                # A slot that has seen the token is better than one that has not, however rarely.
                share = shares[i - 1, j - 1]
                best = cost[i - 1, j - 1] + (0.7 * (1 - share) if share > 0 else 1.3)
            if j and cost[i, j - 1] + 0.7 * (1 - empty[j - 1]) < best:
                best, move[i, j] = cost[i, j - 1] + 0.7 * (1 - empty[j - 1]), 1
            if i and cost[i - 1, j] + 1 < best:
                best, move[i, j] = cost[i - 1, j] + 1, 2
            cost[i, j] = best
    places = np.full(tokens, -1)
    i, j = tokens, slots
    while i:
        step = move[i, j]
        if step == 0:
            places[i - 1] = j - 1
        i, j = i - (step != 1), j - (step != 2)
    return places


def confusion_network(records: Sequence[Sequence[str]]) -> list[dict[str, float]]:
    """Each slot's token probabilities; what is missing from one is the chance to skip it."""
    slots: list[Counter[str]] = []
    typical = np.quantile([len(record) for record in records], 0.75)
    # Full, ordinary records go first and lay down the slots that odd ones are fitted to.
    for done, record in enumerate(sorted(records, key=lambda r: abs(len(r) - typical))):
        rows = {token: [slot.get(token, 0) for slot in slots] for token in set(record)}
        shares = np.array([rows[t] for t in record], float).reshape(len(record), len(slots))
        filled = np.array([slot.total() for slot in slots], float)
        places = _align(shares / max(done, 1), 1 - filled / max(done, 1))
        merged: list[Counter[str]] = []
        taken = 0
        for token, place in zip(record, places, strict=True):
            if place < 0:
                merged.append(Counter())
            else:
                merged += slots[taken : place + 1]
                taken = place + 1
            merged[-1][token] += 1
        slots = merged + slots[taken:]
    return [{token: n / len(records) for token, n in slot.items()} for slot in slots]


def anchor_candidates(records: Sequence[Sequence[str]]) -> list[str]:
    """The words that are no stop words, those in most records first."""
    counts = [Counter(record) for record in records]
    occurs = Counter(token for record in counts for token in record)
    recurs = Counter(token for record in counts for token, n in record.items() if n > 1)
    words = (token for token, _ in occurs.most_common() if not is_class(token))
    return [word for word in words if recurs[word] <= _REPEAT_SHARE * occurs[word]]


def find_anchors(records: Sequence[Sequence[str]], count: int) -> list[str]:
    """The likeliest words of the network that are no stop words, in the order of their slots."""
    eligible = set(anchor_candidates(records))
    best: dict[str, tuple[float, int]] = {}
    for position, slot in enumerate(confusion_network(records)):
        for token, probability in slot.items():
            if token in eligible:
                best[token] = max(best.get(token, (0.0, 0)), (probability, position))
    chosen = sorted(best, key=lambda token: (-best[token][0], token))[:count]
    return sorted(chosen, key=lambda token: best[token][1])
