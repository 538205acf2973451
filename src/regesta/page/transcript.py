"""What is known of a page: its lines and words, as a model read them or a person corrected them."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError
from regesta.base.formats import FORMAT_VERSIONS, read_versioned, write_versioned
from regesta.corpus.model import ASIDE as ASIDE
from regesta.corpus.model import HEADING as HEADING
from regesta.corpus.model import Line, Points

Box = tuple[int, int, int, int]  # x, y, width, height
Affine = tuple[float, ...]  # a, b, c, d, e, f, for x' = ax + by + c and y' = dx + ey + f
UNMOVED: Affine = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0)
DITTO_MARKS = tuple("\" '' „ “ ” » 〃 id. id idem dud. dud d° dito ditto do.".split())


@dataclass(frozen=True)
class TableForm:
    """What a model knows of its register's table."""

    columns: tuple[str, ...] = ()  # the headers, in the register's order
    counting: tuple[str, ...] = ()  # the columns that count upwards
    ditto_marks: tuple[str, ...] = DITTO_MARKS


@dataclass
class Span:
    """The part of a word that belongs to a field."""

    start: int
    end: int
    label: str
    begins: bool = True  # if not, it goes on with the field of the span before
    person: int = 0  # its person's number in the record; 0 for nobody
    role: str = ""
    chance: float = 1.0  # that the label is right


@dataclass
class ReadWord:
    text: str
    label: str
    confidence: float
    box: Box
    alternatives: list[tuple[str, str, float]]  # text, label, share of the lattice
    broken: bool = False  # it goes on in the first word of the record's next line in its column
    checked: bool = False  # a person typed or accepted its text
    tagged: bool = False  # a person gave or accepted its label, also if that is "no class"
    spans: list[Span] = field(default_factory=list)  # if empty, `label` holds for the whole word
    person: int | None = None  # the number of the person with whom a user put it

    @classmethod
    def of(cls, content: dict[str, Any]) -> "ReadWord":
        word = cls(**content)
        word.spans = [Span(**span) for span in content.get("spans", ())]
        word.tagged = content.get("tagged", word.checked)  # release 2 had one mark for both
        return word


@dataclass
class ReadLine:
    page: str
    id: str  # in a store, it stays with the same writing through every new reading
    record: int
    region: str
    polygon: Points
    baseline: Points
    words: list[ReadWord]
    column: str = ""  # the header of its table column; "" outside a table
    role: str = ""  # "" for a line of a record; else HEADING or ASIDE, with `record` 0
    checked: bool = False  # a person typed or accepted all its words
    held: bool = False  # a person settled its shape, record, column or role
    typed: bool = False  # it holds what a person put into an empty cell, and its shape is a guess

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def corrected(self) -> bool:
        """Whether a person vouched for any of its text or labels."""
        return self.checked or any(
            word.checked or word.tagged or word.person is not None for word in self.words
        )

    @property
    def confidence(self) -> float:
        return sum(word.confidence for word in self.words) / max(1, len(self.words))

    @property
    def shape(self) -> Line:
        """The line for geometry. Without a polygon, its words' boxes give it a height."""
        if self.polygon or not self.words:
            return Line(self.id, polygon=self.polygon, baseline=self.baseline)
        x, y, width, height = union([word.box for word in self.words])
        corners = [(x, y), (x + width, y + height), *self.baseline]
        return Line(self.id, polygon=corners, baseline=self.baseline)

    @property
    def box(self) -> Box:
        left, top, right, bottom = map(round, self.shape.box())
        return left, top, max(1, right - left), max(1, bottom - top)

    @classmethod
    def of(cls, content: dict[str, Any]) -> "ReadLine":
        return cls(**content | {"words": list(map(ReadWord.of, content["words"]))})


