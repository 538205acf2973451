"""What `regesta transcribe` knows of a page. One JSON file a page is the source of all exports."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from itertools import groupby
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned, write_versioned
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Points

Box = tuple[int, int, int, int]  # x, y, width, height
HEADING = "heading"  # such as the month: its text is carried down to the following records
ASIDE = "aside"  # the form's own text, page numbers and marginal notes
DITTO_MARKS = (
    '"',
    "''",
    "„",
    "“",
    "”",
    "»",
    "〃",
    "id.",
    "id",
    "idem",
    "dud.",
    "dud",
    "d°",
    "dito",
    "ditto",
    "do.",
)


@dataclass(frozen=True)
class TableForm:
    """What a model knows of its register's table."""

    columns: tuple[str, ...] = ()  # the headers, in the register's order
    counting: tuple[str, ...] = ()  # the columns that count upwards
    ditto_marks: tuple[str, ...] = DITTO_MARKS


@dataclass
class ReadWord:
    text: str
    label: str
    confidence: float
    box: Box
    alternatives: list[tuple[str, str, float]]  # text, label, share of the lattice
    broken: bool = False  # it goes on in the first word of the record's next line in its column


@dataclass
class ReadLine:
    page: str
    id: str
    record: int
    region: str
    polygon: Points
    baseline: Points
    words: list[ReadWord]
    column: str = ""  # the header of its table column; "" outside a table
    role: str = ""  # "" for a line of a record; else HEADING or ASIDE, with `record` 0

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def confidence(self) -> float:
        return sum(word.confidence for word in self.words) / max(1, len(self.words))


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


@dataclass(frozen=True)
class Field:
    """Neighbouring words of one class. Its box is that of its words on its first page."""

    page: str
    label: str
    text: str
    confidence: float
    box: Box


def union(boxes: list[Box]) -> Box:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(b[0] + b[2] for b in boxes) - left, max(b[1] + b[3] for b in boxes) - top


def fields(record: list[ReadLine]) -> Iterator[Field]:
    words = [(line.page, word) for line in record for word in line.words]
    for label, group in groupby(words, lambda item: item[1].label):
        if label != NO_LABEL:
            run = list(group)
            box = union([word.box for page, word in run if page == run[0][0]])
            text = " ".join(w.text for _, w in run)
            confidence = math.prod(w.confidence for _, w in run)
            yield Field(run[0][0], label, text, confidence, box)


@dataclass
class Transcript:
    """One scan, or the line images that were read together."""

    scans: list[Scan]
    lines: list[ReadLine]
    skipped: list[str]
    fingerprint: str = ""
    continues: bool = False  # its first record is the rest of the last one of the page before

    def records(self) -> list[list[ReadLine]]:
        """By number, since a heading can stand between two lines of one record."""
        records: dict[int, list[ReadLine]] = {}
        for line in self.lines:
            if not line.role:
                records.setdefault(line.record, []).append(line)
        return list(records.values())

    def write(self, path: Path) -> None:
        write_versioned(path, "transcript", asdict(self))

    @classmethod
    def read(cls, path: Path) -> "Transcript":
        content = read_versioned(path, "transcript")
        try:
            lines = [
                ReadLine(**n | {"words": [ReadWord(**w) for w in n["words"]]})
                for n in content["lines"]
            ]
            return cls(
                [Scan(**scan) for scan in content["scans"]],
                lines,
                content["skipped"],
                content["fingerprint"],
                content.get("continues", False),
            )
        except (KeyError, TypeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None
