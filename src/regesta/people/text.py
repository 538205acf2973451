"""A record's text as the labeller sees it: tokens, and the fields that they make."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

CELL_BREAK = "\t"
_TOKEN = re.compile(r"&amp;|\t|(?:[^\W\d_]|[\u0300-\u036f]|\^(?=\w))+|\d+|\S")
_PLAIN = str.maketrans({"ß": "ss", "ſ": "s", "æ": "ae", "œ": "oe", "ł": "l", "ø": "o"})


@dataclass(frozen=True)
class Mention:
    """A field, by the offsets of its characters in a passage."""

    start: int
    end: int
    label: str
    person: int = 0  # from 1; 0 for nobody
    role: str = ""
    chance: float = 1.0


@dataclass(frozen=True)
class Passage:
    """A record. Blanks part its words and lines, and CELL_BREAK its cells."""

    text: str
    mentions: tuple[Mention, ...] = ()
    columns: tuple[str, ...] = ()  # of its cells, if they have names
    language: str = ""  # once it is labelled


class Token(NamedTuple):
    text: str
    start: int
    end: int
    glued: bool  # no blank stands before it

    @property
    def is_sign(self) -> bool:
        return self.text == "&" or not any(map(str.isalnum, self.text))


@lru_cache(maxsize=1 << 16)
def fold(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.lower().translate(_PLAIN))
    return "".join(letter for letter in letters if letter.isalnum())


@lru_cache(maxsize=1 << 16)
def _parts(word: str) -> tuple[str, ...]:
    """Blanks are often left out, so a capital after a small letter begins a token."""
    cuts = [n for n in range(1, len(word)) if word[n].isupper() and word[n - 1].islower()]
    return tuple(word[a:b] for a, b in zip([0, *cuts], [*cuts, len(word)], strict=True))


def tokenise(text: str) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        start = match.start()
        for part in _parts(match[0]):
            glued = start > 0 and not text[start - 1].isspace()
            tokens.append(Token("&" if part == "&amp;" else part, start, start + len(part), glued))
            start += len(part)
    return tokens


@lru_cache(maxsize=1 << 16)
def shape(text: str) -> str:
    """Aa for Paris, A^a for M^me, 9999 for a year."""
    kinds = (
        "A" if c.isupper() else "a" if c.isalpha() else "9" if c.isdigit() else c for c in text
    )
    return re.sub(r"(?<=9999)9+", "", re.sub(r"([Aa])\1+", r"\1", "".join(kinds)))


def owners(tokens: Sequence[Token], mentions: Sequence[Mention]) -> list[int]:
    """For each token the number of the mention that holds most of it, or -1. The signs at either
    end of a mention are not part of it."""
    holder = [-1] * (tokens[-1].end if tokens else 0)
    for number, mention in enumerate(mentions):
        holder[mention.start : mention.end] = [number] * (mention.end - mention.start)
    found = [holder[(token.start + token.end) // 2] for token in tokens]
    for order in (range(len(tokens)), range(len(tokens) - 1, -1, -1)):
        inside = -1
        for n in order:
            if not tokens[n].is_sign:
                inside = found[n]
            elif found[n] != inside or tokens[n].text == CELL_BREAK:
                found[n] = -1
    return found


def without_signs(text: str) -> str:
    """A field's text without the punctuation around it. A bracket stays if its partner does."""
    inner = re.search(r"[^\W_](?:.*[^\W_])?[\u0300-\u036f°]*", text, re.S)
    if not inner:
        return text
    start, end = inner.span()
    for opener, closer in ("()", "[]"):
        surplus = inner[0].count(opener) - inner[0].count(closer)
        if surplus > 0 and (found := text.find(closer, end)) >= 0:
            end = found + 1
        elif surplus < 0 and (found := text.rfind(opener, 0, start)) >= 0:
            start = found
    return text[start:end]
