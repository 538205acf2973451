"""Labelled text, as the generator gives it."""

import datetime
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Piece:
    """A field, or a stretch between fields. Pieces carry their own blanks."""

    text: str
    category: str = ""  # surname, given, occupation, place, address, date, state, age or none
    person: int = 0  # from 1, in the order of first mention; 0 for nobody
    role: str = ""
    filled: bool = False  # written by hand where the formula is printed


@dataclass(frozen=True)
class Word:
    """What stands between two blanks, punctuation included, with the labels of its field."""

    text: str
    category: str
    person: int
    role: str
    filled: bool


@dataclass(frozen=True)
class Text:
    pieces: tuple[Piece, ...] = ()

    @property
    def text(self) -> str:
        return "".join(piece.text for piece in self.pieces)

    @property
    def words(self) -> list[Word]:
        owners = [piece for piece in self.pieces for _ in piece.text]
        words = []
        for match in re.finditer(r"\S+", self.text):
            piece = max(owners[match.start() : match.end()], key=lambda p: (p.category, p.filled))
            words.append(Word(match[0], piece.category, piece.person, piece.role, piece.filled))
        return words


@dataclass(frozen=True)
class Entry:
    """An entry in prose has a body, a margin note and signatures; a table's row has cells."""

    number: int
    date: datetime.date
    heading: Text  # the new year or month that stands above this entry; mostly empty
    body: Text = Text()
    margin: Text = Text()
    signatures: tuple[str, ...] = ()
    cells: tuple[Text, ...] = ()
