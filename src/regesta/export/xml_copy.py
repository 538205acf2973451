"""Writing a reading into a copy of the file that its lines came from.

Whatever Regesta does not understand stays in the copy. Only what an editor would refuse or drop
is changed.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from lxml import etree

from regesta.base.text import split_words
from regesta.corpus import xml
from regesta.corpus.page_tags import CUSTOM_TAG
from regesta.corpus.tags import NOT_ENTITIES
from regesta.corpus.xml import Element, children, descendants, name
from regesta.export import xml_pages as write
from regesta.export.xml_pages import AltoTags, Sheet
from regesta.page.transcript import ReadLine

_AFTER_TEXT = ("TextStyle", "UserDefined", "Labels")


def parse_original(content: bytes) -> Element:
    """With its comments. The file was accepted once, so it has no entities."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_blank_text=True)
    return etree.fromstring(xml.as_declared(content, "the input"), parser)


def namespace_of(root: Element) -> str:
    return etree.QName(root).namespace or ""


def _in_namespace(old: Element, namespace: str, index: int) -> tuple[Element, Element]:
    """The file in another version's namespace, with only its page `index`, and that page."""
    before, root = namespace_of(old), write.new_root(name(old), namespace)
    for element in old.iter(etree.Element):
        if namespace_of(element) == before:
            element.tag = f"{{{namespace}}}{name(element)}"
    for key, value in old.items():
        root.set(key, root.get(key) or value)
    root.extend(list(old))
    etree.cleanup_namespaces(root)
    pages = list(descendants(root, "Page"))
    for other in pages[:index] + pages[index + 1 :]:
        _remove(other)
    return root, pages[index]


def _parent(element: Element) -> Element:
    parent = element.getparent()
    assert parent is not None
    return parent


def _remove(element: Element) -> None:
    _parent(element).remove(element)


def _place_before(element: Element, parent: Element, later: Collection[str]) -> None:
    """The schemas fix the order of an element's children."""
    follower = next((child for child in parent if name(child) in later), None)
    parent.append(element) if follower is None else follower.addprevious(element)


def _child(parent: Element, tag: str, position: int = 0) -> Element:
    if not children(parent, tag):
        parent.insert(position, write.add(parent, tag))
    return children(parent, tag)[0]


def _matched(
    page: Element, key: str, sheet: Sheet, gone: Collection[str]
) -> Iterator[tuple[Element | None, str, ReadLine]]:
    """Each line with its element, if the file has it, and with its type."""
    elements: dict[str, list[Element]] = {}
    for number, element in enumerate(list(descendants(page, "TextLine")), 1):
        element.set(key, element.get(key) or f"line{number}")
        elements.setdefault(element.get(key, ""), []).append(element)
        if element.get(key) in gone:
            _remove(element)
    for kind, line in zip(sheet.line_types(), sheet.lines, strict=True):
        found = elements.get(line.id)
        yield found.pop(0) if found and line.id not in gone else None, kind, line


def _strays(sheet: Sheet, lines: list[tuple[str, ReadLine]], root: Element) -> list[write.Region]:
    """Regions for the lines that the file has no place for, with ids that it does not use."""
    taken = {value for e in root.iter(etree.Element) for value in (e.get("id"), e.get("ID"))}
    kinds = {line.id: kind for kind, line in lines}
    loose = [replace(line, region=f"regesta_{line.column or 'lines'}") for _, line in lines]
    found = []
    for region in write.regions(replace(sheet, lines=loose)):
        members = [(line_id, kinds[line.id], line) for line_id, _, line in region.lines]
        while region.id in taken:
            region = region._replace(id=f"{region.id}_")
        found.append(region._replace(lines=members))
    return found


def _stated_type(element: Element) -> str:
    found = re.search(r"structure\s*\{[^}]*?type:\s*([^;}]*)", element.get("custom", ""))
    return found[1].strip() if found else ""


def _set_custom(element: Element, tags: list[str], kind: str) -> None:
    others = [tag for tag in tags if tag and not tag.startswith("structure")]
    own = [tag for tag in tags if tag.startswith("structure")]
    stated = own if kind == _stated_type(element) else [write.structure(kind)]
    if text := " ".join(others + stated).strip():
        element.set("custom", text)
    else:
        element.attrib.pop("custom", "")


