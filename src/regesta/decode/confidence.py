"""Each word's alternatives from the lattice, and a calibrated chance that it is right."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.base.logistic import chance, fit_logistic
from regesta.decode.decoder import Decoder, Weights, Word
from regesta.decode.rivals import Reading, rival_readings
from regesta.decode.utterance import JoinedLines

UNCALIBRATED = (0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_LATTICE_WIDTH = 10.0
_ALTERNATIVES = 15


def _alternatives(costs: Mapping[Reading, float]) -> list[tuple[str, str, float]]:
    odds = np.exp(-np.array(list(costs.values())))
    shares = (odds / odds.sum()).round(5).tolist()
    others = [(*reading, share) for reading, share in zip(costs, shares, strict=True)][1:]
    return [other for other in others if other[0]][:_ALTERNATIVES]


def _log_odds(costs: Sequence[float], width: float) -> float:
    """Of the best reading against those with these extra costs."""
    return -float(np.log(np.exp(-np.array([*costs, width])).sum()))


def read_with_evidence(
    decoder: Decoder, joined: JoinedLines, weights: Weights
) -> tuple[list[Word], Array]:
    """The best path's words as written, with their alternatives, and a row of evidence for each.

    The evidence: a constant; the lattice's log odds; whether the word was spelled; how far its
    frames fall short of their best states; its length; the log odds of its text, whatever the
    label; how unsure a network is of its frames; whether it has a capital, and a figure.
    """
    width = _LATTICE_WIDTH * weights.reach
    tokens, lattice = decoder.decode_with_lattice(joined.scores, weights, width)
    if lattice is None or not tokens:
        return [], np.zeros((0, len(UNCALIBRATED)))
    # These are the written words, but for those that a line's end breaks.
    rivalled = rival_readings(decoder, lattice, weights, joined.tokens)
    ends, scale = [whole.end for whole, _ in rivalled], weights.optical_scale
    shortfalls = scale * lattice.frame_costs(scale, decoder.penalties(weights))
    words, doubts, evidence = joined.written(tokens), joined.doubts(), []
    for word in words:
        whole, costs = rivalled[min(bisect_left(ends, word.end), len(ends) - 1)]
        word.alternatives = _alternatives(costs) if word.text == whole.text else []
        frames = slice(word.start, max(word.end, word.start + 1))
        evidence.append(
            (
                1.0,
                _log_odds(list(costs.values())[1:], width),
                word.spelled,
                np.log(shortfalls[frames].mean() + 0.02),
                np.log(len(word.text)),
                _log_odds([c for (text, _), c in costs.items() if text != whole.text], width),
                np.log(doubts[frames].sum() + 0.02),
                word.text != word.text.lower(),
                any(map(str.isdigit, word.text)),
            )
        )
    return words, np.array(evidence)


def confidence(evidence: Array, calibration: Sequence[float] | Array) -> Array:
    """A model of an earlier release weighs only the first columns."""
    return chance(evidence[:, : len(calibration)], calibration)


def calibrate(evidence: Array, right: Array, plain: Sequence[float] = UNCALIBRATED) -> list[float]:
    """Held near the plain lattice posterior when the pages are few."""
    return fit_logistic(evidence, right, plain)
