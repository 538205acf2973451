"""The elements of a plain PAGE file, for the corpora that are generated or converted here."""

from collections.abc import Sequence
from pathlib import Path

from lxml import etree

_PAGE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"


def add(parent: etree._Element, tag: str, **attributes: object) -> etree._Element:
    values = {name: str(value) for name, value in attributes.items()}
    return etree.SubElement(parent, f"{{{_PAGE}}}{tag}", values)


def empty_page(path: Path, shape: Sequence[int]) -> tuple[etree._Element, etree._Element]:
    """The root and its Page, for the JPEG of this shape that lies beside `path`."""
    root, image = etree.Element(f"{{{_PAGE}}}PcGts"), path.with_suffix(".jpg").name
    return root, add(root, "Page", imageFilename=image, imageWidth=shape[1], imageHeight=shape[0])
