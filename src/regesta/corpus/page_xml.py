"""Reading PAGE XML of any schema year."""

import re
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import split_words, with_plain_break
from regesta.config.corpus import TagConfig
from regesta.corpus import page_tags, xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.corpus.page_tags import custom
from regesta.corpus.tags import Labeller
from regesta.corpus.xml import Element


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


def _was_emptied(line: Element) -> bool:
    """Of a line without text: editors leave a recogniser's words in it, and those are no truth."""
    words = xml.children(line, "Word")
    ours = any(re.search(r"\.word[0-9]+$", word.get("id", "")) for word in words)
    scored = any("conf" in text.attrib for w in words for text in xml.children(w, "TextEquiv"))
    return ours or (scored and bool(xml.children(line, "TextEquiv")))


def _type(element: Element) -> str:
    return dict(custom(element)).get("structure", {}).get("type") or element.get("type") or ""


def _words(line: Element, labeller: Labeller, place: str) -> tuple[list[str], list[str] | None]:
    elements = xml.children(line, "Word")
    if not _text(line) and _was_emptied(line):
        return [], None
    # The line's text is the one that editors correct.
    text = with_plain_break(_text(line) or " ".join(filter(None, map(_text, elements))))
    words = split_words(text)
    stated: list[list[str]] = []
    spanned: list[list[str]] = []
    for element in elements:
        stated += [page_tags.stated_names(element, labeller)] * len(split_words(_text(element)))
        spanned += page_tags.names_by_word(_text(element), page_tags.spans(element, labeller))
    if any(stated) and len(stated) != len(words):
        raise ValueError("its labelled words do not match its text")
    if spans := page_tags.spans(line, labeller):
        spanned = page_tags.names_by_word(text, spans)
    elif any(spanned) and len(spanned) != len(words):
        labeller.corpus.remark("tags on words are lost, as the line's text has other words", place)
    layers = [layer for layer in (stated, spanned) if len(layer) == len(words)]
    whole = page_tags.stated_names(line, labeller)
    labels = [
        labeller.label([name for layer in layers for name in layer[index]] + whole, place)
        for index in range(len(words))
    ]
    return words, labels if set(labels) - {NO_LABEL} else None


def _status(root: Element) -> str:
    stated = (element.get("status", "") for element in root.iter("{*}TranskribusMetadata"))
    return next(stated, "").strip().upper()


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


def read_page_xml(
    path: Path, root: Element, corpus: Corpus, tags: TagConfig | None = None
) -> list[tuple[Page, str]]:
    """The file's pages, each with the name that it gives its image."""
    pages, labeller = [], Labeller(corpus, tags or TagConfig())
    for element in xml.children(root, "Page"):
        width, height = xml.attribute(element, "imageWidth"), xml.attribute(element, "imageHeight")
        page = Page(path.stem, [], path, size=(width, height) if width and height else None)
        page.status = _status(root)
        order = {region: index for index, region in enumerate(_region_order(element))}
        for number, source in enumerate(xml.descendants(element, "TextLine"), 1):
            try:
                region, row = _place(source)
                shape = xml.usable_shape(_points(source, "Coords"), _points(source, "Baseline"))
                name = source.get("id") or f"line{number}"
                words = _words(source, labeller, f"{path}, line {name}")
                line = Line(name, *words, *shape, row=row)
                line.region = region.get("id") or f"region{region.sourceline}"
                line.region_type, line.line_type = _region_type(region), _type(source)
                line.record = dict(custom(source)).get("record", {}).get("id", "")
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
