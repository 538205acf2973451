"""A generated scan as an image and a PAGE file, which states records, columns and labels."""

from itertools import groupby
from pathlib import Path

import numpy as np
from lxml import etree

from local.generators.page_elements import add, empty_page
from local.generators.pages.book import TrueScan
from local.generators.pages.spread import TrueLine
from regesta.base.arrays import Array
from regesta.base.files import write_bytes
from regesta.corpus.datadir import NO_LABEL
from regesta.image.files import write_image
from regesta.layout.ink import outlined
from regesta.layout.kinds import Kind

_TYPES = {
    Kind.MARGIN: "marginalia",
    Kind.HEADING: "heading",
    Kind.HEAD: "header",
    Kind.NOTE: "aside",
}


def _points(points: Array) -> str:
    return " ".join(f"{x:.0f},{y:.0f}" for x, y in points)


def _region(line: TrueLine) -> tuple[int, str]:
    return line.entry, f"Col_{line.column + 1}" if line.column >= 0 else _TYPES.get(
        line.kind, "paragraph"
    )


def _custom(line: TrueLine) -> str:
    tags, offset = [f"record {{id:entry{line.entry};}}"] if line.entry else [], 0
    for word, label in zip(line.text.split(), line.labels, strict=False):
        if label != NO_LABEL:
            tags.append(f"{label} {{offset:{offset}; length:{len(word)};}}")
        offset += len(word) + 1
    return " ".join(tags)


def write_scan(path: Path, scan: TrueScan) -> None:
    """`path` is the PAGE file's. As people would, it leaves out what is not on the leaf."""
    (height, width), image = scan.pixels.shape, path.with_suffix(".jpg")
    root, page = empty_page(path, scan.pixels.shape)
    drawn = (line for line in scan.truth.lines if line.kind != Kind.OUTSIDE)
    for number, ((_, kind), lines) in enumerate(groupby(drawn, _region)):
        region = add(page, "TextRegion", id=f"r{number}", custom=f"structure {{type:{kind};}}")
        for index, line in enumerate(lines):
            shape = outlined(f"r{number}l{index}", line.baseline, scan.unit, (height, width))
            element = add(region, "TextLine", id=shape.id, custom=_custom(line))
            add(element, "Coords", points=_points(np.array(shape.polygon)))
            add(element, "Baseline", points=_points(np.array(shape.baseline)))
            add(add(element, "TextEquiv"), "Unicode").text = line.text
    write_image(image, scan.pixels)
    write_bytes(path, etree.tostring(root, encoding="UTF-8", xml_declaration=True))
