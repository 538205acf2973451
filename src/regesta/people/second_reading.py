"""Reads the words of fields again, now that their class is known.

The first search knows no more of "Pierie" than that it is a word. Once it is a given name, the
known given names that resemble it compete with it on the recogniser's own scores:

    best = argmax over w of  OPTICAL_SCALE * log P(frames | w) + log P(w | class)

A name that no list has still wins wherever the ink supports it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from regesta.page.transcript import ReadLine, ReadWord
from regesta.people.ink import Ink
from regesta.people.labeller import Labeller
from regesta.people.states import role_and_category
from regesta.people.text import Token, fold, tokenise

OPTICAL_SCALE = 1.6
FIRST_READING_BONUS = 1.0  # the first search has heard the neighbouring words too
_CANDIDATES = 12
_SHORTEST = 2
_MOST_CONFIDENCE = 0.7  # a word that was changed is always worth a look


class _Place(NamedTuple):
    word: ReadWord
    token: Token
    label: str
    start: int  # in the line's folded letters


def _places(line: ReadLine, begins_broken: bool) -> list[_Place]:
    places, start = [], 0
    for word in line.words:
        whole = not word.broken and not (begins_broken and word is line.words[0])
        for token in tokenise(word.text) if whole and not word.checked else ():
            span = next((s for s in word.spans if s.start <= token.start < s.end), None)
            if span and fold(token.text).isalpha() and len(fold(token.text)) >= _SHORTEST:
                places.append(
                    _Place(word, token, span.label, start + len(fold(word.text[: token.start])))
                )
        start += len(fold(word.text))
    return places


def _rivals(word: ReadWord, token: Token) -> list[str]:
    """What the first search's alternatives have in the token's place."""
    before, after = word.text[: token.start], word.text[token.end :]
    others = (
        text for text, _, _ in word.alternatives if text.startswith(before) and text.endswith(after)
    )
    return [
        rival for text in others if (rival := text[len(before) : len(text) - len(after)]).isalpha()
    ]


def _change(word: ReadWord, token: Token, text: str, share: float) -> None:
    text = (text[0].upper() if token.text[0].isupper() else text[0]) + text[1:]
    new, growth = (
        word.text[: token.start] + text + word.text[token.end :],
        len(text) - len(token.text),
    )
    others = [other for other in word.alternatives if other[0] != new]
    word.alternatives = [(word.text, word.label, round(1 - share, 5)), *others]
    word.text, word.confidence = new, round(share * _MOST_CONFIDENCE, 4)
    word.spans = [
        replace(
            s,
            start=s.start + growth * (s.start > token.start),
            end=s.end + growth * (s.end > token.start),
        )
        for s in word.spans
    ]


def read_again(
    labeller: Labeller, language: str, lines: Sequence[ReadLine], inks: Sequence[Ink | None]
) -> bool:
    """Of a labelled record. Returns whether any word changed."""
    changed, broken = False, dict[str, bool]()
    for line, ink in zip(lines, inks, strict=True):
        places = _places(line, broken.get(line.column, False))
        broken[line.column] = bool(line.words) and line.words[-1].broken
        for word, token, label, start in reversed(places):  # so that earlier offsets stay valid
            known = labeller.vocabulary(role_and_category(label)[1], language)
            if ink is None or known is None:
                continue
            end = start + len(fold(token.text))
            bare = ink.bare_reading(start, end)
            texts = [
                token.text,
                *known.neighbours(token.text, _CANDIDATES),
                *_rivals(word, token),
                bare,
            ]
            texts += known.neighbours(bare, _CANDIDATES // 2)
            distinct = {fold(text): text for text in reversed(texts) if len(fold(text)) > 1}
            rivals = [
                token.text,
                *(text for plain, text in distinct.items() if plain != fold(token.text)),
            ]
            scores = OPTICAL_SCALE * ink.log_chances(start, end, rivals)
            scores += [known.log_chance(text) for text in rivals]
            scores[0] += FIRST_READING_BONUS
            if best := int(scores.argmax()):
                _change(word, token, rivals[best], 1 / float(np.exp(scores - scores[best]).sum()))
                changed = True
    return changed