def _fill_page_line(element: Element, kind: str, line: ReadLine, sheet: Sheet) -> None:
    texts = [e.text or "" for t in children(element, "TextEquiv") for e in children(t, "Unicode")]
    same = split_words(texts[0] if texts else "") == [word.text for word in line.words]
    ours = write.custom_tags(line, sheet.plain_tags)
    labelled = "offset" in ours or any(word.tagged for word in line.words)

    def holds(tag: str, attributes: str) -> bool:
        """A span holds while the text is the same, unless it is a label and ours replace it."""
        is_replaced = labelled and not NOT_ENTITIES.fullmatch(tag)
        return tag != "record" and ("offset" not in attributes or (same and not is_replaced))

    kept = [m[0] for m in CUSTOM_TAG.finditer(element.get("custom", "")) if holds(m[1], m[2])]
    _set_custom(element, [*kept, ours], kind)
    for stale in children(element, "Word") + children(element, "TextEquiv"):
        _remove(stale)
    coords = _child(element, "Coords")
    if line.held or len(xml.numbers(coords.get("points"))) < 6:
        coords.set("points", write.points_text(write.outline(line)))
    level = _child(element, "Baseline", element.index(coords) + 1)
    level.set("points", write.points_text(write.baseline(line, True)))
    text = write.add(element, "TextEquiv", conf=f"{line.confidence:.4f}")
    write.add(text, "Unicode", line.text)
    _place_before(text, element, _AFTER_TEXT)


def _plain_points(page: Element) -> None:
    """Both editors want whole numbers in an attribute."""
    for shape in [*descendants(page, "Coords"), *descendants(page, "Baseline")]:
        listed = children(shape, "Point")
        text = shape.get("points") or " ".join(f"{p.get('x')} {p.get('y')}" for p in listed)
        for point in listed:
            _remove(point)
        try:
            shape.set("points", write.points_text(xml.points(text)))
        except ValueError:
            shape.set("points", "")


def _with_outline(region: Element, lines: list[Element]) -> None:
    coords = _child(region, "Coords")
    if len(xml.numbers(coords.get("points"))) < 6:
        points = [
            p for n in lines for c in children(n, "Coords") for p in xml.points(c.get("points"))
        ]
        xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
        coords.set("points", write.points_text(xml.rectangle(min(xs), min(ys), max(xs), max(ys))))


def _as_table_cells(page: Element) -> None:
    """PAGE 2019 gives a cell as a region with a role; Transkribus has an element for it."""
    for role in list(descendants(page, "TableCellRole")):
        cell = _parent(_parent(role))
        cell.tag = f"{{{namespace_of(cell)}}}TableCell"
        cell.set("row", role.get("rowIndex", "0"))
        cell.set("col", role.get("columnIndex", "0"))
        for span in ("rowSpan", "colSpan"):
            cell.set(span, role.get(span, "1"))
        for unknown in [_parent(role), *children(cell, "TextEquiv")]:
            _remove(unknown)
        write.add(cell, "CornerPts", "0 1 2 3")


def _lift_lines(page: Element) -> None:
    """eScriptorium reads only the text regions that stand directly on the page."""
    holders = dict.fromkeys(map(_parent, descendants(page, "TextLine")))
    for number, holder in enumerate(holders):
        if name(holder) != "TextRegion" or _parent(holder) is not page:
            region = write.add(page, "TextRegion", id=f"{holder.get('id') or f'r{number}'}_lines")
            _set_custom(region, [], _stated_type(holder) or holder.get("type", ""))
            for coords in children(holder, "Coords") if holder is not page else ():
                write.add(region, "Coords", points=coords.get("points", ""))
            lines = children(holder, "TextLine")
            _with_outline(region, lines)
            region.extend(lines)


