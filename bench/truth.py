"""True lines of the real corpora."""

from pathlib import Path

from lxml import etree

from regesta.base.text import read_text
from regesta.corpus import xml
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page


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
