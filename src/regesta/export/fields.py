"""From a record's lines to its whole words and its fields, with the chance that each is right."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.tokens import ends_broken
from regesta.page.transcript import Box, ReadLine, ReadWord, Span, union
from regesta.people.text import without_signs

UNCALIBRATED = (0.0, 1.0, 0.0, 0.0)  # gives the product of the words' confidences
_LEAST_CHANCE = 1e-30


@dataclass(frozen=True)
class Field:
    """Neighbouring words of one class, without the punctuation around them. Its box is that of
    its words on its first page."""

    page: str
    label: str
    text: str
    confidence: float
    box: Box
    checked: bool = False
    column: str = ""
    person: int = 0  # the labeller's number, which counts within the page; 0 if it gave none
    role: str = ""
    chosen_person: int | None = None  # where a person put it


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
    cut, spans = len(stem(first.text)), []
    if first.spans and rest.spans:  # else the label holds for the whole word
        spans = [replace(span, end=min(span.end, cut)) for span in first.spans]
        spans += [replace(span, start=span.start + cut, end=span.end + cut) for span in rest.spans]
    return replace(
        first,
        text=stem(first.text) + rest.text,
        label=label,
        confidence=first.confidence * rest.confidence,
        alternatives=others,
        broken=rest.broken,
        checked=first.checked and rest.checked,
        spans=spans,
    )


PlacedWords = list[tuple[ReadLine, ReadWord]]


def _halves(record: Iterable[ReadLine]) -> list[PlacedWords]:
    """Column by column, the parts of each word. There are several where a line's end breaks it."""
    words: list[PlacedWords] = []
    for lines in by_column(record).values():
        broken = False
        for line in lines:
            for word in line.words:
                if not broken:
                    words.append([])
                words[-1].append((line, word))
                broken = word.broken and word is line.words[-1]
    return words


def _whole(halves: PlacedWords) -> tuple[ReadLine, ReadWord]:
    return (
        halves[0] if len(halves) == 1 else (halves[0][0], reduce(_joined, (w for _, w in halves)))
    )


def whole_words(record: Iterable[ReadLine]) -> PlacedWords:
    """Column by column. A word that a line's end breaks is one word, placed where it begins."""
    return list(map(_whole, _halves(record)))


_Part = tuple[ReadLine, ReadWord, Span]


def _goes_on(before: _Part, after: _Part) -> bool:
    (line, word, span), (next_line, next_word, next_span) = before, after
    # Each page is labelled alone, so its first field may be the rest of one.
    begins = next_span.begins and next_line.page == line.page
    regrouped = word.person != next_word.person and None not in (word.person, next_word.person)
    return (line.column, span.label) == (next_line.column, next_span.label) and not (
        begins or regrouped
    )


def _runs(words: PlacedWords) -> list[list[_Part]]:
    runs: list[list[_Part]] = [[]]
    for line, word in words:
        for span in word.spans or [Span(0, len(word.text), word.label, begins=False)]:
            if runs[-1] and not _goes_on(runs[-1][-1], (line, word, span)):
                runs.append([])
            runs[-1].append((line, word, span))
    return [run for run in runs if run and run[0][2].label != NO_LABEL]


def _field(run: Sequence[_Part], calibration: Sequence[float]) -> Field:
    line, _, first = run[0]
    text, words = "", list[ReadWord]()
    for _, word, span in run:
        if not words or word is not words[-1]:
            text += " " if words else ""
            words.append(word)
        text += word.text[span.start : span.end]
    checked = all(word.checked for word in words)
    labelled = min(1.0 if word.tagged or checked else span.chance for _, word, span in run)
    return Field(
        line.page,
        first.label,
        without_signs(text),
        chance(words, calibration) * labelled,
        union([word.box for own, word, _ in run if own.page == line.page]),
        checked,
        line.column,
        first.person,
        first.role or first.label.rpartition(".")[0],
        next((word.person for word in words if word.person is not None), None),
    )


def fields(record: Iterable[ReadLine], calibration: Sequence[float] = ()) -> Iterator[Field]:
    """No field runs from one table column into the next."""
    return (_field(run, calibration) for run in _runs(whole_words(record)))


def fields_with_words(record: Iterable[ReadLine]) -> Iterator[tuple[Field, PlacedWords]]:
    """Each field with the words that hold it, as its lines have them, for whoever changes them."""
    halves = _halves(record)
    words = list(map(_whole, halves))
    parts = {id(word): own for (_, word), own in zip(words, halves, strict=True)}
    for run in _runs(words):
        yield (
            _field(run, ()),
            [part for key in dict.fromkeys(id(w) for _, w, _ in run) for part in parts[key]],
        )
