"""What the near-best paths of a lattice read in the place of each word of the best."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np
from rapidfuzz import fuzz

from regesta.base.arrays import Array
from regesta.decode.decoder import Decoder, Weights, Word
from regesta.decode.lattice import Lattice
from regesta.decode.written import as_written
from regesta.graph.lang import BEGIN_LABEL, END_LABEL

Reading = tuple[str, str]  # a text and its label
NO_WORD = ("", "-")  # the path has no word of its own there, or joins it to a neighbour
_RIVALS_A_WORD = 12
_ALIKE = 50  # percent


def _changed_span(best: Array, rival: Array) -> tuple[int, int]:
    """How many labels both have in common at the start and at the end, in whole written words."""
    shortest = min(len(best), len(rival))
    before, after = (
        int(np.append(a[:shortest] != b[:shortest], True).argmax())
        for a, b in ((best, rival), (best[::-1], rival[::-1]))
    )
    starts = np.flatnonzero(best == BEGIN_LABEL)
    first = int(starts[starts < before].max(initial=0))
    last = len(best) - min(after, shortest - before)
    return first, len(best) - int(starts[starts >= last].min(initial=len(best)))


def _in_their_places(best: Sequence[Reading], rival: Sequence[Reading]) -> Iterator[Reading]:
    """For each of the best words. A word that the rival parts has all its parts."""
    start, end = 0, 0
    while start < min(len(best), len(rival)) and best[start][0] == rival[start][0]:
        start += 1
    while start + end < min(len(best), len(rival)) and best[-1 - end][0] == rival[-1 - end][0]:
        end += 1
    count, between = len(best) - start - end, rival[start : len(rival) - end]
    yield from rival[:start]
    if count == 1 and between:
        yield " ".join(text for text, _ in between), max(between, key=lambda r: len(r[0]))[1]
    elif count == len(between):  # unless it parts one word and joins two others
        for own, other in zip(best[start:], between, strict=False):
            yield other if fuzz.ratio(own[0], other[0]) >= _ALIKE else NO_WORD
    else:
        yield from [NO_WORD] * count
    yield from rival[len(rival) - end :]


def _reader(decoder: Decoder, tokens: bool) -> Callable[[bytes], list[Reading]]:
    @cache
    def read(labels: bytes) -> list[Reading]:
        path = np.frombuffer(labels, np.int32)
        frames = np.cumsum(path == BEGIN_LABEL)  # so that only tokens that touch share a frame
        words = decoder.words(np.column_stack([np.abs(path), frames]).tolist())
        return [(word.text, word.label) for word in (as_written(words) if tokens else words)]

    return read


def rival_readings(
    decoder: Decoder, lattice: Lattice, weights: Weights, tokens: bool
) -> list[tuple[Word, dict[Reading, float]]]:
    """Each word of the best path with its readings, its own first, and their least extra costs.

    With `tokens`, those that touch are one word, however a path parts it.
    """
    scale, penalties = weights.optical_scale, decoder.penalties(weights)
    words = decoder.words(lattice.best(scale, penalties).tolist())
    telling, limit = np.arange(len(penalties)) > END_LABEL, _RIVALS_A_WORD * len(words)
    telling[BEGIN_LABEL] = tokens  # paths may differ in a space alone
    best, rivals = lattice.rivals(scale, penalties, telling, limit)
    words, read = as_written(words) if tokens else words, _reader(decoder, tokens)
    readings = [{(word.text, word.label): 0.0} for word in words]
    starts = np.flatnonzero(best == BEGIN_LABEL).tolist()
    counts = (len(read(own.tobytes())) for own in np.split(best, starts))
    words_before = dict(zip(starts, np.cumsum(list(counts)).tolist(), strict=False))
    for cost, rival in rivals:
        before, after = _changed_span(best, rival)
        ours, theirs = (read(own[before : len(own) - after].tobytes()) for own in (best, rival))
        places = readings[words_before.get(before, 0) :][: len(ours)]
        for known, reading in zip(places, _in_their_places(ours, theirs), strict=True):
            known.setdefault(reading, cost)
    return list(zip(words, readings, strict=True))
