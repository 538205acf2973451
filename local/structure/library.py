"""Training scans: generated books, made when first wanted and then kept, and real pages."""

import pickle
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from local.generators.pages.book import Book, TrueScan
from local.generators.pages.hands import Sources
from local.generators.pages.spread import TrueLine, Truth
from regesta.base.arrays import Array
from regesta.base.files import write_bytes
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page
from regesta.image.files import encode
from regesta.image.pages import read_page
from regesta.layout.ink import baselines_of, writing_size
from regesta.layout.kinds import Kind
from regesta.layout.marks import SEEN

SCANS_A_BOOK = 2
_NUMBERS, _PARTIES = 0, 4  # the notaries' columns


@dataclass
class Library:
    """The files in `folder` are a cache of this machine's own making."""

    folder: Path
    sources: Sources

    def book(self, run: int, number: int) -> list[TrueScan]:
        seed = (run << 20) + number
        path = self.folder / f"{seed}.pickle"
        if not path.exists():
            scans = Book(seed, self.sources, SEEN).scans()
            made = (next(scans) for _ in range(SCANS_A_BOOK))
            write_bytes(path, pickle.dumps([(encode(s.pixels, ".jpg"), s.truth) for s in made]))
        return [
            TrueScan(_decoded(content), SEEN, truth)
            for content, truth in pickle.loads(path.read_bytes())
        ]


def _decoded(content: bytes) -> Array:
    return np.asarray(cv2.imdecode(np.frombuffer(content, np.uint8), cv2.IMREAD_GRAYSCALE))


def _kind(line: Line) -> Kind:
    if line.line_type == "Main_date":
        return Kind.HEADING
    if line.line_type == "printed" or line.region_type == "header":
        return Kind.HEAD
    return Kind.CELL if line.region_type.startswith("Col_") else Kind.NOTE


def _with_entries(lines: list[TrueLine]) -> list[TrueLine]:
    """Rule-derived: an entry begins level with its number."""
    cells = [line for line in lines if line.kind == Kind.CELL]
    ends = np.array([line.baseline[[0, -1]] for line in cells if line.column == _PARTIES])
    slope = np.median(np.diff(ends[:, :, 1]) / np.maximum(np.diff(ends[:, :, 0]), 1))
    levels = {id(n): float(np.mean(n.baseline @ (-slope, 1))) for n in cells}
    numbers = (n for n in cells if n.column == _NUMBERS and re.search(r"\d", n.text))
    tops = np.sort([levels[id(line)] - SEEN / 2 for line in numbers])
    seen = set()
    for line in sorted(cells, key=lambda line: levels[id(line)]):
        passed = int(np.searchsorted(tops, levels[id(line)]))
        line.entry = passed + 1
        is_level = passed > 0 and levels[id(line)] < tops[passed - 1] + 1.2 * SEEN
        line.first = is_level and (passed, line.column) not in seen
        seen.add((passed, line.column))
    return lines


def _true_scan(page: Page) -> TrueScan:
    scan, size = read_page(page)
    zoom = SEEN / (writing_size(page.lines) or size[1] / 40)
    shape = (round(size[0] * zoom), round(size[1] * zoom))
    lines = []
    for line, baseline in zip(page.lines, baselines_of(page.lines), strict=True):
        column = int(line.region_type[4:]) - 1 if _kind(line) == Kind.CELL else -1
        lines.append(TrueLine(baseline * zoom, " ".join(line.words), _kind(line), column=column))
    pixels = cv2.resize(scan, shape, interpolation=cv2.INTER_AREA)
    return TrueScan(pixels, SEEN, replace(Truth(_with_entries(lines)), continued=1))


def notaries_pages(folder: Path, held_out: Collection[str]) -> list[TrueScan]:
    """The pages of the mixed registers whose columns are typed. Only their lines are known."""
    wanted = {f"Col_{column + 1}" for column in (_NUMBERS, _PARTIES)}
    return [
        _true_scan(page)
        for page in read_files(list_files(folder)).pages
        if page.name not in held_out
        and wanted <= {line.region_type for line in page.lines}
        and sum(_kind(line) == Kind.NOTE for line in page.lines) < len(page.lines) / 10
    ]
