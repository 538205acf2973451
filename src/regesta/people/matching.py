"""Matches an index's rows to the entries that were read, by their text and their order."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rapidfuzz import fuzz

from regesta.people.dates import read_date
from regesta.people.grouping import NAMES
from regesta.people.index_table import IndexRow, Value
from regesta.people.states import role_and_category
from regesta.people.text import CELL_BREAK, Passage, fold, tokenise

_SHORTLIST = 6
_MOST_BETWEEN = 12  # entries between two sure matches that are all tried
_COMMON_GRAM = 200  # a trigram of more entries than this does not shortlist any
_SURE, _LEAST, _CLEAR = 0.65, 0.4, 0.15
_IN_ORDER_BONUS, _DATE_BONUS = 0.2, 0.08
_CHANCE_LIKENESS = 0.5  # what any name has with some part of any entry
_LEAST_LIKENESS, _LABEL_BONUS = 0.72, 0.14


@dataclass(frozen=True)
class Found:
    """Where a value stands in an entry's passage."""

    value: Value
    start: int
    end: int


class _Entry:
    """A passage that the starting labeller has labelled."""

    def __init__(self, passage: Passage) -> None:
        self.passage, self.plain = passage, fold(passage.text)
        self.tokens = [t for t in tokenise(passage.text) if not t.is_sign or t.text == CELL_BREAK]
        self.taken = [False] * len(self.tokens)
        dates = (passage.text[m.start : m.end] for m in passage.mentions if m.label == "date")
        self.days = {read_date(text).day for text in dates} - {None}

    def score(self, row: IndexRow) -> float:
        """From 0 to 1: how much of the row's text the entry has."""
        values = [
            (fold(v.text), 2 if v.kind in NAMES else 1) for v in row.values if v.kind != "date"
        ]
        total = weights = 0.0
        for text, weight in values:
            compare = fuzz.partial_ratio if len(text) < len(self.plain) else fuzz.ratio
            likeness = (compare(text, self.plain) / 100 - _CHANCE_LIKENESS) / (1 - _CHANCE_LIKENESS)
            total += weight * min(len(text), 12) * max(likeness, 0)
            weights += weight * min(len(text), 12)
        days = {read_date(value.text).day for value in row.values if value.kind == "date"}
        return total / (weights + 4) + _DATE_BONUS * bool(days & self.days)

    def _agreement(self, value: Value, start: int, end: int) -> float:
        """The share of the stretch in which the labeller sees the value's kind."""
        kinds = NAMES if value.kind == "name" else (value.kind,)
        overlaps = (
            min(end, m.end) - max(start, m.start)
            for m in self.passage.mentions
            if role_and_category(m.label)[1] in kinds
        )
        return sum(max(0, overlap) for overlap in overlaps) / (end - start)

    def _places(self, value: Value) -> list[tuple[float, int, int]]:
        """Runs of tokens that resemble the value, each with its score."""
        wanted, places = fold(value.text), []
        for first in range(len(self.tokens)):
            text = ""
            for last in range(first, len(self.tokens)):
                text += fold(self.tokens[last].text)
                if self.tokens[last].text == CELL_BREAK or len(text) > 1.6 * len(wanted) + 2:
                    break
                if likeness := fuzz.ratio(wanted, text, score_cutoff=50) / 100:
                    agreement = self._agreement(
                        value, self.tokens[first].start, self.tokens[last].end
                    )
                    score = likeness + _LABEL_BONUS * agreement
                    if score >= _LEAST_LIKENESS + 0.15 * (len(wanted) < 5):
                        places.append((score, first, last + 1))
        return places

    def locate(self, row: IndexRow) -> list[Found]:
        """No word serves two values. Long values choose first, so a street keeps its saint."""
        found = []
        options = [
            (score + 0.01 * min(len(value.text), 25), number, first, end)
            for number, value in enumerate(row.values)
            if value.kind != "date"
            for score, first, end in self._places(value)
        ]
        placed = set()
        for _, number, first, end in sorted(options, key=lambda o: (-o[0], o[1:])):
            if number not in placed and not any(self.taken[first:end]):
                placed.add(number)
                self.taken[first:end] = [True] * (end - first)
                found.append(
                    Found(row.values[number], self.tokens[first].start, self.tokens[end - 1].end)
                )
        return found


