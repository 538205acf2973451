"""The words that are offered in place of a reading."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

_MOST_OFFERS = 5
_LEAST_WEIGHT = 0.002
_KNOWN, _PARTED, _STRANGE = 4.0, 0.3, 0.1  # factors: for a known word, a space, a new letter
_NEAR, _AN_EDIT = 0.1, 0.1  # the weight of a known word that no reading has


def offers(text: str, readings: Sequence[tuple[str, float]], known: Collection[str]) -> list[str]:
    """The likeliest first. `readings` are the model's others, each with its share."""
    weights: dict[str, float] = defaultdict(float)
    letters = set("".join(known) + text + " ")
    for reading, share in readings:
        weight = share**0.5  # the search is too sure of itself
        weight *= _KNOWN if all(word in known for word in reading.split()) else 1
        weight *= _PARTED if " " in reading else 1
        weight *= 1 if letters.issuperset(reading) or reading.isascii() else _STRANGE
        weights[reading] = max(weights[reading], weight)
    near = process.extract(
        text,
        list(known),
        scorer=Levenshtein.distance,
        processor=str.casefold,
        score_cutoff=(len(text) + 2) // 3,
        limit=2 * _MOST_OFFERS,
    )
    for word, edits, _ in near:
        weights[word] += _NEAR * _AN_EDIT**edits
    weights.pop(text, None)
    ranked = sorted(weights, key=lambda word: -weights[word])
    return [word for word in ranked if weights[word] >= _LEAST_WEIGHT][:_MOST_OFFERS]
