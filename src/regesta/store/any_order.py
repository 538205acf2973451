"""Finding the words of a query in any order, where they are one person's or stand close."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product

from regesta.export.fields import fields_with_words
from regesta.export.persons import persons
from regesta.page.transcript import ReadLine, ReadWord

ONE_PERSON, CLOSE = 0.9, 0.2  # what the score is multiplied by; words in their order come first
_MOST_BETWEEN = 3  # other words, where the fields do not say whose the words are
_PLACES_A_WORD, _MOST_CHOICES = 4, 500

Match = tuple[float, str, str]  # a word's score for a word of the query, its reading and its class
Words = dict[int, tuple[ReadLine, ReadWord]]


def _persons_by_box(record: Sequence[ReadLine]) -> dict[object, int]:
    found = list(fields_with_words(record))
    numbers = {
        id(item): p.number for p in persons([item for item, _ in found]) for item in p.fields
    }
    return {
        (line.id, tuple(word.box)): numbers[id(item)]
        for item, words in found
        if id(item) in numbers
        for line, word in words
    }


def scattered(
    record: Sequence[ReadLine],
    words: Words,
    parts: Sequence[str],
    match: Callable[[str, ReadWord], Match],
) -> Iterator[tuple[float, list[int], list[Match]]]:
    """The best choice of a word for each part, for each person: its score, places and matches."""
    options = []
    for part in parts:
        found = [
            (own, place) for place, (_, word) in words.items() if (own := match(part, word))[0]
        ]
        options.append(sorted(found, key=lambda item: -item[0][0])[:_PLACES_A_WORD])
    owners = _persons_by_box(record) if all(options) else {}
    best: dict[int, tuple[float, list[int], list[Match]]] = {}
    for choice in islice(product(*options), _MOST_CHOICES):
        matches, places = [own for own, _ in choice], [place for _, place in choice]
        whose = {
            owners.get((line.id, tuple(word.box)), 0)
            for line, word in map(words.__getitem__, places)
        }
        is_close = max(places) - min(places) < len(parts) + _MOST_BETWEEN
        share = ONE_PERSON if len(whose) == 1 and 0 not in whose else CLOSE if is_close else 0
        if len(set(places)) == len(parts) and len(whose - {0}) < 2:
            score = share * math.prod(own[0] for own in matches)
            if score > best.get(max(whose), (0.0,))[0]:
                best[max(whose)] = score, places, matches
    for found_best in best.values():
        # A run in the query's own order is a hit already.
        if found_best[1] != list(range(found_best[1][0], found_best[1][0] + len(parts))):
            yield found_best
