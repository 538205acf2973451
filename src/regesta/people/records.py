"""Between a record's lines of words and the passage that the labeller reads."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line
from regesta.corpus.tokens import ends_broken
from regesta.page.transcript import ReadLine, ReadWord, Span
from regesta.people.labeller import Labeller
from regesta.people.text import CELL_BREAK, Mention, Passage

_PlacedWord = tuple[ReadWord, int, int]  # with its start and end in the passage
_NEARLY_SURE = 1 - 1e-12  # evidence that nothing outweighs, but that does not keep a word whole


def joined(words: Iterable[tuple[str, str, bool]]) -> tuple[str, list[tuple[int, int]]]:
    """Of words with their column and whether a line's end breaks them: the text, in which a
    broken word is whole, and where each word begins and ends in it."""
    text, places, before = "", [], None
    for word, column, broken in words:
        if before:
            text += CELL_BREAK if column != before[0] else "" if before[1] else " "
        stem = word[:-1] if broken and ends_broken(word) else word
        places.append((len(text), len(text) + len(stem)))
        text, before = text + stem, (column, broken)
    return text, places


def tagged_passage(lines: Sequence[Line]) -> Passage:
    """Neighbouring words of one class make a field."""
    lines = [line for line in lines if line.words]
    columns = tuple(dict.fromkeys(line.column for line in lines))
    lines.sort(key=lambda line: columns.index(line.column))
    words, labels = [], []
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        last = line.words[-1]
        goes_on = bool(
            following and following.column == line.column and following.words[0].islower()
        )
        words += [(word, line.column, False) for word in line.words[:-1]]
        words.append((last, line.column, goes_on and ends_broken(last) and last[-2:-1].isalpha()))
        labels += [(label, line.column) for label in line.labels or [NO_LABEL] * len(line.words)]
    text, places = joined(words)
    mentions = []
    for (label, _), group in groupby(zip(labels, places, strict=True), lambda item: item[0]):
        run = [place for _, place in group]
        if label != NO_LABEL:
            mentions.append(Mention(run[0][0], run[-1][1], label))
    return Passage(text, tuple(mentions), columns)


def _known_label(word: ReadWord, trust: float) -> float:
    """The chance that the word's present label is right, where it says anything."""
    if word.tagged:
        return 1.0
    # A word that a person has typed anew has a label that nobody chose.
    return 0.0 if word.checked and not word.spans else min(trust, _NEARLY_SURE)


def passage_of(lines: Sequence[ReadLine], trust: float) -> tuple[Passage, list[_PlacedWord]]:
    """With the labels that are known, and where each word stands in it. `trust` is the chance
    that a label is right which no person chose."""
    columns = tuple(dict.fromkeys(line.column for line in lines if line.words))
    own = [
        (line, word)
        for name in columns
        for line in lines
        if line.column == name
        for word in line.words
    ]
    text, places = joined((w.text, n.column, w.broken and w is n.words[-1]) for n, w in own)
    words = [(word, *place) for (_, word), place in zip(own, places, strict=True)]
    known = []
    for word, start, end in words:
        if chance := _known_label(word, trust):
            # The search labels a whole word, though `d'` may be no part of its field.
            capitals = (n for n, letter in enumerate(word.text) if letter.isupper())
            first = 0 if word.tagged or word.label == NO_LABEL else next(capitals, 0)
            spans = word.spans or [Span(first, end - start, word.label)]
            known += [
                Mention(start + s.start, min(start + s.end, end), s.label, chance=chance)
                for s in spans
            ]
    return Passage(text, tuple(known), columns), words


def _write(passage: Passage, words: Sequence[_PlacedWord]) -> None:
    for word, start, end in words:
        word.spans = [
            Span(
                max(m.start, start) - start,
                # Inside a field, a break sign stays with its word.
                len(word.text) if m.end > end else m.end - start,
                m.label,
                m.start >= start,
                m.person,
                m.role,
                m.chance,
            )
            for m in passage.mentions
            if m.start < end and m.end > start
        ]
        if not word.tagged:
            longest = max(word.spans, key=lambda span: span.end - span.start, default=None)
            word.label = longest.label if longest else NO_LABEL
            word.alternatives = _relabelled(word)


def _relabelled(word: ReadWord) -> list[tuple[str, str, float]]:
    """Other readings take the word's label, unless the search gave them one."""
    return [
        (text, word.label if label == NO_LABEL and text != word.text else label, share)
        for text, label, share in word.alternatives
        if text != word.text or label != word.label
    ]


def label_records(
    labeller: Labeller,
    records: Iterable[Sequence[ReadLine]],
    headers: Mapping[str, str] | None = None,
) -> list[str]:
    """Gives the words their spans and labels, but leaves a label that a person chose. Returns the
    language of each record. `headers` are the labeller's own names for the columns."""
    prepared = []
    for lines in records:
        passage, words = passage_of(lines, labeller.knowledge.search_trust)
        columns = tuple((headers or {}).get(name, name) for name in passage.columns)
        prepared.append((replace(passage, columns=columns), words))
    labelled = labeller.label([passage for passage, _ in prepared])
    for passage, (_, words) in zip(labelled, prepared, strict=True):
        _write(passage, words)
    return [passage.language for passage in labelled]
