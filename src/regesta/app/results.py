"""What the Python interface gives. Unlike the page model, these types are kept between releases."""

from dataclasses import dataclass

from regesta.page.transcript import Box, Transcript
from regesta.page.turning import as_in_files


@dataclass(frozen=True)
class Word:
    text: str
    label: str  # its class; "-" for none
    confidence: float
    box: Box  # x, y, width and height, in the scan's pixels


@dataclass(frozen=True)
class Line:
    page: str
    id: str
    text: str
    confidence: float
    record: int  # its record's number on the page; 0 for a heading or an aside
    column: str
    role: str  # "", "heading" or "aside"
    checked: bool
    box: Box
    words: tuple[Word, ...]


@dataclass(frozen=True)
class Field:
    label: str
    text: str
    confidence: float
    checked: bool


@dataclass(frozen=True)
class Record:
    page: str
    number: int
    heading: str
    text: str
    cells: dict[str, str]  # by the column's name
    fields: tuple[Field, ...]
    confidence: float
    checked: bool
    source: str


@dataclass(frozen=True)
class Page:
    name: str
    source: str
    lines: int
    records: int
    unread: float | None  # the share of its ink that no line covers
    checked: bool
    warning: str


def lines_of(transcript: Transcript, page: str | None = None) -> list[Line]:
    return [
        Line(
            *(n.page, n.id, n.text, n.confidence, n.record, n.column, n.role, n.checked, n.box),
            tuple(Word(w.text, w.label, w.confidence, (*w.box,)) for w in n.words),
        )
        for n in as_in_files(transcript).written_lines(page)
    ]
