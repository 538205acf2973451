"""What an importer returns."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

Points = list[tuple[float, float]]
HEADING = "heading"  # such as the month: its text is carried down to the following records
ASIDE = "aside"  # the form's own text, page numbers and marginal notes


@dataclass
class Line:
    """A text line: a shape on its page's scan, or an image of its own."""

    id: str
    words: list[str] = field(default_factory=list)
    labels: list[str] | None = None
    polygon: Points = field(default_factory=list)
    baseline: Points = field(default_factory=list)
    image: Path | None = None
    region: str = ""
    row: str = ""  # the table row, where the file has tables
    record: str = ""
    ink: list[str] | None = None  # what is written, where that is more than `words`
    key: str = ""  # the id in data directories; made from the page's if empty
    region_type: str = ""  # as the file states it; for a table cell without one, column_N
    line_type: str = ""
    column: str = ""  # the header of its table column, once the register's form is known
    role: str = ""  # then also HEADING or ASIDE, if it belongs to no record
    on_ink: bool = True  # false if its shape lies on blank paper, so that it teaches nothing

    def box(self) -> tuple[float, float, float, float]:
        """Left, top, right, bottom."""
        xs, ys = zip(*(self.polygon or self.baseline or [(0.0, 0.0)]), strict=True)
        return min(xs), min(ys), max(xs), max(ys)


@dataclass
class Page:
    name: str
    lines: list[Line]
    source: Path
    image: Path | None = None
    frame: int = 0  # of a multi-page TIFF
    size: tuple[float, float] | None = None  # the width and height that coordinates refer to
    regions: dict[str, Points] = field(default_factory=dict)
    ordered: bool = False  # whether the file states the order of its regions
    split: str = ""  # train, valid, test or a fold's number, where the corpus fixes it
    complete: bool = True  # every line on it is drawn, so it may train the line finder
    tagged: bool = True  # false if it lacks the tags that the corpus's other pages have
    has_records: bool = False  # whether the file or a setting says which lines make a record
    lines_ordered: bool = False  # whether the file states the order of its lines too
    status: str = ""  # in Transkribus, such as IN_PROGRESS
    turn: int = 0  # quarter turns, anticlockwise, from the file to `size` and the shapes
    is_right_half: bool = False  # of a table, so it has neither its form nor its rows' beginnings
    found_lines: list[Line] | None = None  # on a bare scan, if the line finder has looked already


class Skipped(NamedTuple):
    kind: str  # page, line or file
    reason: str  # begins with the file


@dataclass
class Corpus:
    pages: list[Page] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what the user should be told besides
    remarks: dict[str, list[str]] = field(default_factory=dict)  # doubts, each with its places
    unused_tags: Counter[str] = field(default_factory=Counter)
    right_to_left: bool = False
    file_count: int = 0
    used: set[Path] = field(default_factory=set)  # besides the sources and images of its pages
    unused: dict[Path, str] = field(default_factory=dict)  # files with nothing to lose, and why
    archives: dict[Path, Path] = field(default_factory=dict)  # by the folder of their files

    def remark(self, doubt: str, place: str) -> None:
        self.remarks.setdefault(doubt, []).append(place)

    def skip(self, kind: str, reason: object) -> None:
        self.skipped.append(Skipped(kind, str(reason)))
