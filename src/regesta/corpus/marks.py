"""Transcription marks, and the graphemes that words are written with.

A mark is never a grapheme of its own: it changes the letters that it applies to. A raised r is
`^r`, and an abbreviated a is `a$`.
"""

import html
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from regesta.config.corpus import ImportConfig

ILLEGIBLE = "/xxxxx/"
_RUN = r"([^\w\s])\1{2,}"  # leader dots and rules have no fixed length
ESCAPED = r"&(?:amp|lt|gt|quot|apos);"  # one sign, which an export has escaped twice
_RAISED = {
    "esposalles": r"\^\(([^()]+)\)",
    "caret": r"\^([^\W\d_]+)",
    "none": r"(?!)()",
}
_RAISE = {"esposalles": "^({})", "caret": "^{}"}
_SPANS = re.compile(r"\^\^\(|\^\(|\[\[|\]\]|[()\[\]]|/x{3,}/|.")


def _letters(text: str, marks: str) -> list[str]:
    graphemes: list[str] = []
    pattern = rf"{_RUN}|\{{\w+\}}|{ESCAPED}|" + ("/x{3,}/|." if marks == "esposalles" else ".")
    for match in re.finditer(pattern, text):
        piece = match[0]
        attached = unicodedata.combining(piece[0]) or (marks == "esposalles" and piece == "$")
        if attached and graphemes:
            graphemes[-1] += piece
        else:
            graphemes.append(piece)
    return graphemes


@lru_cache(maxsize=1 << 16)
def split_graphemes(word: str, marks: str) -> tuple[str, ...]:
    if marks == "esposalles":
        word = re.sub(r"[\[\]]", "", word) or word
    graphemes: list[str] = []
    for index, piece in enumerate(re.split(_RAISED[marks], word)):
        graphemes += [f"^{letter}" if index % 2 else letter for letter in _letters(piece, marks)]
    return tuple(graphemes)


def join_graphemes(graphemes: Sequence[str], marks: str) -> str:
    text, raised = "", ""
    for grapheme in (*graphemes, ""):
        if marks in _RAISE and len(grapheme) > 1 and grapheme[0] == "^" and grapheme[1] != "^":
            raised += grapheme[1:]
        else:
            text += (_RAISE[marks].format(raised) if raised else "") + grapheme
            raised = ""
    return text


def is_run(grapheme: str) -> bool:
    return re.fullmatch(_RUN, grapheme) is not None


def plainer_forms(grapheme: str) -> list[str]:
    """Graphemes that look like this one, best first: for letters too rare to learn."""
    if is_run(grapheme):
        return [grapheme[0] * length for length in (5, 4, 3, 6)]
    if re.fullmatch(ESCAPED, grapheme):
        return [html.unescape(grapheme)]
    unmarked = grapheme.removeprefix("^").removesuffix("$") or grapheme
    return [unmarked, without_accents(unmarked)]


def without_accents(text: str, keep: str = "") -> str:
    return "".join(
        letter if letter in keep else unicodedata.normalize("NFD", letter)[0]
        for letter in text
        if not unicodedata.combining(letter)
    )


@dataclass(frozen=True)
class MarkedWord:
    text: str
    inserted: bool
    crossed_out: bool


def parse_marks(words: Sequence[str], voided: bool = False) -> tuple[list[MarkedWord], bool]:
    """Read the ESPOSALLES brackets, which may span words; `[[` may span lines too.

    Returns a word for each word, and whether a crossed-out record is still open.
    """
    parsed, crossed = [], False
    opened: list[str] = []
    for word in words:
        letters: list[tuple[str, bool, bool]] = []
        for piece in _SPANS.findall(word):
            if piece in ("[[", "]]"):
                voided = piece == "[["
            elif piece in ("[", "]"):
                crossed = piece == "["
            elif piece == "^^(":
                opened.append(piece)
            elif piece == ")" and opened[-1:] == ["^^("]:
                opened.pop()
            else:
                if piece in ("^(", "("):
                    opened.append(piece)
                elif piece == ")" and opened:
                    opened.pop()
                blot = piece.startswith("/x")
                gone = crossed or voided or blot
                letters.append((ILLEGIBLE if blot else piece, "^^(" in opened, gone))
        parsed.append(
            MarkedWord(
                "".join(letter for letter, _, _ in letters),
                all(inserted for _, inserted, _ in letters),
                all(gone for _, _, gone in letters),
            )
        )
    return parsed, voided


def scored_form(word: MarkedWord, config: ImportConfig) -> str:
    """The word as it is scored, or "" if the setting `keep_marks` leaves it out."""
    keep = config.keep_marks
    dropped = (
        (word.inserted and "insertions" not in keep)
        or (word.crossed_out and "crossed" not in keep)
        or (re.fullmatch("-{5,}", word.text) and "rules" not in keep)
    )
    text = "" if dropped else word.text
    if "superscripts" not in keep:
        text = re.sub(_RAISED["esposalles"], r"\1", text)
    return text if "abbreviations" in keep else text.replace("$", "")
