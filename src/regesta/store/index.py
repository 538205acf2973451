"""The search index.

Each word of an entry is a document of FTS5, with a token for each of its readings. A token holds
the folded text, the label, and rough steps of the reading's share and of the word's doubt. So a
search knows what a token can score, and takes the best ones first without loading any entry.
"""

import json
import math
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache, partial
from itertools import islice

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from regesta.corpus.marks import without_accents
from regesta.export.fields import whole_words
from regesta.lm.tokens import category
from regesta.page.transcript import ReadLine, ReadWord

LETTERS_AN_EDIT = 3  # a query may differ from a reading in one letter of this many
EDIT_COST = 2.0
LEAST_SCORE = 0.00005  # anything lower would be printed as 0.0000
PLACE_BITS = 16  # a document's id is its entry's, followed by the word's place in it
_SIGNS = 1 << (PLACE_BITS - 1)  # where the places of punctuation begin, which phrases skip
_LEAST_SHARE = 0.00002
_TOKENS_A_QUERY = 200
# A cost is a score's negative logarithm.
_HIGHEST_COST = 1.5 - math.log(LEAST_SCORE)  # with room for the steps' rounding
_BUDGETS = (0.05, 0.3, 1.0, 3.0, _HIGHEST_COST)

Token = tuple[str, str, int, int]
Levels = list[tuple[float, list[str]]]


@lru_cache(maxsize=1 << 16)
def folded(word: str) -> str:
    plain = without_accents(word).casefold()
    return "".join(filter(str.isalnum, plain)) or plain


def readings(word: ReadWord) -> list[tuple[str, str, float]]:
    rest = 1 - sum(share for _, _, share in word.alternatives)
    # A field may begin or end inside a glued word.
    parts = [(word.text[span.start : span.end], span.label) for span in word.spans]
    parts = [part for part in parts if folded(part[0]) != folded(word.text)]
    return [
        *((*own, max(rest, 0.01)) for own in ((word.text, word.label), *parts)),
        *word.alternatives,
    ]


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


def numbered(lines: Sequence[ReadLine]) -> dict[int, tuple[ReadLine, ReadWord]]:
    """An entry's words in order, by their places. Punctuation is counted apart."""
    words, next_place = {}, {True: 0, False: _SIGNS}
    for line, word in whole_words(lines)[:_SIGNS]:
        is_word = folded(word.text).isalnum()
        words[next_place[is_word]] = line, word
        next_place[is_word] += 1
    return words


def documents(entry: int, lines: Sequence[ReadLine]) -> Iterator[tuple[int, list[Token]]]:
    words = numbered(lines)
    for place in sorted(words):
        yield entry << PLACE_BITS | place, _tokens(words[place][1])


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


def _levels(db: sqlite3.Connection, part: str, label: str | None) -> Levels:
    """The tokens that resemble a word of the query, grouped by their cost, the cheapest first."""
    steps = defaultdict(list)
    for term, edits in _near_terms(db, part):
        for token in db.execute("SELECT * FROM tokens WHERE term = ?", (term,)):
            cost = _cost(token[2]) + (EDIT_COST * edits + token[3] if edits else 0)
            if label in (None, token[1], category(token[1])) and cost < _HIGHEST_COST:
                steps[round(10 * math.sqrt(cost))].append(_spelt(token))
    return [
        (_cost(step), steps[step][start : start + _TOKENS_A_QUERY])
        for step in sorted(steps)
        for start in range(0, len(steps[step]), _TOKENS_A_QUERY)
    ]


def _places(
    db: sqlite3.Connection, tokens: Sequence[str], shift: int = 0, limit: int = -1
) -> list[int]:
    (listed,) = db.execute(
        "SELECT json_group_array(rowid - ?) "
        "FROM (SELECT rowid FROM words WHERE words MATCH ? LIMIT ?)",
        (shift, " OR ".join(tokens), limit),
    ).fetchone()
    return list(json.loads(listed))


def _phrase_costs(
    places: Callable[[tuple[str, ...], int], list[int]],
    words: Sequence[tuple[int, Levels]],
    budget: float,
    count: int,
) -> dict[int, float]:
    """Where the words follow each other for no more than `budget`, and what it costs there."""
    totals: dict[int, float] | None = None
    for offset, levels in words:
        costs: dict[int, float] = {}
        left = budget - min(totals.values()) if totals else budget
        for cost, tokens in (level for level in reversed(levels) if level[0] <= left):
            starts = places(tuple(tokens), offset)
            costs |= dict.fromkeys(starts if totals is None else totals.keys() & starts, cost)
        if totals is not None:
            sums = ((start, cost + totals[start]) for start, cost in costs.items())
            costs = {start: total for start, total in sums if total <= budget}
        totals = costs
        if len(totals) < count:  # so few are scored sooner than further words are looked up
            break
    return totals or {}


def _phrase_starts(
    db: sqlite3.Connection, parts: Sequence[str], label: str | None, count: int
) -> list[int]:
    # The longest word is likely the rarest, and then the others' places are only looked up.
    order = sorted(range(len(parts)), key=lambda offset: -len(parts[offset]))
    words = [(offset, _levels(db, parts[offset], label)) for offset in order]
    places = cache(partial(_places, db))
    for budget in _BUDGETS:  # a common phrase needs only the cheapest readings
        costs = _phrase_costs(places, words, budget, count)
        if len(costs) >= count:
            break
    return sorted(sorted(costs), key=costs.__getitem__)


def entries_with_all(
    db: sqlite3.Connection, parts: Sequence[str], label: str | None, count: int
) -> list[int]:
    """The `count` most promising entries that have all the words, wherever in them."""
    words = [(0, _levels(db, part, label)) for part in sorted(parts, key=len, reverse=True)]

    @cache
    def entries(tokens: tuple[str, ...], _offset: int) -> list[int]:
        return [document >> PLACE_BITS for document in _places(db, tokens)]

    for budget in _BUDGETS:
        costs = _phrase_costs(entries, words, budget, count)
        if len(costs) >= count:
            break
    return sorted(sorted(costs), key=costs.__getitem__)[:count]


def candidates(
    db: sqlite3.Connection, parts: Sequence[str], label: str | None, count: int
) -> dict[int, set[int]]:
    """The `count` most promising places for a query of folded words, by their entries."""
    found: dict[int, None] = {}
    if len(parts) > 1:
        found = dict.fromkeys(_phrase_starts(db, parts, label, count))
    else:
        for _, tokens in _levels(db, parts[0], label):
            found |= dict.fromkeys(_places(db, tokens, limit=count))
            if len(found) >= count:
                break
    entries = defaultdict(set)
    for document in islice(found, count):
        entry, place = divmod(document, 1 << PLACE_BITS)
        entries[entry].add(place)
    return entries
