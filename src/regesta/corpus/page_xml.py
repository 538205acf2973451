"""Reading PAGE XML of any schema year."""

import re
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.corpus import xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.corpus.xml import Element

_CUSTOM = re.compile(r"([^\s{}]+)\s*\{([^{}]*)\}")
_NOT_ENTITIES = {
    "textStyle",
    "abbrev",
    "unclear",
    "sic",
    "gap",
    "supplied",
    "comment",
    "add",
    "del",
    "blackening",
}


def _points(parent: Element, tag: str) -> Points:
    for shape in xml.children(parent, tag):
        listed = " ".join(
            f"{p.get('x', '')} {p.get('y', '')}" for p in xml.children(shape, "Point")
        )
        return xml.points(shape.get("points") or listed)
    return []


def _text(element: Element) -> str:
    """The reading with the lowest index that has any text."""
    readings = sorted(
        xml.children(element, "TextEquiv"), key=lambda e: xml.attribute(e, "index") or 0
    )
    texts = (
        t.text or ""
        for e in readings
        for tag in ("Unicode", "PlainText")
        for t in xml.children(e, tag)
    )
    return next((text for text in texts if text.strip()), "")


def _custom(element: Element) -> list[tuple[str, dict[str, str]]]:
    def unescaped(text: str) -> str:
        return re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), text.strip())

    return [
        (
            unescaped(tag),
            {k.strip(): unescaped(v) for k, _, v in (f.partition(":") for f in body.split(";"))},
        )
        for tag, body in _CUSTOM.findall(element.get("custom", ""))
    ]


def _span_labels(line: Element, text: str) -> list[str] | None:
    """A word takes the label of the span that covers most of it; offsets count the raw text."""
    spans = [
        (
            int(fields["offset"]),
            int(fields["offset"]) + int(fields["length"]),
            xml.label_name(fields.get("regestaLabel", tag)),  # where Transkribus forbids the name
        )
        for tag, fields in _custom(line)
        if "offset" in fields and "length" in fields and tag not in _NOT_ENTITIES
    ]
    if not spans:
        return None
    labels = []
    for word in re.finditer(r"\S+", text):
        overlaps = [
            (min(end, word.end()) - max(start, word.start()), start - end, tag)
            for start, end, tag in spans
        ]
        overlap, _, label = max(overlaps)
        labels += [label if overlap > 0 else NO_LABEL] * len(split_words(word[0]))
    return labels


def _was_emptied(line: Element) -> bool:
    """Of a line without text: editors leave a recogniser's words in it, and those are no truth."""
    words = xml.children(line, "Word")
    ours = any(re.search(r"\.word[0-9]+$", word.get("id", "")) for word in words)
    scored = any("conf" in text.attrib for w in words for text in xml.children(w, "TextEquiv"))
    return ours or (scored and bool(xml.children(line, "TextEquiv")))


def _type(element: Element) -> str:
    return dict(_custom(element)).get("structure", {}).get("type") or element.get("type") or ""


def _words(line: Element) -> tuple[list[str], list[str] | None]:
    words, labels = [], []
    for element in xml.children(line, "Word"):
        properties = {p.get("key"): p.get("value", "") for p in xml.children(element, "Property")}
        parts = split_words(_text(element))
        words += parts
        labels += [
            xml.class_label(properties.get("category", ""), properties.get("person", ""))
        ] * len(parts)
    text = _text(line)
    if not text and _was_emptied(line):
        return [], None
    if set(labels) - {NO_LABEL}:
        if text and split_words(text) != words:  # the line's text is the one that editors correct
            if len(split_words(text)) != len(words):
                raise ValueError("its labelled words do not match its text")
            words = split_words(text)
        return words, labels
    text = text or " ".join(words)
    return split_words(text), _span_labels(line, text)


def _region_order(page: Element) -> list[str]:
    def walk(group: Element) -> list[str]:
        members = sorted(group, key=lambda member: xml.attribute(member, "index") or 0)
        return [
            ref for member in members for ref in (member.get("regionRef"), *walk(member)) if ref
        ]

    return [ref for order in xml.children(page, "ReadingOrder") for ref in walk(order)]


def _place(line: Element) -> tuple[Element, str]:
    """A line's region, and its table row if it is in a cell."""
    region = line.getparent()
    assert region is not None
    for cell in line.iterancestors():
        table = cell.getparent()
        if table is not None and xml.name(table) == "TableRegion":
            roles = [role for roles in xml.children(cell, "Roles") for role in roles]
            row = cell.get("row") or next((role.get("rowIndex") for role in roles), None)
            return region, f"{table.get('id', '')}:{row}" if row else ""
    return region, ""


def _region_type(region: Element) -> str:
    """A table cell that states no type has its column's number."""
    roles = [role for roles in xml.children(region, "Roles") for role in roles]
    column = region.get("col") or next((role.get("columnIndex") for role in roles), None) or ""
    stated = _type(region)
    numbered = column.isascii() and column.isdigit() and stated in ("", "paragraph")
    return f"column_{int(column) + 1}" if numbered else stated


def read_page_xml(path: Path, root: Element, corpus: Corpus) -> list[tuple[Page, str]]:
    """The file's pages, each with the name that it gives its image."""
    pages = []
    for element in xml.children(root, "Page"):
        width, height = xml.attribute(element, "imageWidth"), xml.attribute(element, "imageHeight")
        page = Page(path.stem, [], path, size=(width, height) if width and height else None)
        order = {region: index for index, region in enumerate(_region_order(element))}
        for number, source in enumerate(xml.descendants(element, "TextLine"), 1):
            try:
                region, row = _place(source)
                shape = xml.usable_shape(_points(source, "Coords"), _points(source, "Baseline"))
                line = Line(source.get("id") or f"line{number}", *_words(source), *shape, row=row)
                line.region = region.get("id") or f"region{region.sourceline}"
                line.region_type, line.line_type = _region_type(region), _type(source)
                line.record = dict(_custom(source)).get("record", {}).get("id", "")
                page.regions.setdefault(line.region, _points(region, "Coords"))
                ancestors = (order.get(parent.get("id", "")) for parent in source.iterancestors())
                order.setdefault(
                    line.region, next((n for n in ancestors if n is not None), 1 << 30)
                )
                page.lines.append(line)
            except ValueError as error:
                corpus.skip("line", f"{path}:{source.sourceline}: line {source.get('id')}: {error}")
        page.ordered = any(index < 1 << 30 for index in order.values())
        page.lines.sort(key=lambda line: order[line.region])
        pages.append((page, element.get("imageFilename", "")))
    if not pages:
        raise RegestaError(f"{path}: PAGE XML without a Page element")
    return pages
