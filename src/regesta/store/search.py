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
from regesta.store.entries import entry_lines
from regesta.store.index import EDIT_COST, LEAST_SCORE, LETTERS_AN_EDIT, folded
from regesta.store.store import Store

_SPARE_PLACES = 30  # the index knows scores only roughly, so more than the limit are scored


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


def _match(query: str, word: ReadWord, label: str | None) -> tuple[float, str, str]:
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
        score, line = math.prod(match[0] for match in matches), run[0][0]
        if score >= LEAST_SCORE:
            yield Hit(
                score,
                line.page,
                line.record,
                line.id,
                matches[0][2],
                " ".join(word.text for _, word in run),
                " ".join(text for _, text, _ in matches),
                *union([word.box for other, word in run if other.page == line.page]),
            )


def find(store: Store, query: str, label: str | None, limit: int) -> list[tuple[int, Hit]]:
    """The best hits, each with its entry. Those that score alike stand in the pages' order."""
    parts = [folded(word) for word in split_words(query.encode(errors="replace").decode())]
    if not parts:
        raise RegestaError("the query is empty")
    parts, limit = [part for part in parts if part.isalnum()] or parts, max(limit, 0)
    hits = []
    with store.snapshot():
        count = limit + limit // 4 + _SPARE_PLACES
        for entry, places in index.candidates(store.db, parts, label, count).items():
            place = store.db.execute(
                "SELECT position, place FROM entries JOIN pages ON pages.id = page "
                "WHERE entries.id = ?",
                (entry,),
            ).fetchone()
            found = record_hits(entry_lines(store.db, entry), parts, label, places)
            hits += [(place, entry, hit) for hit in found]
    hits.sort(key=lambda item: (-item[2].score, item[0]))
    return [(entry, hit) for _, entry, hit in hits[:limit]]
