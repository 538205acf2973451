"""PAGE and ALTO 4 with the input's ids and shapes, with types, and with entity and record tags."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

from lxml import etree

from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Line, Points
from regesta.corpus.prepare import unique_names
from regesta.corpus.xml import Element, name, rectangle
from regesta.page.transcript import ReadLine, Scan

PAGE_2013 = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2013-07-15"
PAGE_2019 = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
ALTO_4 = "http://www.loc.gov/standards/alto/ns-v4#"
FIRST_LINE = "First_line"
PLAIN_LINE = "default"  # eScriptorium's name for a line of no special type
TYPE_TAG = "regesta_type"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_SCHEMAS = {ALTO_4: "http://www.loc.gov/standards/alto/v4/alto-4-2.xsd"}


@dataclass(frozen=True)
class Sheet:
    """A page as it is to be written. `image` is the name that the file gives its scan."""

    scan: Scan
    lines: Sequence[ReadLine]
    image: str
    continues: bool = False
    for_editor: bool = False  # leave out the words, which editors do not keep up with the text
    plain_tags: bool = False  # only the tag names that Transkribus accepts
    stated_types: Mapping[str, str] = field(default_factory=dict)  # the input's, by line id

    def line_types(self) -> list[str]:
        begun = set([n.record for n in self.lines if not n.role][:1] if self.continues else [])
        types = []
        for line in self.lines:
            own = line.role or ("" if line.record in begun else FIRST_LINE)
            types.append(own if line.held and line.role else self.stated_types.get(line.id, own))
            begun.add(line.record)
        return types


class Region(NamedTuple):
    id: str
    type: str
    polygon: Points
    lines: list[tuple[str, str, ReadLine]]  # id, type and line


def xml_id(text: str) -> str:
    """Unchanged, unless the schemas forbid it."""
    text = re.sub(r"[^A-Za-z0-9À-ÖØ-öø-ÿ_.-]", "_", text)
    return text if re.match(r"[^\W\d]", text) else f"_{text}"


def line_ids(lines: Sequence[ReadLine]) -> list[str]:
    return unique_names(xml_id(line.id) for line in lines)


def _hull(points: Points) -> Points:
    return rectangle(*Line("", polygon=points).box())


def outline(line: ReadLine) -> Points:
    return line.polygon or rectangle(*line.shape.box())


def baseline(line: ReadLine, for_editor: bool) -> Points:
    """eScriptorium takes no line without a baseline, so editors get one through the outline."""
    if line.baseline or not for_editor:
        return line.baseline
    left, top, right, bottom = line.shape.box()
    return [(left, top + 0.7 * (bottom - top)), (right, top + 0.7 * (bottom - top))]


def regions(sheet: Sheet) -> list[Region]:
    """The lines by region and column: a region has one type."""
    keys = list(dict.fromkeys((line.region, line.column) for line in sheet.lines))
    own = line_ids(sheet.lines)
    ids = unique_names([*own, *(xml_id(region or column or "region") for region, column in keys)])
    typed = list(zip(own, sheet.line_types(), sheet.lines, strict=True))
    found, used = [], set()
    for key, region_id in zip(keys, ids[len(own) :], strict=True):
        members = [item for item in typed if (item[2].region, item[2].column) == key]
        drawn = [] if key[0] in used else sheet.scan.regions.get(key[0], [])
        used.add(key[0])
        polygon = drawn if len(drawn) > 2 else _hull([p for *_, n in members for p in outline(n)])
        found.append(Region(region_id, key[1], polygon, members))
    return found


def add(parent: Element, tag: str, text: str | None = None, **attributes: object) -> Element:
    namespace = str(parent.tag)[: -len(name(parent))]
    element = etree.SubElement(parent, namespace + tag, {k: str(v) for k, v in attributes.items()})
    element.text = text
    return element


def points_text(points: Points, joint: str = ",") -> str:
    return " ".join(f"{max(0, round(x))}{joint}{max(0, round(y))}" for x, y in points)


def new_root(tag: str, namespace: str) -> Element:
    """eScriptorium refuses a lone file that does not say where its schema is."""
    root = etree.Element(f"{{{namespace}}}{tag}", nsmap={None: namespace, "xsi": _XSI})  # type: ignore[dict-item]
    schema = _SCHEMAS.get(namespace, f"{namespace}/pagecontent.xsd")
    root.set(f"{{{_XSI}}}schemaLocation", f"{namespace} {schema}")
    return root


def serialised(root: Element) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _escaped(text: str, unsafe: str = r"[{};:\\]") -> str:
    return re.sub(unsafe, lambda match: f"\\u{ord(match[0]):04x}", text)


def structure(kind: str) -> str:
    """It must stand last in `custom`: eScriptorium reads the type up to the last semicolon."""
    return f"structure {{type:{_escaped(kind)};}}" if kind else ""


def _units(text: str) -> int:
    return len(text.encode("utf-16-le", "replace")) // 2


def custom_tags(line: ReadLine, plain: bool) -> str:
    """The record and the entity spans, as Transkribus has them in `custom`.

    With `plain`, a label that is no valid tag name there gets one that is, and goes in a property.
    """
    tags, offset = [] if line.role else [f"record {{id:{line.record};}}"], 0
    for label, group in groupby(line.words, lambda word: word.label):
        length = _units(" ".join(word.text for word in group))
        tag, true_label = _escaped(label), ""
        if plain and not re.fullmatch(r"[a-zA-Z_][a-zA-Z0-9_-]*", label):
            letters = unicodedata.normalize("NFD", label)
            tag = re.sub(r"[^a-zA-Z0-9_-]", "_", re.sub("[\u0300-\u036f]", "", letters))
            tag = tag if re.match("[a-zA-Z_]", tag) else f"tag_{tag}"
            true_label = " regestaLabel:" + _escaped(label, r"[{};:\\\x80-\uffff]") + ";"
        if label != NO_LABEL:
            tags.append(f"{tag} {{offset:{offset}; length:{length};{true_label}}}")
        offset += length + 1
    return " ".join(tags)


def add_page_line(block: Element, sheet: Sheet, line_id: str, kind: str, line: ReadLine) -> None:
    custom = f"{custom_tags(line, sheet.plain_tags)} {structure(kind)}".strip()
    element = add(block, "TextLine", id=line_id, custom=custom)
    add(element, "Coords", points=points_text(outline(line)))
    if level := baseline(line, sheet.for_editor):
        add(element, "Baseline", points=points_text(level))
    for number, word in enumerate([] if sheet.for_editor else line.words, 1):
        x, y, width, height = word.box
        child = add(element, "Word", id=f"{line_id}.word{number}")
        add(child, "Coords", points=points_text(rectangle(x, y, x + width, y + height)))
        add(add(child, "TextEquiv", conf=f"{word.confidence:.4f}"), "Unicode", word.text)
    add(add(element, "TextEquiv", conf=f"{line.confidence:.4f}"), "Unicode", line.text)


def add_page_region(page: Element, region: Region) -> Element:
    typed = {"custom": structure(region.type)} if region.type else {}
    block = add(page, "TextRegion", None, id=region.id, **typed)
    add(block, "Coords", points=points_text(region.polygon))
    return block


def add_metadata(root: Element) -> None:
    metadata, now = add(root, "Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
    for tag, text in (("Creator", "Regesta"), ("Created", now), ("LastChange", now)):
        add(metadata, tag, text)


def page_tree(sheet: Sheet, namespace: str = PAGE_2019) -> Element:
    root = new_root("PcGts", namespace)
    add_metadata(root)
    width, height = map(round, sheet.scan.size)
    page = add(root, "Page", imageFilename=sheet.image, imageWidth=width, imageHeight=height)
    found = regions(sheet)
    if found:
        order = add(add(page, "ReadingOrder"), "OrderedGroup", id="regesta_order")
        for index, region in enumerate(found):
            add(order, "RegionRefIndexed", index=index, regionRef=region.id)
    for region in found:
        block = add_page_region(page, region)
        for member in region.lines:
            add_page_line(block, sheet, *member)
    return root


class AltoTags:
    """The file's `Tags`. Each tag is added when it is first asked for."""

    def __init__(self, tags: Element) -> None:
        self.tags = tags
        known = tags.iterchildren(etree.Element)  # not its comments
        self._ids = {(name(tag), tag.get("LABEL")): tag.get("ID", "") for tag in known}

    def _reference(self, kind: str, label: str, wanted: str, **attributes: str) -> str:
        if (kind, label) not in self._ids:
            self._ids[kind, label] = unique_names([*self._ids.values(), wanted])[-1]
            add(self.tags, kind, None, ID=self._ids[kind, label], LABEL=label, **attributes)
        return self._ids[kind, label]

    def _count(self, kind: str) -> int:
        return sum(key[0] == kind for key in self._ids)

    def is_ours(self, reference: str) -> bool:
        """Whether it names a record or an entity, which a new reading replaces."""
        return any(
            key == reference and (kind == "NamedEntityTag" or (label or "").startswith("record "))
            for (kind, label), key in self._ids.items()
        )

    def of_record(self, number: int) -> str:
        return self._reference("StructureTag", f"record {number}", f"regesta_record{number}")

    def of_class(self, label: str) -> str:
        wanted = f"regesta_class{self._count('NamedEntityTag')}"
        return self._reference("NamedEntityTag", label, wanted)

    def of_type(self, label: str, what: str) -> str:
        wanted = f"{TYPE_TAG}{self._count('OtherTag')}"
        return self._reference("OtherTag", label, wanted, DESCRIPTION=f"{what} type {label}")

    def of_line(self, line: ReadLine, kind: str) -> list[str]:
        """The type stands first, since eScriptorium takes the first tag for it."""
        record = [] if line.role else [self.of_record(line.record)]
        return [self.of_type(kind or PLAIN_LINE, "line"), *record]


