"""The search index.

Each word of an entry is a document of FTS5, with a token for each of its readings. A token holds
the folded text, the label, and rough steps of the reading's share and of the word's doubt. So a
search knows what a token can score, and takes the best ones first without loading any entry.
"""

import math
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.corpus.marks import without_accents
from regesta.export.fields import whole_words
from regesta.export.transcript import ReadLine, ReadWord
from regesta.lm.tokens import category

LETTERS_AN_EDIT = 3  # a query may differ from a reading in one letter of this many
EDIT_COST = 2.0
LEAST_SCORE = 0.00005  # anything lower would be printed as 0.0000
PLACE_BITS = 16  # a document's id is its entry's, followed by the word's place in it
_SIGNS = 1 << (PLACE_BITS - 1)  # where the places of punctuation begin, which phrases skip
_LEAST_SHARE = 0.00002
_TOKENS_A_QUERY = 200

Token = tuple[str, str, int, int]


@lru_cache(maxsize=1 << 16)
def folded(word: str) -> str:
    plain = without_accents(word).casefold()
    return "".join(filter(str.isalnum, plain)) or plain


def readings(word: ReadWord) -> list[tuple[str, str, float]]:
    rest = 1 - sum(share for _, _, share in word.alternatives)
    return [(word.text, word.label, max(rest, 0.01)), *word.alternatives]


@lru_cache(maxsize=1 << 14)
def _step(score: float) -> int:
    """Fine near 1, where the best hits of a common word are decided."""
    return round(10 * math.sqrt(-math.log(min(score, 1.0))))


def _cost(step: int) -> float:
    return (step / 10) ** 2


def _tokens(word: ReadWord) -> list[Token]:
    shares: dict[tuple[str, str], float] = defaultdict(float)
    for text, label, share in readings(word):
        shares[folded(text), label] += share
    doubt = round(-math.log(1.01 - min(word.confidence, 1.0)))
    return [(*key, _step(share), doubt) for key, share in shares.items() if share >= _LEAST_SHARE]


@lru_cache(maxsize=1 << 14)
def _spelt(token: Token) -> str:
    term, label, share, doubt = token
    return f"{term.encode().hex()}x{label.encode().hex()}x{share}x{doubt}"


def text_of(tokens: Iterable[Token]) -> str:
    return " ".join(map(_spelt, tokens))


def documents(entry: int, lines: Sequence[ReadLine]) -> Iterator[tuple[int, list[Token]]]:
    words = [word for _, word in whole_words(lines)]
    for first, is_word in ((0, True), (_SIGNS, False)):
        kind = [word for word in words if folded(word.text).isalnum() == is_word]
        for place, word in enumerate(kind[: _SIGNS - 1], first):
            yield entry << PLACE_BITS | place, _tokens(word)


def add_tokens(db: sqlite3.Connection, tokens: set[Token]) -> None:
    terms = {(len(token[0]), token[0]) for token in tokens}
    db.executemany("INSERT OR IGNORE INTO terms VALUES (?, ?)", sorted(terms))
    db.executemany("INSERT OR IGNORE INTO tokens VALUES (?, ?, ?, ?)", sorted(tokens))


def add(db: sqlite3.Connection, entries: Iterable[tuple[int, Sequence[ReadLine]]]) -> None:
    found = [document for entry in entries for document in documents(*entry)]
    add_tokens(db, {token for _, tokens in found for token in tokens})
    db.executemany(
        "INSERT INTO words (rowid, tokens) VALUES (?, ?)",
        ((number, text_of(tokens)) for number, tokens in found),
    )


def remove(db: sqlite3.Connection, entry: int, lines: Sequence[ReadLine]) -> None:
    db.executemany(
        "INSERT INTO words (words, rowid, tokens) VALUES ('delete', ?, ?)",
        ((number, text_of(tokens)) for number, tokens in documents(entry, lines)),
    )


def _near_terms(db: sqlite3.Connection, part: str) -> list[tuple[str, int]]:
    allowed = len(part) // LETTERS_AN_EDIT
    if not allowed:
        return [(part, 0)]
    (listed,) = db.execute(
        "SELECT group_concat(term, ' ') FROM terms WHERE length BETWEEN ? AND ?",
        (len(part) - allowed, len(part) + allowed),
    ).fetchone()
    terms = (listed or "").split()
    near = process.extract(
        part, terms, scorer=Levenshtein.distance, score_cutoff=allowed, limit=None
    )
    return [(term, int(edits)) for term, edits, _ in near]


def _levels(db: sqlite3.Connection, part: str, label: str | None) -> list[tuple[float, list[str]]]:
    """The tokens that resemble a word of the query, grouped by their cost, the cheapest first."""
    steps = defaultdict(list)
    for term, edits in _near_terms(db, part):
        for token in db.execute("SELECT * FROM tokens WHERE term = ?", (term,)):
            cost = _cost(token[2]) + (EDIT_COST * edits + token[3] if edits else 0)
            if label in (None, token[1], category(token[1])) and cost < 1.5 - math.log(LEAST_SCORE):
                steps[round(10 * math.sqrt(cost))].append(_spelt(token))
    return [
        (_cost(step), steps[step][start : start + _TOKENS_A_QUERY])
        for step in sorted(steps)
        for start in range(0, len(steps[step]), _TOKENS_A_QUERY)
    ]


def _places(db: sqlite3.Connection, tokens: Sequence[str], limit: int = -1) -> list[int]:
    (listed,) = db.execute(
        "SELECT group_concat(rowid) FROM (SELECT rowid FROM words WHERE words MATCH ? LIMIT ?)",
        (" OR ".join(tokens), limit),
    ).fetchone()
    return list(map(int, listed.split(","))) if listed else []


def _phrase_starts(db: sqlite3.Connection, parts: Sequence[str], label: str | None) -> list[int]:
    totals: dict[int, float] | None = None
    # The longest word is likely the rarest, and then the others' places are only looked up.
    for offset, part in sorted(enumerate(parts), key=lambda item: -len(item[1])):
        costs: dict[int, float] = {}
        for cost, tokens in reversed(_levels(db, part, label)):
            places = _places(db, tokens)
            if totals is None:
                costs.update((place - offset, cost) for place in places)
            else:
                starts = totals.keys() & (place - offset for place in places)
                costs.update((start, totals[start] + cost) for start in starts)
        totals = costs
        if not totals:
            return []
    return [start for _, start in sorted((cost, start) for start, cost in (totals or {}).items())]


def candidates(
    db: sqlite3.Connection, parts: Sequence[str], label: str | None, count: int
) -> list[int]:
    """The entries that hold the `count` most promising places for a query of folded words."""
    if len(parts) > 1:
        places = _phrase_starts(db, parts, label)[:count]
    else:
        found: dict[int, None] = {}
        for _, tokens in _levels(db, parts[0], label):
            found |= dict.fromkeys(_places(db, tokens, count))
            if len(found) >= count:
                break
        places = list(found)[:count]
    return list(dict.fromkeys(place >> PLACE_BITS for place in places))
