"""Each word's alternatives from the lattice, and a calibrated chance that it is right."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from operator import ne

import numpy as np

from regesta.base.arrays import Array
from regesta.base.logistic import chance, fit_logistic
from regesta.decode.decoder import Decoder, Weights, Word
from regesta.graph.lang import END_LABEL
from regesta.score.align import Pair, align

UNCALIBRATED = (0.0, 1.0, 0.0, 0.0, 0.0)
_LATTICE_WIDTH = 10.0
_RIVALS_A_WORD = 12
_ALTERNATIVES = 15


def _by_word(labels: list[int]) -> Iterator[tuple[int, ...]]:
    start = 0
    for _ in range(labels.count(END_LABEL)):
        end = labels.index(END_LABEL, start) + 1
        yield tuple(labels[start:end])
        start = end


def _word(decoder: Decoder, labels: Sequence[int]) -> tuple[str, str]:
    (word,) = decoder.words([(label, 0) for label in labels])
    return word.text, word.label


def _paired(best: Sequence[str], rival: Sequence[str]) -> Iterable[Pair]:
    """Most rivals differ in one word, which needs no alignment."""
    if len(best) == len(rival) and sum(map(ne, best, rival)) <= 1:
        return enumerate(range(len(best)))
    return align(best, rival)


def read_with_evidence(
    decoder: Decoder, scores: Array, weights: Weights
) -> tuple[list[Word], Array]:
    """The best path's words with their alternatives, and a row of evidence for each.

    The evidence: a constant, the lattice's log odds, whether the word was spelled, how far its
    frames fall short of their best states, and its length.
    """
    width = _LATTICE_WIDTH * weights.reach
    words, lattice = decoder.decode_with_lattice(scores, weights, width)
    if lattice is None or not words:
        return [], np.zeros((0, len(UNCALIBRATED)))
    scale, penalties = weights.optical_scale, decoder.penalties(weights)
    telling = np.arange(len(penalties)) > END_LABEL
    readings = [{(word.text, word.label): 0.0} for word in words]
    texts, seen = [word.text for word in words], cache(partial(_word, decoder))
    for cost, labels in lattice.rivals(scale, penalties, telling, _RIVALS_A_WORD * len(words)):
        rival = list(map(seen, _by_word(labels.tolist())))
        for i, j in _paired(texts, [text for text, _ in rival]):
            if i is not None:
                readings[i].setdefault(("", "-") if j is None else rival[j], cost)
    shortfalls, evidence = scale * lattice.frame_costs(scale, penalties), []
    for word, costs in zip(words, readings, strict=True):
        odds = np.exp(-np.array(list(costs.values())))
        shares = (odds / odds.sum()).tolist()
        others = [
            (text, label, round(share, 5))
            for (text, label), share in zip(costs, shares, strict=True)
        ]
        word.alternatives = [other for other in others[1:] if other[0]][:_ALTERNATIVES]
        shortfall = shortfalls[word.start : max(word.end, word.start + 1)].mean()
        log_odds = -np.log(odds[1:].sum() + np.exp(-width))
        evidence.append(
            (1.0, log_odds, word.spelled, np.log(shortfall + 0.02), np.log(len(word.text)))
        )
    return words, np.array(evidence)


def confidence(evidence: Array, calibration: Sequence[float] | Array) -> Array:
    return chance(evidence, calibration)


def calibrate(evidence: Array, right: Array, plain: Sequence[float] = UNCALIBRATED) -> list[float]:
    """Held near the plain lattice posterior when the pages are few."""
    return fit_logistic(evidence, right, plain)