def add_placed(parent: Element, tag: str, polygon: Points, **attributes: object) -> Element:
    left, top, right, bottom = map(round, Line("", polygon=polygon).box())
    place = {"HPOS": left, "VPOS": top, "WIDTH": right - left, "HEIGHT": bottom - top}
    element = add(parent, tag, None, **attributes, **place)
    add(add(element, "Shape"), "Polygon", POINTS=points_text(polygon, " "))
    return element


def add_strings(element: Element, line: ReadLine, tags: AltoTags) -> None:
    if not line.words:
        add(element, "String", CONTENT="")
    for number, word in enumerate(line.words):
        if number:
            add(element, "SP")
        place = dict(zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), word.box, strict=True))
        tagged = {} if word.label == NO_LABEL else {"TAGREFS": tags.of_class(word.label)}
        sureness = f"{word.confidence:.4f}"
        add(element, "String", None, CONTENT=word.text, WC=sureness, **place, **tagged)


def add_alto_line(
    block: Element, sheet: Sheet, tags: AltoTags, line_id: str, kind: str, line: ReadLine
) -> None:
    references = " ".join(tags.of_line(line, kind))
    element = add_placed(block, "TextLine", outline(line), ID=line_id, TAGREFS=references)
    if level := baseline(line, sheet.for_editor):
        element.set("BASELINE", points_text(level, " "))
    add_strings(element, line, tags)


