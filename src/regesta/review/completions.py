"""The words that are offered while a person types."""

import re
from collections.abc import Collection, Sequence

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.store import browsing
from regesta.store.store import Store

_WORDS_OFFERED = 6
_READINGS_SPLICED = 3


def _spliced(start: str, reading: str) -> str:
    """The reading, with `start` in place of the beginning that is most like it."""
    cut = min(
        range(len(reading) + 1),
        key=lambda n: (Levenshtein.distance(start, reading[:n]), abs(n - len(start))),
    )
    return start + reading[cut:]


def completions(start: str, read: str, others: Sequence[str], known: Collection[str]) -> list[str]:
    """Words that begin as typed, and go on as the model read, or as a known word does."""
    signs = re.split(r"\w", read)[-1]
    longer = [w + signs if w[-1].isalnum() else w for w in known if w.startswith(start)]
    near = process.extract(read, longer, scorer=Levenshtein.distance, limit=_WORDS_OFFERED)
    spliced = [_spliced(start, text) for text in (read, *others[:_READINGS_SPLICED])]
    words = dict.fromkeys([*(word for word, _, _ in near[:2]), *spliced, *(w for w, _, _ in near)])
    return sorted(list(words)[:_WORDS_OFFERED], key=lambda word: Levenshtein.distance(word, read))


def known_words(store: Store, typed: str) -> list[str]:
    """For /api/words: known words that begin like this one, or resemble it."""
    longer = browsing.words_that_begin(store, typed, _WORDS_OFFERED // 2)
    near = process.extract(
        typed,
        browsing.known_words(store),
        scorer=Levenshtein.distance,
        processor=str.casefold,
        score_cutoff=(len(typed) + 1) // 3,
        limit=_WORDS_OFFERED,
    )
    offered = dict.fromkeys([*longer, *(word for word, _, _ in near)])
    return [word for word in offered if word != typed][:_WORDS_OFFERED]
