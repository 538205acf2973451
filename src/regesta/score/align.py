"""Levenshtein alignments and their counts."""

from collections.abc import Sequence
from dataclasses import dataclass

import kaldialign

Pair = tuple[int | None, int | None]


def align(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """Index pairs, with None opposite an inserted or deleted word."""
    pairs: list[Pair] = []
    i = j = 0
    for wanted, found in kaldialign.align(list(reference), list(hypothesis), ""):
        pairs.append((i if wanted else None, j if found else None))
        i, j = i + bool(wanted), j + bool(found)
    return pairs


def character_errors(reference: str, hypothesis: str) -> int:
    if reference == hypothesis or not reference or not hypothesis:
        return 0 if reference == hypothesis else len(reference + hypothesis)
    return int(kaldialign.edit_distance(list(reference), list(hypothesis))["total"])


@dataclass(frozen=True)
class Utterance:
    """A reference beside its hypothesis. `known` says which reference words training had."""

    key: str
    words: Sequence[str]
    labels: Sequence[str]
    found: Sequence[str]
    found_labels: Sequence[str]
    known: Sequence[bool] = ()