@dataclass
class Scan:
    page: str
    image: str
    size: tuple[float, float]  # what the coordinates span
    regions: dict[str, Points] = field(default_factory=dict)
    frame: int = 0
    unread: float | None = None  # the share of the page's ink that no line covers
    unread_boxes: list[Box] = field(default_factory=list)
    columns: list[tuple[str, Points]] = field(default_factory=list)  # header and outline
    doubt: str = ""  # a sentence on why the page's structure is doubtful
    titles: dict[str, str] = field(default_factory=dict)  # the printed head's text, by header
    # From the page's first scan to this one, each measured from 0 to 1 across and down.
    placement: Affine = UNMOVED
    # Quarter turns, anticlockwise, that set the file upright. `size` and all shapes are upright.
    turn: int = 0
    right_of: str = ""  # the page whose table goes on across this one
    alignment: tuple[float, ...] = ()  # with that page's rows; see facing.py

    @property
    def source(self) -> str:
        return f"{self.image}#page={self.frame + 1}" if self.frame else self.image


def union(boxes: list[Box]) -> Box:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(b[0] + b[2] for b in boxes) - left, max(b[1] + b[3] for b in boxes) - top


def printable(name: str) -> str:
    """A file's name without what neither XML nor SQLite can hold."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "?", name)


def to_json(content: object) -> str:
    """Dataclasses become objects. The text is ASCII, so that any file name survives."""
    return json.dumps(content, default=vars, separators=(",", ":"))


@dataclass
class Transcript:
    """One scan, or the line images that were read together."""

    scans: list[Scan]
    lines: list[ReadLine]
    skipped: list[str]
    fingerprint: str = ""
    continues: bool = False  # its first record is the rest of the last one of the page before
    calibration: list[float] = field(default_factory=list)  # of fields; see `fields.chance`
    checked: bool = False  # a person found every line drawn and right
    deleted: list[ReadLine] = field(default_factory=list)  # what a person found to be no line
    # Writing that a later reading found where a person had finished. It waits for their decision.
    offered: list[ReadLine] = field(default_factory=list)

    def records(self) -> list[list[ReadLine]]:
        """By number, since a heading can stand between two lines of one record."""
        records: dict[int, list[ReadLine]] = {}
        for line in self.lines:
            if not line.role:
                records.setdefault(line.record, []).append(line)
        return list(records.values())

    def renumber(self) -> None:
        """Count the records from 1, in the order in which they begin."""
        numbers: dict[int, int] = {}
        for line in self.lines:
            line.record = 0 if line.role else numbers.setdefault(line.record, len(numbers) + 1)

    def with_columns(self, names: Mapping[str, str]) -> "Transcript":
        """With other headers. The words are shared with this transcript."""

        def renamed(lines: list[ReadLine]) -> list[ReadLine]:
            return [replace(line, column=names.get(line.column, line.column)) for line in lines]

        scans = [
            replace(
                scan,
                columns=[(names.get(name, name), shape) for name, shape in scan.columns],
                titles={names.get(name, name): title for name, title in scan.titles.items()},
            )
            for scan in self.scans
        ]
        return replace(self, scans=scans, lines=renamed(self.lines), offered=renamed(self.offered))

    def written_lines(self, page: str | None = None) -> list[ReadLine]:
        """Without the placeholders of cells that a person confirmed to be empty."""
        return [n for n in self.lines if (n.words or not n.typed) and page in (None, n.page)]

    def copy(self) -> "Transcript":
        return self.of(json.loads(to_json(self)))

    def file_content(self) -> bytes:
        head = {"format": "transcript", "version": FORMAT_VERSIONS["transcript"]}
        text = json.dumps(head | vars(self), default=vars, ensure_ascii=False)
        return f"{text}\n".encode("utf-8", "surrogateescape")

    def write(self, path: Path) -> None:
        write_versioned(path, "transcript", json.loads(to_json(self)))

    @classmethod
    def of(cls, content: dict[str, Any]) -> "Transcript":
        return cls(
            [Scan(**scan) for scan in content["scans"]],
            list(map(ReadLine.of, content["lines"])),
            content["skipped"],
            content["fingerprint"],
            content.get("continues", False),
            content.get("calibration", []),
            content.get("checked", False),
            list(map(ReadLine.of, content.get("deleted", []))),
            list(map(ReadLine.of, content.get("offered", []))),
        )

    @classmethod
    def read(cls, path: Path) -> "Transcript":
        content = read_versioned(path, "transcript")
        try:
            return cls.of(content)
        except (KeyError, TypeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None