def _grams(text: str) -> set[str]:
    return {text[n : n + 3] for n in range(len(text) - 2)}


def _shortlists(rows: Sequence[IndexRow], entries: Sequence[_Entry]) -> list[list[int]]:
    """For each row the entries that share the most of its rarer trigrams."""
    holders = defaultdict(list)
    for number, entry in enumerate(entries):
        for gram in _grams(entry.plain):
            holders[gram].append(number)
    lists = []
    for row in rows:
        votes: dict[int, float] = defaultdict(float)
        grams = {
            gram
            for value in row.values
            if value.kind != "date"
            for gram in _grams(fold(value.text))
        }
        for rank, gram in enumerate(sorted(grams, key=lambda g: (len(holders[g]) or math.inf, g))):
            if rank < 3 or len(holders[gram]) <= _COMMON_GRAM:
                for number in holders[gram]:
                    votes[number] += math.log(1 + len(entries) / len(holders[gram]))
        if not votes and len(entries) <= _COMMON_GRAM:  # a short name, badly misread
            lists.append(list(range(len(entries))))
        else:
            lists.append(sorted(votes, key=lambda n: (-votes[n], n))[:_SHORTLIST])
    return lists


def _anchors(scores: Sequence[dict[int, float]]) -> list[tuple[int, int]]:
    """The sure matches of rows and entries that keep the book's order. None if the index has
    another order, such as the alphabet's."""
    sure = []
    for row, own in enumerate(scores):
        ranked = Counter(own).most_common(2) + [(-1, 0)] * 2
        if ranked[0][1] >= _SURE and ranked[0][1] - ranked[1][1] >= _CLEAR:
            sure.append((row, ranked[0][0]))
    triples = zip([(0, -1), *sure], sure, [*sure[1:], (0, math.inf)], strict=False)
    ordered = [own for before, own, after in triples if before[1] <= own[1] <= after[1]]
    return ordered if len(ordered) > 0.7 * len(sure) else []


def match(
    rows: Sequence[IndexRow], passages: Sequence[Passage]
) -> list[tuple[int, list[Found]] | None]:
    """For each row its entry and where its values stand there, or None if it has no place.

    Several rows may share an entry, as long as they name different words of it.
    """
    entries = list(map(_Entry, passages))
    scores = [
        {number: entries[number].score(row) for number in shortlist}
        for row, shortlist in zip(rows, _shortlists(rows, entries), strict=True)
    ]
    if anchors := _anchors(scores):
        anchors = [(-1, 0), *anchors, (len(rows), len(entries) - 1)]
        for number, (row, own) in enumerate(zip(rows, scores, strict=True)):
            place = bisect_left(anchors, (number, -1))
            (earlier, low), (later, high) = anchors[place - 1 : place + 1]
            expected = low + (high - low) * (number - earlier) / (later - earlier)
            between = range(low, high + 1)
            for entry in (
                between if len(between) <= _MOST_BETWEEN else [n for n in own if n in between]
            ):
                own[entry] = (
                    entries[entry].score(row)
                    + _IN_ORDER_BONUS
                    - 0.01 * min(abs(entry - expected), 5)
                )
    pairs = [(-score, row, entry) for row, own in enumerate(scores) for entry, score in own.items()]
    matches: list[tuple[int, list[Found]] | None] = [None] * len(rows)
    for score, number, entry in sorted(pairs):
        if matches[number] is None and -score >= _LEAST:
            taken, found = list(entries[entry].taken), entries[entry].locate(rows[number])
            names = [value for value in rows[number].values if value.kind in NAMES]
            if found and 2 * sum(item.value.kind in NAMES for item in found) > len(names) - (
                len(names) > 2
            ):
                matches[number] = entry, found
            else:
                entries[entry].taken = taken
    return matches
