"""How likely each known word is in a class, judged from its own words and from other classes'."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from regesta.lm.text import Text

Weights = Mapping[str, float]

_DISCOUNT = 0.7  # of the pages that a word was seen on


def shared_words(own: Counter[str], common: Counter[str]) -> Weights:
    """Witten-Bell: the more kinds of word a class has shown, the more it expects its siblings'."""
    weight = len(own) / common.total()
    return {word: own[word] + weight * count for word, count in common.items()}


def discounted(text: Text, kind: str, known: Weights) -> Weights:
    """A word that one page has in this category says little about the next page."""
    return {
        word: weight * (1 - _DISCOUNT / (len(text.spread.get((kind, word), ())) or 1))
        for word, weight in known.items()
    }


def with_borrowed(known: Weights, borrowed: Weights, unknown: float) -> Weights:
    """`unknown` is the chance of a word outside `known`, of which `borrowed` takes a part."""
    scale = sum(known.values()) * unknown / (1 - unknown)
    return {**known, **{word: known.get(word, 0) + scale * p for word, p in borrowed.items()}}


def borrowed_words(text: Text) -> dict[str, Weights]:
    """For each category, the chance that a word new to it is a given word of another category.

    Many a new surname is a known place or given name. How many shows when a page is left out.
    """
    spread = text.spread
    words = defaultdict(list)
    for kind, word in spread:
        words[kind].append(word)
    borrowed: dict[str, Weights] = {}
    for kind, own in words.items():
        rare = [word for word in own if len(spread[kind, word]) == 1]
        loans: dict[str, float] = defaultdict(float)
        for word in rare:
            lenders = [k for k in words if spread.get((k, word), set()) - spread[kind, word]]
            for lender in lenders:
                loans[lender] += 1 / len(lenders)
        chances: dict[str, float] = defaultdict(float)
        for lender, count in loans.items():
            for word in words[lender] if count >= 1 else ():
                chances[word] += count / (len(rare) + 1) / len(words[lender])
        borrowed[kind] = chances
    return borrowed