def add_alto_region(space: Element, region: Region, tags: AltoTags) -> Element:
    typed = {"TAGREFS": tags.of_type(region.type, "block")} if region.type else {}
    return add_placed(space, "TextBlock", region.polygon, ID=region.id, **typed)


def alto_tree(sheet: Sheet) -> Element:
    root = new_root("alto", ALTO_4)
    description = add(root, "Description")
    add(description, "MeasurementUnit", "pixel")
    add(add(description, "sourceImageInformation"), "fileName", sheet.image)
    tags = AltoTags(add(root, "Tags"))
    for record in dict.fromkeys(line.record for line in sheet.lines if not line.role):
        tags.of_record(record)
    for label in sorted({word.label for n in sheet.lines for word in n.words} - {NO_LABEL}):
        tags.of_class(label)
    size = {"WIDTH": round(sheet.scan.size[0]), "HEIGHT": round(sheet.scan.size[1])}
    number = sheet.scan.frame + 1
    page = add(add(root, "Layout"), "Page", None, ID="regesta_page", PHYSICAL_IMG_NR=number, **size)
    space = add(page, "PrintSpace", None, HPOS=0, VPOS=0, **size)
    for region in regions(sheet):
        block = add_alto_region(space, region, tags)
        for member in region.lines:
            add_alto_line(block, sheet, tags, *member)
    return root