def page_copy(
    original: Element, index: int, sheet: Sheet, gone: Collection[str], namespace: str, flat: bool
) -> Element:
    """`gone` are the ids of lines to leave out. With `flat`, no line stays inside a table."""
    root, page = _in_namespace(original, namespace, index)
    if not children(root, "Metadata"):
        write.add_metadata(root)
        root.insert(0, root[-1])
    page.set("imageFilename", sheet.image)
    for key, value in zip(("imageWidth", "imageHeight"), sheet.scan.size, strict=True):
        page.set(key, str(round(value)))
    _plain_points(page)
    typed = any(map(_stated_type, descendants(page, "TextLine")))
    strays = []
    for element, kind, line in list(_matched(page, "id", sheet, gone)):
        if element is not None:
            region = _parent(element)
            stated = _stated_type(region) or region.get("type", "")
            if line.held and line.column and stated not in ("", line.column):
                _remove(element)
            else:
                if line.column and not stated:
                    tags = [match[0] for match in CUSTOM_TAG.finditer(region.get("custom", ""))]
                    _set_custom(region, tags, line.column)
                ours = not typed or (line.held and line.role)
                _fill_page_line(element, kind if ours else _stated_type(element), line, sheet)
                continue
        strays.append((kind, line))
    for stray in _strays(sheet, strays, root):
        block = write.add_page_region(page, stray)
        for member in stray.lines:
            write.add_page_line(block, sheet, *member)
    for holder in dict.fromkeys(map(_parent, descendants(page, "TextLine"))):
        lines = children(holder, "TextLine")
        if holder is not page:
            _with_outline(holder, lines)
        for text in (e for t in children(holder, "TextEquiv") for e in children(t, "Unicode")):
            text.text = "\n".join(e.text or "" for n in lines for e in descendants(n, "Unicode"))
    if flat:
        _lift_lines(page)
    else:
        _as_table_cells(page)
    return root


def alto_types(root: Element) -> dict[str, tuple[str, str]]:
    """The type of each line's block and of the line itself, by the line's id."""
    kinds = ("OtherTag", "LayoutTag", "RoleTag", "StructureTag")
    labels = {e.get("ID"): e.get("LABEL", "") for kind in kinds for e in descendants(root, kind)}

    def stated(element: Element) -> str:
        found = (labels.get(key, "") for key in element.get("TAGREFS", "").split())
        return next((label for label in found if label and not label.startswith("record ")), "")

    lines = enumerate(descendants(root, "TextLine"), 1)
    return {e.get("ID") or f"line{n}": (stated(_parent(e)), stated(e)) for n, e in lines}


def _fill_alto_line(element: Element, kind: str, line: ReadLine, tags: AltoTags) -> None:
    """`kind` is "" where the type that the file states stays."""
    others = [key for key in element.get("TAGREFS", "").split() if not tags.is_ours(key)]
    ours = tags.of_line(line, kind)
    references = ours[:1] + others if kind or not others else others
    element.set("TAGREFS", " ".join(dict.fromkeys(references + ours[1:])))
    element.set("BASELINE", write.points_text(write.baseline(line, True), " "))
    for stale in [child for child in element if name(child) in ("String", "SP", "HYP")]:
        _remove(stale)
    if line.held:
        box = zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), map(str, line.box), strict=True)
        element.attrib.update(dict(box))
    for polygon in descendants(element, "Polygon"):
        polygon.set("POINTS", write.points_text(write.outline(line), " "))
    write.add_strings(element, line, tags)


def alto_copy(original: Element, index: int, sheet: Sheet, gone: Collection[str]) -> Element:
    """ALTO 4 in pixels: the exported image has the size that the coordinates span."""
    root, page = _in_namespace(original, write.ALTO_4, index)
    description = _child(root, "Description")
    _child(description, "MeasurementUnit").text = "pixel"
    _child(_child(description, "sourceImageInformation", 1), "fileName").text = sheet.image
    later = [n for n, child in enumerate(root) if name(child) in ("ReadingOrder", "Layout")]
    tags, types = AltoTags(_child(root, "Tags", later[0])), alto_types(root)
    space = _child(page, "PrintSpace", len(page))
    typed, strays = any(kind for _, kind in types.values()), []
    for element, kind, line in list(_matched(page, "ID", sheet, gone)):
        if element is not None:
            block, stated = _parent(element), types.get(line.id, ("", ""))[0]
            if line.held and line.column and stated not in ("", line.column):
                _remove(element)
            else:
                if line.column and not block.get("TAGREFS"):
                    block.set("TAGREFS", tags.of_type(line.column, "block"))
                ours = not typed or (line.held and line.role)
                _fill_alto_line(element, kind if ours else "", line, tags)
                continue
        strays.append((kind, line))
    for block in list(descendants(page, "TextBlock")):
        if _parent(block) is not space:  # eScriptorium looks nowhere else
            space.append(block)
    for stray in _strays(sheet, strays, root):
        block = write.add_alto_region(space, stray, tags)
        for member in stray.lines:
            write.add_alto_line(block, sheet, tags, *member)
    return root
