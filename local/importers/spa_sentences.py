"""SPA-Sentences: an XML file and a scan a form, and five lists that name each partition's forms.

Written from the paper's description. It has not met the real files.
"""

import re
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text, split_words
from regesta.corpus import xml
from regesta.corpus.folder import is_image
from regesta.corpus.model import Corpus, Line, Page

_PARTITION = re.compile(r"(?:.*[\W_])?(?:p|part|partition)[\W_]?([0-9])(?:[\W_].*)?", re.IGNORECASE)


def _is_form(path: Path) -> bool:
    if path.suffix.lower() != ".xml" or not path.is_file():
        return False
    with path.open("rb") as stream:
        return (
            re.search(rb"<form\s[^>]*image_name", stream.read(2000).replace(b"\0", b"")) is not None
        )


def recognises(files: Sequence[Path]) -> bool:
    return any(map(_is_form, [path for path in files if path.suffix.lower() == ".xml"][:20]))


def _partitions(files: Sequence[Path]) -> dict[str, str]:
    lists = [
        (_PARTITION.fullmatch(p.stem), p)
        for p in files
        if p.suffix.lower() != ".xml" and not is_image(p)
    ]
    return {
        Path(name).stem: match[1]
        for match, path in lists
        if match
        for name in read_text(path).split()
    }


def _lines(path: Path, root: xml.Element, corpus: Corpus) -> list[Line]:
    lines: list[Line] = []
    for element in root.iterfind("line"):
        name = f"line{element.get('line_number', len(lines))}"
        corners = [
            xml.numbers(element.findtext(f"handwritten/bndbox/{k}"))
            for k in ("xmin", "ymin", "xmax", "ymax")
        ]
        if all(corners):
            words = split_words(element.findtext("handwritten/text") or "")
            lines.append(
                Line(name, words, polygon=xml.rectangle(*(values[0] for values in corners)))
            )
        else:
            corpus.skip("line", f"{path}:{element.sourceline}: {name} has no handwritten box")
    return lines


def read(files: Sequence[Path]) -> Corpus:
    corpus, partitions = Corpus(), _partitions(files)
    corpus.used.update(p for p in files if p.suffix == ".txt" and _PARTITION.fullmatch(p.stem))
    images = {path.name: path for path in files if is_image(path)}
    for path in filter(_is_form, files):
        try:
            root = xml.parse_xml(path)
            image = images.get(root.get("image_name", ""))
            if image is None:
                raise RegestaError(f"{path}: its image {root.get('image_name')} is missing")
            if partitions and path.stem not in partitions:
                raise RegestaError(f"{path}: no partition's list names this form")
            split = partitions.get(path.stem, "")
            corpus.pages.append(
                Page(path.stem, _lines(path, root, corpus), path, image, split=split)
            )
        except (RegestaError, ValueError) as error:
            corpus.skip("page", error if isinstance(error, RegestaError) else f"{path}: {error}")
    return corpus
