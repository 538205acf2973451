"""From a record's lines to its whole words and its fields, with the chance that each is right."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.tokens import ends_broken
from regesta.page.transcript import Box, ReadLine, ReadWord, union

UNCALIBRATED = (0.0, 1.0, 0.0, 0.0)  # gives the product of the words' confidences
_LEAST_CHANCE = 1e-30


@dataclass(frozen=True)
class Field:
    """Neighbouring words of one class. Its box is that of its words on its first page."""

    page: str
    label: str
    text: str
    confidence: float
    box: Box
    checked: bool = False


def _log_odds(chance: float) -> float:
    chance = min(max(chance, _LEAST_CHANCE), 1 - 1e-6)
    return math.log(chance / (1 - chance))


def evidence(confidences: Sequence[float]) -> tuple[float, ...]:
    """A constant, the log odds of the words' product and of their mean, and their number."""
    product, mean = math.prod(confidences), sum(confidences) / len(confidences)
    return 1.0, _log_odds(product), _log_odds(mean), math.log(len(confidences))


def chance(words: Iterable[ReadWord], calibration: Sequence[float] = ()) -> float:
    """The chance that all the words are right.

    Errors come in runs, so the product of the words' confidences is too low for a long field.
    The calibration is a logistic regression that mends this.
    """
    confidences = [word.confidence for word in words if not word.checked]
    if not calibration or not confidences:
        return float(math.prod(confidences))
    total = sum(a * b for a, b in zip(evidence(confidences), calibration, strict=True))
    return 1 / (1 + math.exp(-min(max(total, -30), 30)))


def by_column(record: Iterable[ReadLine]) -> dict[str, list[ReadLine]]:
    columns: dict[str, list[ReadLine]] = {}
    for line in record:
        columns.setdefault(line.column, []).append(line)
    return columns


def _joined(first: ReadWord, rest: ReadWord) -> ReadWord:
    def stem(text: str) -> str:
        return text[:-1] if ends_broken(text) else text

    label = rest.label if first.label == NO_LABEL else first.label
    others = [(stem(text) + rest.text, kind, share) for text, kind, share in first.alternatives]
    others += [(stem(first.text) + text, kind, share) for text, kind, share in rest.alternatives]
    return ReadWord(
        stem(first.text) + rest.text,
        label,
        first.confidence * rest.confidence,
        first.box,
        others,
        rest.broken,
        first.checked and rest.checked,
    )


def whole_words(record: Iterable[ReadLine]) -> list[tuple[ReadLine, ReadWord]]:
    """Column by column. A word that a line's end breaks is one word, placed where it begins."""
    words: list[tuple[ReadLine, ReadWord]] = []
    for lines in by_column(record).values():
        broken = False
        for line in lines:
            for word in line.words:
                if broken:
                    words[-1] = words[-1][0], _joined(words[-1][1], word)
                else:
                    words.append((line, word))
                broken = word.broken and word is line.words[-1]
    return words


def fields(record: Iterable[ReadLine], calibration: Sequence[float] = ()) -> Iterator[Field]:
    """No field runs from one table column into the next."""
    runs = groupby(whole_words(record), lambda item: (item[0].column, item[1].label))
    for (_, label), group in runs:
        if label != NO_LABEL:
            run = list(group)
            page, words = run[0][0].page, [word for _, word in run]
            yield Field(
                page,
                label,
                " ".join(word.text for word in words),
                chance(words, calibration),
                union([word.box for line, word in run if line.page == page]),
                all(word.checked for word in words),
            )
