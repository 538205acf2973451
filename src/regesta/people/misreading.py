"""Labelled text with the faults of a recogniser and the habits of clerks, to learn from."""

import random
import re
from dataclasses import replace

from regesta.people.text import Passage

# Letters that are taken for each other in handwriting.
_ALIKE = (
    *("aoeu", "nmurv", "ecéèi", "iïjyl", "ltbhd", "sfrz", "gqyjp", "uvw", "aàáâä", "oôóö", "çc"),
    *("LSTCF", "BRPD", "MNHW", "GCEO", "JIYZ", "AVU", "17", "358", "069", "24", ",.;", "()l"),
)
_CONFUSED = {c: "".join(g for g in _ALIKE if c in g) for c in "".join(_ALIKE)}
_LETTERS = "eeeaaiinnrrsttuulocdm"


def _misread(letter: str, rng: random.Random) -> str:
    draw = rng.random()
    if draw < 0.22:
        return ""
    if draw < 0.36:
        return letter + rng.choice(_LETTERS)
    if draw < 0.42:
        return letter + " "
    if draw < 0.85 and letter in _CONFUSED:
        return rng.choice(_CONFUSED[letter])
    other = rng.choice(_LETTERS)
    return other.upper() if letter.isupper() else other


def misread(passage: Passage, rng: random.Random, rate: float) -> Passage:
    """About `rate` of the letters go wrong, unevenly: some words are hit hard, and many not at all.
    Besides, blanks, capitals, superscripts and punctuation are lost or added."""
    written = list(passage.text)
    glue, recase = rng.choice((0, 0.02, 0.12)) + rate / 3, rng.choice((0, 0.03, 0.15))
    lost = {",": rng.choice((0, 0.2, 0.9)), "^": rng.choice((0, 0.3, 1)), "-": rng.choice((0, 0.5))}
    lost |= {".": lost[","], "(": rate + 0.03, ")": rate + 0.06}
    for word in re.finditer(r"\S+", passage.text):
        start, end = word.span()
        own = rate * rng.choice((0, 0, 0.7, 1.3, 3))
        for n in range(start, end):
            if rng.random() < lost.get(written[n], 0):
                written[n] = " " if written[n] == "-" else ""
            elif own and rng.random() < own:
                written[n] = _misread(written[n], rng)
        if rng.random() < recase:
            written[start] = written[start].swapcase()
        if end < len(written) and written[end] == " ":
            draw = rng.random()
            if draw < glue * (2 if end - start < 4 else 0.4):
                written[end] = ""
            elif draw > 0.99 - rate / 8:
                written[end] = rng.choice((". ", ", ", " . ", " - "))
        if end - start > 6 and rng.random() < 0.012:  # broken at a line's end
            written[rng.randrange(start + 1, end - 3)] += rng.choice(("- ", " ", "= "))
    offsets = [0]
    for piece in written:
        offsets.append(offsets[-1] + len(piece))
    moved = (replace(m, start=offsets[m.start], end=offsets[m.end]) for m in passage.mentions)
    return replace(
        passage, text="".join(written), mentions=tuple(m for m in moved if m.end > m.start)
    )
