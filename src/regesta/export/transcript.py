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


@dataclass
class ReadWord:
    text: str
    label: str
    confidence: float
    box: Box
    alternatives: list[tuple[str, str, float]]  # text, label, share of the lattice


@dataclass
class ReadLine:
    page: str
    id: str
    record: int
    region: str
    polygon: Points
    baseline: Points
    words: list[ReadWord]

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

    def records(self) -> list[list[ReadLine]]:
        return [list(lines) for _, lines in groupby(self.lines, lambda line: line.record)]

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
            )
        except (KeyError, TypeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None
