"""True lines of the real corpora, and matching found lines to them."""

from collections.abc import Sequence
from pathlib import Path

from lxml import etree

from regesta.base.text import read_text
from regesta.corpus import xml
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page
from regesta.corpus.order import level


def _saint_gall(root: Path) -> list[Page]:
    rows = (row.split() for row in read_text(root / "ground_truth/transcription.txt").splitlines())
    spellings = {row[0]: row[1].split("|") for row in rows}
    pages = []
    for source in sorted((root / "ground_truth/line_location").glob("*.svg")):
        lines = []
        for path in etree.parse(source).iter("{*}path"):
            tokens = (word.split("-") for word in spellings.get(path.get("id", ""), []))
            words = ("".join({"pt": "", "et": "&"}.get(t, t) for t in word) for word in tokens)
            lines.append(
                Line(path.get("id", ""), [w for w in words if w], polygon=xml.points(path.get("d")))
            )
        pages.append(
            Page(source.stem, lines, source, root / "data/page_images" / f"{source.stem}.jpg")
        )
    return pages


def true_pages(root: Path) -> list[Page]:
    return (
        _saint_gall(root)
        if (root / "ground_truth").is_dir()
        else read_files(list_files(root)).pages
    )


def match(true: Sequence[Line], found: Sequence[Line]) -> list[tuple[int, int]]:
    """One to one: the writing is level within 0.4 line heights, and the widths overlap by half.

    The overlap is intersection over union.
    """
    heights = sorted(line.box()[3] - line.box()[1] for line in true)
    offers = []
    for i, wanted in enumerate(true):
        a = wanted.box()
        for j, line in enumerate(found):
            b = line.box()
            left, right = max(a[0], b[0]), min(a[2], b[2])
            overlap = (right - left) / (max(a[2], b[2]) - min(a[0], b[0]))
            distance = abs(level(wanted, (left + right) / 2) - level(line, (left + right) / 2))
            if overlap >= 0.5 and distance <= 0.4 * max(heights[len(heights) // 2], a[3] - a[1]):
                offers.append((distance, i, j))
    pairs: dict[int, int] = {}
    for _, i, j in sorted(offers):
        if i not in pairs and j not in pairs.values():
            pairs[i] = j
    return sorted(pairs.items())
