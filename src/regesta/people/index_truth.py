"""What an index's values teach about the lines of an entry.

An index normalises: it has Jean for Jehan, and Saint for St. So each of its words takes the place
of the reading only where the image supports it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rapidfuzz.distance import Levenshtein

from regesta.corpus.datadir import NO_LABEL
from regesta.people.index_table import Value
from regesta.people.ink import Ink
from regesta.people.labeller import starting_labeller
from regesta.people.matching import Found
from regesta.people.states import role_and_category
from regesta.people.text import Mention, Passage, fold

# How much less likely than the reading a word may be, in nats: in all, and for each changed letter.
SUPPORT, SUPPORT_AN_EDIT = 5.0, 2.5


@dataclass
class TaughtLine:
    start: int  # in its passage
    text: str  # as it was read, less a break sign
    ink: Ink | None  # None if a person has checked it
    changes: list[tuple[int, int, str]] = field(
        default_factory=list
    )  # of the text, with its new words
    confirmed: int = 0  # letters that the index and the image agree on
    contradicted: bool = False  # the index has a word here that the image does not support

    @property
    def corrected(self) -> str:
        return _changed(self.text, self.changes)


def _changed(text: str, changes: Sequence[tuple[int, int, str]]) -> str:
    for start, end, new in sorted(changes, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _stretches(text: str, found: Found) -> list[tuple[int, int, str]]:
    """Each word of the value, with the characters of the passage that it is aligned to."""
    places = [n for n in range(found.start, found.end) for _ in fold(text[n])]
    words = re.findall(r"[^\W_]+", found.value.text)
    owner = [number for number, word in enumerate(words) for _ in fold(word)]
    read = "".join(fold(text[n]) for n in range(found.start, found.end))
    covered: dict[int, list[int]] = {}
    for step in Levenshtein.opcodes("".join(map(fold, words)), read) if owner else ():
        for offset, place in enumerate(places[step.dest_start : step.dest_end]):
            letter = step.src_start - 1 if step.tag == "insert" else step.src_start + offset
            # A letter too many belongs to the word that it touches.
            if step.tag == "insert" and not text[place - 1].isalnum():
                letter += 1
            covered.setdefault(owner[min(max(letter, 0), len(owner) - 1)], []).append(place)
    return [(own[0], own[-1] + 1, words[number]) for number, own in covered.items()]


def _in_the_readings_case(word: str, read: str) -> str:
    """An index may have capitals throughout, or none."""
    if word.isupper() and not read.isupper():
        return word.capitalize() if read[0].isupper() else word.lower()
    return word[0].upper() + word[1:] if word.islower() and read[0].isupper() else word


def _test(line: TaughtLine, start: int, end: int, word: str) -> None:
    read = line.text[start:end]
    if fold(read) == fold(word):
        line.confirmed += len(word)
    elif line.ink and not any(start < b and a < end for a, b, _ in line.changes):
        first = len(fold(line.text[:start]))
        theirs, ours = line.ink.log_chances(first, first + len(fold(read)), [word, read])
        edits = min(Levenshtein.distance(fold(word), fold(read)), 4)
        if ours - theirs < SUPPORT + SUPPORT_AN_EDIT * edits:
            line.changes.append((start, end, _in_the_readings_case(word, read)))
            line.confirmed += len(word)
        else:
            line.contradicted = True


def take_in(passage: Passage, lines: Sequence[TaughtLine], found: Sequence[Found]) -> Passage:
    """Notes in the `lines` what the values correct. Returns the corrected passage, with the
    values as its known fields where no person has tagged the words."""
    for item in found:
        for start, end, word in _stretches(passage.text, item):
            for line in lines:
                if line.start <= start and end <= line.start + len(line.text):
                    _test(line, start - line.start, end - line.start, word)
    changes = [
        (n.start + start, n.start + end, new) for n in lines for start, end, new in n.changes
    ]

    def moved(place: int) -> int:
        return place + sum(len(new) - (end - start) for start, end, new in changes if end <= place)

    own = [m for m in passage.mentions if m.chance == 1 and m.label != NO_LABEL]
    free = (f for f in found if not any(m.start < f.end and f.start < m.end for m in own))
    known = sorted(
        [*own, *(Mention(f.start, f.end, f.value.label) for f in free)], key=lambda m: m.start
    )
    mentions = tuple(replace(m, start=moved(m.start), end=moved(m.end)) for m in known)
    return replace(passage, text=_changed(passage.text, changes), mentions=mentions)


def with_other_fields(passages: Sequence[Passage], values: Sequence[Value]) -> list[Passage]:
    """An index seldom has every person and every class, so what it leaves out is not taken for
    no field. The starting labeller fills that in, with the index's names for the classes."""
    names = {value.kind: role_and_category(value.label)[1] for value in values}
    whole = {"given": names["name"], "surname": names["name"]} if "name" in names else {}
    completed = []
    for known, passage in zip(passages, starting_labeller().label(passages), strict=True):
        mentions: list[Mention] = []
        for m in passage.mentions:
            if not any(k.start < m.end and m.start < k.end for k in known.mentions):
                if (
                    m.label in whole
                    and mentions
                    and not passage.text[mentions[-1].end : m.start].strip()
                ):
                    m = (
                        replace(m, start=mentions.pop().start)
                        if mentions[-1].label == whole[m.label]
                        else m
                    )
                m = replace(m, label=(names | whole).get(m.label, m.label))
            mentions.append(m)
        completed.append(replace(passage, mentions=tuple(mentions)))
    return completed
