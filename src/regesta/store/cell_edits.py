"""From a cell's new text, as a spreadsheet has it, to changes of a record's words."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from rapidfuzz import fuzz

from regesta.corpus.datadir import NO_LABEL
from regesta.export.fields import Field, by_column, fields_with_words
from regesta.page.transcript import ReadLine, ReadWord
from regesta.people.text import fold, without_signs
from regesta.store import edits

_MISREAD = 75  # percent: words that are so like a new value are its reading

Words = list[tuple[ReadLine, ReadWord]]


def _place(line: ReadLine, word: ReadWord) -> int:
    return next(n for n, other in enumerate(line.words) if other is word)


def retype_words(words: Words, text: str, fallback: ReadLine) -> Words:
    """Makes `text` of the words, and returns those that it then has. Only what differs is retyped.
    New words go on the line of their neighbours, or else on the line `fallback`."""
    new, result = text.split(), list(words)
    matcher = SequenceMatcher(None, [word.text for _, word in words], new, autojunk=False)
    for kind, start, end, first, last in reversed(matcher.get_opcodes()):
        if kind == "equal":
            continue
        old, texts = words[start:end], new[first:last]
        if not old:
            line, beside = words[max(start - 1, 0)] if words else (fallback, None)
            at = _place(line, beside) + (start > 0) if beside else 0
            parts = [(line, slice(at, at), texts)]
        else:
            sources = edits.counterparts([word.text for _, word in old], texts)
            homes = [old[max((n or 0) for n in sources[: k + 1])][0] for k in range(len(texts))]
            parts = []
            for line in {id(line): line for line, _ in old}.values():
                places = [_place(line, word) for own, word in old if own is line]
                own_texts = [t for t, home in zip(texts, homes, strict=True) if home is line]
                parts.append((line, slice(places[0], places[-1] + 1), own_texts))
        typed: Words = []
        for line, span, own_texts in parts:
            edits.retype(line, " ".join(own_texts), span)
            typed += [(line, word) for word in line.words[span.start : span.start + len(own_texts)]]
        result[start:end] = typed
    return result


def retype_cell(lines: Sequence[ReadLine], text: str) -> None:
    retype_words([(line, word) for line in lines for word in line.words], text, lines[0])


def _tag(words: Words, label: str, person: int | None) -> None:
    for line, word in words:
        edits.relabel(line, slice(place := _place(line, word), place + 1), label)
        word.person = word.person if person is None else person


@dataclass
class RecordEdits:
    """Changes the fields of one record."""

    lines: Sequence[ReadLine]

    def _runs(self) -> list[Words]:
        runs = []
        for lines in by_column(self.lines).values():
            words = [(line, word) for line in lines for word in line.words]
            runs += [
                words[a:b]
                for a in range(len(words))
                for b in range(a + 1, min(a + 14, len(words)) + 1)
            ]
        return runs

    def _words_of(self, item: Field) -> tuple[Words, str, str]:
        """With what its first word has before it, and its last one after it."""
        words = next(own for other, own in fields_with_words(self.lines) if other == item)
        texts = [word.text for _, word in words]
        first, last = item.text.split()[0], item.text.split()[-1]
        before = (
            texts[0].partition(first)[0]
            if first in texts[0]
            else texts[0].partition(without_signs(texts[0]))[0]
        )
        after = texts[-1].rpartition(last if last in texts[-1] else without_signs(texts[-1]))[2]
        return words, before, after

    def _write(
        self, words: Words, before: str, value: str, after: str, label: str, person: int | None
    ) -> None:
        """Letters that were glued to the value become words of their own, outside the field."""
        lead, tail = bool(fold(before)), bool(fold(after))
        typed = retype_words(
            words,
            (" " if lead else "").join((before, value)) + (" " if tail else "") + after,
            words[0][0],
        )
        _tag(typed[:lead] + typed[len(typed) - tail :], NO_LABEL, None)
        _tag(typed[lead : len(typed) - tail], label, person)

    def remove(self, item: Field) -> None:
        """The words stay, and are no field any more."""
        _tag(self._words_of(item)[0], NO_LABEL, None)

    def replace(self, item: Field, value: str, person: int | None) -> None:
        """A value that has lost or gained neighbouring words changes their label, not the text."""
        words, before, after = self._words_of(item)
        own = {id(word) for _, word in words}
        for run in self._runs() if fold(value) != fold(item.text) else ():
            if fold("".join(word.text for _, word in run)) == fold(value) and own & {
                id(w) for _, w in run
            }:
                _tag(words, NO_LABEL, None)
                _tag(run, item.label, person)
                return
        self._write(words, before, value, after, item.label, item.chosen_person)

    def add(self, label: str, value: str, person: int | None) -> bool:
        """Tags the words that read like the value. False if the record has none."""

        def likeness(run: Words) -> float:
            if any(word.tagged and word.label != NO_LABEL for _, word in run):
                return 0
            is_free = all(word.label == NO_LABEL for _, word in run)
            signs = sum(not fold(word.text) for _, word in run)
            return (
                fuzz.ratio(fold(value), fold("".join(w.text for _, w in run))) + 2 * is_free - signs
            )

        best = max(self._runs(), key=likeness, default=None)
        if best is None or likeness(best) < _MISREAD:
            return False
        first, last = best[0][1].text, best[-1][1].text
        before, after = (
            first.partition(without_signs(first))[0],
            last.rpartition(without_signs(last))[2],
        )
        self._write(best, before, value, after, label, person)
        return True
