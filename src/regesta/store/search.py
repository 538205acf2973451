"""Searching a store, over every word's alternatives and allowing for a misread letter."""

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from rapidfuzz.distance import Levenshtein

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.lm.tokens import category
from regesta.page.transcript import ReadLine, ReadWord, union
from regesta.store import index
from regesta.store.any_order import ONE_PERSON, Match, scattered
from regesta.store.entries import entry_lines
from regesta.store.index import EDIT_COST, LEAST_SCORE, LETTERS_AN_EDIT, folded
from regesta.store.store import Store

_SPARE_PLACES = 30  # the index knows scores only roughly, so more than the limit are scored
_ENTRIES_A_HIT = 2  # of those that have all the words, some have them for different persons


@dataclass(frozen=True)
class Hit:
    """`text` is the best path's reading and `matched` the one that resembles the query."""

    score: float
    page: str
    record: int
    line_id: str
    label: str
    text: str
    matched: str
    x: int
    y: int
    width: int
    height: int


@lru_cache(maxsize=1 << 16)
def _edits(query: str, reading: str) -> int | None:
    allowed = len(query) // LETTERS_AN_EDIT
    edits = Levenshtein.distance(query, folded(reading), score_cutoff=allowed)
    return edits if edits <= allowed else None


def _match(query: str, word: ReadWord, label: str | None) -> Match:
    """The word's score for the query, and its reading and class that contribute most."""
    total, best = 0.0, (0.0, "", "")
    for text, kind, share in index.readings(word):
        edits = _edits(query, text)
        if edits is not None and label in (None, kind, category(kind)):
            # A word that is surely right is no misreading of another.
            score = share * (
                math.exp(-EDIT_COST * edits) * (1.01 - word.confidence) if edits else 1
            )
            total, best = total + score, max(best, (score, text, kind))
    return total, best[1], best[2]


def record_hits(
    record: Sequence[ReadLine],
    parts: Sequence[str],
    label: str | None,
    places: Container[int] | None = None,
) -> Iterator[Hit]:
    """The words of a query of several must follow each other, punctuation apart.

    With `places`, only the hits that begin there.
    """
    words = index.numbered(record)
    for start, (_, first) in words.items():
        if (places is not None and start not in places) or start + len(parts) - 1 not in words:
            continue
        if len(parts) > 1 and not folded(first.text).isalnum():
            continue
        run, matches = [words[start + offset] for offset in range(len(parts))], []
        for part, (_, word) in zip(parts, run, strict=True):
            matches.append(_match(part, word, label))
            if not matches[-1][0]:
                break
        if (score := math.prod(match[0] for match in matches)) >= LEAST_SCORE:
            yield _hit(score, run, matches)


def _hit(score: float, run: Sequence[tuple[ReadLine, ReadWord]], matches: Sequence[Match]) -> Hit:
    line = run[0][0]
    return Hit(
        score,
        line.page,
        line.record,
        line.id,
        matches[0][2],
        " ".join(word.text for _, word in run),
        " ".join(text for _, text, _ in matches),
        *union([word.box for other, word in run if other.page == line.page]),
    )


def scattered_hits(
    record: Sequence[ReadLine], parts: Sequence[str], label: str | None
) -> Iterator[Hit]:
    """The words in another order, or with others between them. `text` has all that they span."""
    words = index.numbered(record)
    for score, places, matches in scattered(record, words, parts, lambda p, w: _match(p, w, label)):
        if score >= LEAST_SCORE:
            yield _hit(
                score,
                [words[n] for n in range(min(places), max(places) + 1) if n in words],
                matches,
            )


def entry_hits(
    record: Sequence[ReadLine],
    parts: Sequence[str],
    label: str | None,
    places: Container[int] | None = None,
) -> list[Hit]:
    """Those in the query's order, and those in any other that score higher."""
    found = list(record_hits(record, parts, label, places))
    best = max((hit.score for hit in found), default=0.0)
    if len(parts) > 1 and parts[0].isalnum() and best < ONE_PERSON:
        found += [hit for hit in scattered_hits(record, parts, label) if hit.score > best]
    return found


def find(store: Store, query: str, label: str | None, limit: int) -> list[tuple[int, Hit]]:
    """The best hits, each with its entry. Those that score alike stand in the pages' order."""
    parts = [folded(word) for word in split_words(query.encode(errors="replace").decode())]
    if not parts:
        raise RegestaError("the query is empty")
    parts, limit = [part for part in parts if part.isalnum()] or parts, max(limit, 0)
    hits = []
    with store.snapshot():
        count = limit + limit // 4 + _SPARE_PLACES
        in_order = index.candidates(store.db, parts, label, count)
        is_phrase = len(parts) > 1 and parts[0].isalnum()
        anywhere = (
            index.entries_with_all(store.db, parts, label, _ENTRIES_A_HIT * count)
            if is_phrase
            else []
        )
        for entry in dict.fromkeys([*in_order, *anywhere]):
            place = store.db.execute(
                "SELECT position, place FROM entries JOIN pages ON pages.id = page "
                "WHERE entries.id = ?",
                (entry,),
            ).fetchone()
            lines = entry_lines(store.db, entry)
            found = entry_hits(lines, parts, label, in_order.get(entry, ()))
            hits += [(place, entry, hit) for hit in found]
    hits.sort(key=lambda item: (-item[2].score, item[0]))
    return [(entry, hit) for _, entry, hit in hits[:limit]]
