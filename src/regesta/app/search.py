"""Searching transcribed pages, over every word's alternatives and allowing for a misread letter."""

import heapq
import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from regesta.app.transcribe import read_transcripts
from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.corpus.marks import without_accents
from regesta.export.transcript import ReadLine, ReadWord, union
from regesta.lm.tokens import category
from regesta.score.align import character_errors

_LETTERS_AN_EDIT = 3  # a query may differ from a reading in one letter of this many
_EDIT_COST = 2.0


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


@lru_cache(maxsize=1 << 17)
def folded(word: str) -> str:
    plain = without_accents(word).casefold()
    return "".join(filter(str.isalnum, plain)) or plain


@lru_cache(maxsize=1 << 17)
def _edits(query: str, reading: str) -> int | None:
    allowed = len(query) // _LETTERS_AN_EDIT
    if abs(len(query) - len(reading)) > allowed or len(set(query) - set(reading)) > allowed:
        return None
    edits = character_errors(query, reading)
    return edits if edits <= allowed else None


def _match(query: str, word: ReadWord, label: str | None) -> tuple[float, str, str]:
    """The word's score for the query, and its reading and class that contribute most."""
    rest = 1 - sum(share for _, _, share in word.alternatives)
    total, best = 0.0, (0.0, "", "")
    for text, kind, share in ((word.text, word.label, max(rest, 0.01)), *word.alternatives):
        edits = _edits(query, folded(text)) if label in (None, kind, category(kind)) else None
        if edits is not None:
            # A word that is surely right is no misreading of another.
            score = share * (
                math.exp(-_EDIT_COST * edits) * (1.01 - word.confidence) if edits else 1
            )
            total, best = total + score, max(best, (score, text, kind))
    return total, best[1], best[2]


def record_hits(
    record: Sequence[ReadLine], parts: Sequence[str], label: str | None
) -> Iterator[Hit]:
    """The words of a query of several must follow each other, punctuation apart."""
    words = [
        (line, w)
        for line in record
        for w in line.words
        if len(parts) == 1 or folded(w.text).isalnum()
    ]
    for start in range(len(words) - len(parts) + 1):
        run, matches = words[start : start + len(parts)], []
        for part, (_, word) in zip(parts, run, strict=True):
            matches.append(_match(part, word, label))
            if not matches[-1][0]:
                break
        else:
            line = run[0][0]
            texts = (
                " ".join(word.text for _, word in run),
                " ".join(text for _, text, _ in matches),
            )
            box = union([word.box for other, word in run if other.page == line.page])
            yield Hit(
                math.prod(m[0] for m in matches),
                line.page,
                line.record,
                line.id,
                matches[0][2],
                *texts,
                *box,
            )


def search(
    folder: str | os.PathLike[str], query: str, *, label: str | None = None, limit: int = 50
) -> list[Hit]:
    """The best hits in the output of `transcribe`. `label` is a class or a category."""
    folder, parts = Path(folder), [folded(word) for word in split_words(query)]
    if not (folder / "words").is_dir():
        raise RegestaError(f"{folder}: not the output of regesta transcribe: it has no words/")
    if not parts:
        raise RegestaError("the query is empty")
    parts = [part for part in parts if part.isalnum()] or parts
    labels: set[str] = set()

    def hits() -> Iterator[Hit]:
        for transcript in read_transcripts(folder):
            labels.update(word.label for line in transcript.lines for word in line.words)
            for record in transcript.records():
                yield from record_hits(record, parts, label)

    best = heapq.nlargest(limit, hits(), key=lambda hit: hit.score)
    if label and not best and label not in labels | set(map(category, labels)):
        raise RegestaError(
            f"{folder}: no class {label}; it has {', '.join(sorted(labels - {'-'})) or 'none'}"
        )
    return best
