"""The words that are offered in place of a reading."""

import re
from collections.abc import Collection, Sequence

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

_MOST_OFFERS = 5
_LEAST_WEIGHT = 0.02
_LEAST_LENGTH = 0.66
_KNOWN_GAIN = 8.0  # a reading that is a known word counts so many times its share
_NEAR_WEIGHT, _WEIGHT_AN_EDIT = 0.6, 0.4  # of a known word that no reading has


def _is_garbled(reading: str, text: str) -> bool:
    """Where paths part a word differently, a reading may be a piece of it, or repeat a piece."""
    repeats = [len(re.findall(r"(..+)\1", word)) for word in (reading, text)]
    return len(reading) < _LEAST_LENGTH * len(text) or repeats[0] > repeats[1]


def offers(text: str, readings: Sequence[tuple[str, float]], known: Collection[str]) -> list[str]:
    """The likeliest first. `readings` are the model's others, each with its share."""
    weights: dict[str, float] = {}
    for reading, share in readings:
        if _is_garbled(reading, text) and reading not in known:
            continue
        gain = _KNOWN_GAIN if reading in known else 1.0
        weights[reading] = weights.get(reading, 0.0) + gain * share
    near = process.extract(
        text,
        list(known),
        scorer=Levenshtein.distance,
        processor=str.casefold,
        score_cutoff=(len(text) + 2) // 3,
        limit=2 * _MOST_OFFERS,
    )
    for word, edits, _ in near:
        weights[word] = weights.get(word, 0.0) + _NEAR_WEIGHT * _WEIGHT_AN_EDIT**edits
    weights.pop(text, None)
    ranked = sorted(weights, key=lambda word: -weights[word])
    return [word for word in ranked if weights[word] >= _LEAST_WEIGHT][:_MOST_OFFERS]
