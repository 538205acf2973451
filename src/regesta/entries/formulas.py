"""Formulas, found without knowing the language: rows that read alike play the same part."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
from rapidfuzz import fuzz, process

from regesta.base.arrays import Array
from regesta.corpus.marks import without_accents
from regesta.entries.rows import Row
from regesta.layout.kinds import Kind

PARTS = STARTS, IS_HEADING, IS_ASIDE = range(3)
FORMULA_FEATURES = 19
_SHORT, _LONG = 18, 54  # letters
_SHARPNESS = 20.0  # a row that is a twentieth more alike has e times the vote

# For each row: its first letters, those and the next rows', and the last letters before it.
Phrases = list[tuple[str, str, str]]


@dataclass
class Memory:
    """Rows of a volume's pages, with the chance of each of the PARTS and the page's name."""

    phrases: Phrases = field(default_factory=list)
    parts: list[list[float]] = field(default_factory=list)
    pages: list[str] = field(default_factory=list)

    def without(self, page: str) -> "Memory":
        """A page would agree with itself, however wrong it was."""
        others = [name != page for name in self.pages]
        return Memory(*(list(compress(values, others)) for values in vars(self).values()))

    def __add__(self, other: "Memory") -> "Memory":
        return Memory(
            self.phrases + other.phrases, self.parts + other.parts, self.pages + other.pages
        )


def folded(text: str) -> str:
    """What two readings of one formula share."""
    return re.sub(r"\d", "0", re.sub(r"[\W_]", "", without_accents(text).casefold()))


def phrases_of(rows: Sequence[Row]) -> Phrases:
    texts = [folded("".join(n.text for n in r.lines if n.chance(Kind.MARGIN) < 0.5)) for r in rows]
    whole, starts = "".join(texts), np.cumsum([0, *map(len, texts)]).tolist()
    return [
        (text[:_SHORT], whole[at : at + _LONG], whole[:at][-_LONG // 2 :]) if text else ("", "", "")
        for text, at in zip(texts, starts, strict=False)
    ]


def likenesses(phrases: Phrases, memory: Memory) -> Array:
    """Phrase x rows x (rows, then those of the memory). No row is compared with itself."""
    found = []
    for own, known in zip(zip(*phrases), zip(*phrases, *memory.phrases), strict=True):  # noqa: B905
        alike = process.cdist(own, known, scorer=fuzz.ratio, dtype=np.float32) / 100
        alike[[not text for text in own]] = 0
        np.fill_diagonal(alike, 0)
        found.append(alike)
    return np.stack(found)


def votes(alike: Array, parts: Array) -> Array:
    """What the rows that read like each row say of it. `parts` are theirs, the memory's last."""
    starts, others = parts[:, STARTS], 1 - np.eye(*alike.shape[1:], dtype=np.float32)
    count, weights = len(others), np.exp(_SHARPNESS * alike)
    voted = weights @ parts / weights.sum(axis=2, keepdims=True)
    with_starts, with_rest = (alike @ own / (others @ own + 0.5) for own in (starts, 1 - starts))
    features = [
        *voted[..., STARTS],
        *alike.max(axis=2),
        *(2 * alike[..., :count].sum(axis=2) / count),
        np.full(count, 2 * alike[1, :, :count].mean()),  # high in a list of like entries
        *(alike * starts).max(axis=2),
        *(4 * (with_starts - with_rest) * np.minimum(others @ starts, 1)),
        *voted[0, :, IS_HEADING:].T,
        np.log1p(others @ starts) / 2,
    ]
    return np.column_stack(features).astype(np.float32)
