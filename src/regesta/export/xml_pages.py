"""PAGE 2019 and ALTO 4.3 with the input's ids and shapes, and with entity and record tags."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from regesta.base.files import write_bytes
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line, Points
from regesta.corpus.prepare import unique_names
from regesta.corpus.xml import Element, name, rectangle
from regesta.export.transcript import ReadLine, Scan

_PAGE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
_ALTO = "http://www.loc.gov/standards/alto/ns-v4#"


class _Region(NamedTuple):
    id: str
    polygon: Points
    lines: list[tuple[str, ReadLine]]


def _xml_id(text: str) -> str:
    """Unchanged, unless the schemas forbid it."""
    text = re.sub(r"[^A-Za-z0-9À-ÖØ-öø-ÿ_.-]", "_", text)
    return text if re.match(r"[^\W\d]", text) else f"_{text}"


def _hull(points: Points) -> Points:
    return rectangle(*Line("", polygon=points).box())


def _outline(line: ReadLine) -> Points:
    corners = [
        (x + dx, y + dy)
        for x, y, w, h in (word.box for word in line.words)
        for dx, dy in ((0, 0), (w, h))
    ]
    return line.polygon or _hull([*line.baseline, *corners])


def _regions(scan: Scan, lines: Sequence[ReadLine]) -> list[_Region]:
    names = list(dict.fromkeys(line.region for line in lines))
    ids = unique_names(
        [_xml_id(text) for text in (*(line.id for line in lines), *(n or "region" for n in names))]
    )
    regions = []
    for region, region_id in zip(names, ids[len(lines) :], strict=True):
        members = [
            (line_id, line)
            for line_id, line in zip(ids, lines, strict=False)
            if line.region == region
        ]
        drawn = scan.regions.get(region, [])
        polygon = (
            drawn if len(drawn) > 2 else _hull([p for _, line in members for p in _outline(line)])
        )
        regions.append(_Region(region_id, polygon, members))
    return regions


def _add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    namespace = str(parent.tag)[: -len(name(parent))]
    element = etree.SubElement(parent, namespace + tag, {k: str(v) for k, v in attributes.items()})
    element.text = text
    return element


def _points(points: Points, joint: str = ",") -> str:
    return " ".join(f"{max(0, round(x))}{joint}{max(0, round(y))}" for x, y in points)


def _spans(line: ReadLine) -> str:
    """Transkribus's `custom` spans."""
    spans, offset = [], 0
    for label, group in groupby(line.words, lambda word: word.label):
        length = len(" ".join(word.text for word in group))
        if label != NO_LABEL:
            escaped = re.sub(r"[{};:\\]", lambda match: f"\\u{ord(match[0]):04x}", label)
            spans.append(f" {escaped} {{offset:{offset}; length:{length};}}")
        offset += length + 1
    return "".join(spans)


def _save(path: Path, root: Element) -> None:
    write_bytes(
        path, etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    )


def write_page(path: Path, scan: Scan, lines: Sequence[ReadLine], image: str) -> None:
    root = etree.Element(f"{{{_PAGE}}}PcGts", nsmap={None: _PAGE})  # type: ignore[dict-item]
    metadata, now = _add(root, "Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
    for tag, text in (("Creator", "Regesta"), ("Created", now), ("LastChange", now)):
        _add(metadata, tag, text)
    page = _add(
        root,
        "Page",
        imageFilename=image,
        imageWidth=round(scan.size[0]),
        imageHeight=round(scan.size[1]),
    )
    regions = _regions(scan, lines)
    if regions:
        order = _add(_add(page, "ReadingOrder"), "OrderedGroup", id="regesta_order")
        for index, region in enumerate(regions):
            _add(order, "RegionRefIndexed", index=index, regionRef=region.id)
    for region in regions:
        block = _add(page, "TextRegion", id=region.id)
        _add(block, "Coords", points=_points(region.polygon))
        for line_id, line in region.lines:
            element = _add(
                block, "TextLine", id=line_id, custom=f"record {{id:{line.record};}}{_spans(line)}"
            )
            _add(element, "Coords", points=_points(_outline(line)))
            if line.baseline:
                _add(element, "Baseline", points=_points(line.baseline))
            for number, word in enumerate(line.words, 1):
                x, y, width, height = word.box
                child = _add(element, "Word", id=f"{line_id}.word{number}")
                _add(child, "Coords", points=_points(rectangle(x, y, x + width, y + height)))
                _add(_add(child, "TextEquiv", conf=f"{word.confidence:.4f}"), "Unicode", word.text)
            _add(_add(element, "TextEquiv", conf=f"{line.confidence:.4f}"), "Unicode", line.text)
    _save(path, root)


def _placed(parent: Element, tag: str, polygon: Points, **attributes: object) -> Element:
    left, top, right, bottom = map(round, Line("", polygon=polygon).box())
    element = _add(
        parent,
        tag,
        None,
        **attributes,
        HPOS=left,
        VPOS=top,
        WIDTH=right - left,
        HEIGHT=bottom - top,
    )
    _add(_add(element, "Shape"), "Polygon", POINTS=_points(polygon, " "))
    return element


def write_alto(path: Path, scan: Scan, lines: Sequence[ReadLine], image: str) -> None:
    root = etree.Element(f"{{{_ALTO}}}alto", nsmap={None: _ALTO})  # type: ignore[dict-item]
    description = _add(root, "Description")
    _add(description, "MeasurementUnit", "pixel")
    _add(_add(description, "sourceImageInformation"), "fileName", image)
    tags = _add(root, "Tags")
    for record in dict.fromkeys(line.record for line in lines):
        _add(tags, "StructureTag", ID=f"regesta_record{record}", LABEL=f"record {record}")
    labels = sorted({word.label for line in lines for word in line.words} - {NO_LABEL})
    references = {label: {"TAGREFS": f"regesta_class{index}"} for index, label in enumerate(labels)}
    for label, reference in references.items():
        _add(tags, "NamedEntityTag", ID=reference["TAGREFS"], LABEL=label)
    size = {"WIDTH": round(scan.size[0]), "HEIGHT": round(scan.size[1])}
    page = _add(
        _add(root, "Layout"),
        "Page",
        None,
        ID="regesta_page",
        PHYSICAL_IMG_NR=scan.frame + 1,
        **size,
    )
    space = _add(page, "PrintSpace", None, HPOS=0, VPOS=0, **size)
    for region in _regions(scan, lines):
        block = _placed(space, "TextBlock", region.polygon, ID=region.id)
        for line_id, line in region.lines:
            baseline = {"BASELINE": _points(line.baseline, " ")} if line.baseline else {}
            element = _placed(
                block,
                "TextLine",
                _outline(line),
                ID=line_id,
                TAGREFS=f"regesta_record{line.record}",
                **baseline,
            )
            if not line.words:
                _add(element, "String", CONTENT="")
            for number, word in enumerate(line.words):
                if number:
                    _add(element, "SP")
                place = dict(zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), word.box, strict=True))
                _add(
                    element,
                    "String",
                    None,
                    CONTENT=word.text,
                    WC=f"{word.confidence:.4f}",
                    **place,
                    **references.get(word.label, {}),
                )
    _save(path, root)
