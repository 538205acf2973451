"""`regesta search` for each true word of a class, beside two searches of the best path's text."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from rapidfuzz.distance import Levenshtein

import regesta
from regesta.corpus.model import Page
from regesta.page.transcript import ReadLine
from regesta.store.index import LETTERS_AN_EDIT, folded

Place = tuple[str, str]  # page and line
Judged = list[tuple[float, bool]]  # each hit's score, and whether it is right


def _in_text(
    query: str, words: Sequence[tuple[str, Place]], edits: int
) -> list[tuple[float, Place]]:
    distances = ((Levenshtein.distance(query, text), place) for text, place in words)
    return [(-distance, place) for distance, place in distances if distance <= edits]


def _judged(hits: Sequence[tuple[float, Place]], true: set[Place]) -> Judged:
    """Best first, and each place once. Hits that score alike stay in the pages' order."""
    best: dict[Place, float] = {}
    for score, place in sorted(hits, key=lambda hit: -hit[0]):
        best.setdefault(place, score)
    return [(score, place in true) for place, score in best.items()]


def _average_precision(hits: Judged, true: int) -> float:
    marks = np.array([right for _, right in hits], float)
    return float((np.cumsum(marks) / np.arange(1, len(marks) + 1)) @ marks / true)


def _above_threshold(queries: Sequence[Judged]) -> list[bool]:
    """Each half of the queries takes the threshold that lets no false hit of the other half in."""
    halves = [[hit for hits in queries[first::2] for hit in hits] for first in (0, 1)]
    kept = []
    for own, other in (halves, halves[::-1]):
        threshold = max((score for score, right in other if not right), default=-np.inf)
        kept += [right for score, right in own if score > threshold]
    return kept


def search_figures(
    pages: Sequence[Page], read: Mapping[str, Sequence[ReadLine]], out: Path, label: str
) -> None:
    places = defaultdict(set)
    for page in pages:
        for line in page.lines:
            for word, kind in zip(line.words, line.labels or (), strict=False):
                if kind == label:
                    places[folded(word)].add((page.source.stem, line.id))
    lines = (line for lines in read.values() for line in lines)
    words = [(folded(w.text), (n.page, n.id)) for n in lines for w in n.words if w.label == label]
    systems = {
        "exact text": [_in_text(query, words, 0) for query in places],
        "tolerant text": [_in_text(q, words, len(q) // LETTERS_AN_EDIT) for q in places],
        "regesta search": [
            [(hit.score, (hit.page, hit.line_id)) for hit in regesta.search(out, q, label=label)]
            for q in places
        ],
    }
    counts = list(map(len, places.values()))
    for name, hits in systems.items():
        queries = list(map(_judged, hits, places.values()))
        kept = _above_threshold(queries)
        print(
            f"{name}: MAP {np.mean(list(map(_average_precision, queries, counts))):.3f}; above the "
            f"threshold, {sum(kept)} of {sum(counts)} found and {kept.count(False)} false hits"
        )
