"""The words that each category of field is known to hold, and how its unknown words are spelled."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.people.states import role_and_category
from regesta.people.text import Passage, fold, tokenise

Counts = dict[str, dict[str, float]]  # by category, then by word as it is written
_ORDER = 4
_DISCOUNT = 0.8
_LETTERS = 30


def count_words(passages: Iterable[Passage]) -> Counts:
    counts: Counts = {}
    for passage in passages:
        for mention in passage.mentions:
            words = counts.setdefault(role_and_category(mention.label)[1], {})
            for token in tokenise(passage.text[mention.start : mention.end]):
                if re.match(r"[^\W\d]", token.text):
                    words[token.text] = words.get(token.text, 0) + 1
    return counts


class Vocabulary:
    """P(word) = (1 - novelty) * its share of the counts + novelty * P(its letters)."""

    def __init__(self, counts: Mapping[str, float], novelty: float) -> None:
        self.novelty, total = novelty, sum(counts.values())
        self.shares: dict[str, float] = {}
        self.written: dict[str, str] = {}  # the commonest spelling of each folded word
        for word in sorted(counts, key=counts.__getitem__):
            self.shares[fold(word)] = self.shares.get(fold(word), 0) + counts[word] / total
            self.written[fold(word)] = word
        self._words = list(self.shares)

    @cached_property
    def _grams(self) -> tuple[Counter[str], Counter[str], Counter[str]]:
        """How often each run of letters occurs; how often as a context, and before how many."""
        marked = [" " * (_ORDER - 1) + word + " " for word in self._words]
        grams = Counter(
            word[end - size : end]
            for word in marked
            for end in range(_ORDER, len(word) + 1)
            for size in range(1, _ORDER + 1)
        )
        contexts: Counter[str] = Counter()
        for gram, count in grams.items():
            contexts[gram[:-1]] += count
        return grams, contexts, Counter(gram[:-1] for gram in grams)

    def _spelling(self, word: str) -> float:
        """A letter n-gram with absolute discounting (Ney et al. 1994)."""
        grams, contexts, kinds = self._grams
        marked, total = " " * (_ORDER - 1) + word + " ", 1.0
        for end in range(_ORDER, len(marked) + 1):
            chance = 1 / _LETTERS
            for gram in (marked[end - size : end] for size in range(1, _ORDER + 1)):
                if seen := contexts[gram[:-1]]:
                    spare = _DISCOUNT * kinds[gram[:-1]]
                    chance = (max(grams[gram] - _DISCOUNT, 0) + spare * chance) / seen
            total *= chance
        return total

    def log_chance(self, word: str) -> float:
        listed = (1 - self.novelty) * self.shares.get(fold(word), 0)
        return math.log(listed + self.novelty * self._spelling(fold(word)) + 1e-300)

    def neighbours(self, word: str, limit: int) -> list[str]:
        """The likeliest known words within a few edits."""
        plain = fold(word)
        near = process.extract(
            plain,
            self._words,
            scorer=Levenshtein.distance,
            score_cutoff=1 + len(plain) // 3,
            limit=200,
        )
        near.sort(key=lambda hit: 3 * hit[1] - math.log(self.shares[hit[0]]))
        return [self.written[hit[0]] for hit in near[:limit]]
