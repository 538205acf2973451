"""Reading ALTO, versions 2 to 4."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import split_words, with_plain_break
from regesta.config.corpus import TagConfig
from regesta.corpus import xml
from regesta.corpus.alto_tags import AltoTags
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.corpus.tags import Labeller
from regesta.corpus.tokens import BREAK_SIGNS
from regesta.corpus.xml import Element


def _outline(element: Element) -> Points:
    for shape in xml.children(element, "Shape"):
        for polygon in xml.children(shape, "Polygon"):
            if len(points := xml.points(polygon.get("POINTS"))) > 2:
                return points
    left, top, width, height = (
        xml.attribute(element, key) for key in ("HPOS", "VPOS", "WIDTH", "HEIGHT")
    )
    if left is None or top is None or width is None or height is None:
        return []
    return xml.rectangle(left, top, left + width, top + height)


def _baseline(line: Element, outline: Points) -> Points:
    values = xml.numbers(line.get("BASELINE"))
    if len(values) != 1:
        return xml.points(line.get("BASELINE"))
    xs, ys = [x for x, _ in outline], [y for _, y in outline]
    # Some writers give an offset or a dummy here; only a level inside the line is believed.
    inside = bool(outline) and min(ys) < values[0] <= max(ys)
    return [(min(xs), values[0]), (max(xs), values[0])] if inside else []


def _tag(element: Element, tags: dict[str, str]) -> str:
    return next((tags[ref] for ref in element.get("TAGREFS", "").split() if ref in tags), "")


def _words(line: Element, tags: AltoTags, place: str) -> tuple[list[str], list[str] | None]:
    """A broken word ends in one sign, whether its text, a HYP or SUBS_TYPE says that it is."""
    words: list[str] = []
    labels: list[str] = []
    strings, sign = xml.children(line, "String"), ""
    for element in line:
        text = element.get("CONTENT", "")
        if xml.name(element) == "HYP":
            sign = text.strip() if len(text.strip()) == 1 and text.strip() in BREAK_SIGNS else "-"
        elif element in strings:
            parts = split_words(with_plain_break(text) if element is strings[-1] else text)
            words += parts
            labels += [tags.label(element, place)] * len(parts)
            sign = "-" if element.get("SUBS_TYPE") == "HypPart1" else "" if parts else sign
    if words and words[-1][-1] not in BREAK_SIGNS:
        words[-1] += sign
    return words, labels if set(labels) - {NO_LABEL} else None


def _reading_order(root: Element) -> dict[str, int]:
    """The places of blocks, lines or words, from ReadingOrder or else from a chain of IDNEXT."""
    ids = [
        name
        for order in xml.children(root, "ReadingOrder")
        for reference in xml.descendants(order, "ElementRef")
        if any(xml.name(group) == "OrderedGroup" for group in reference.iterancestors())
        for name in reference.get("REF", "").split()
    ]
    following = {e.get("ID", ""): e.get("IDNEXT", "") for e in root.iterfind(".//*[@IDNEXT]")}
    later = set(following.values())
    for name in [] if ids else [name for name in following if name not in later]:
        while name:
            ids.append(name)
            name = following.pop(name, "")
    return {name: place for place, name in enumerate(dict.fromkeys(ids))}


def _place_in(order: dict[str, int], line: Element) -> tuple[int, bool]:
    """Also whether the place is the line's own, and not its block's."""
    for own, elements in ((True, line.iter()), (False, line.iterancestors())):
        for element in elements:
            if element.get("ID") in order:
                return order[element.get("ID", "")], own
    return len(order), False


def read_alto(
    path: Path, root: Element, corpus: Corpus, tags: TagConfig | None = None
) -> list[tuple[Page, str]]:
    """The file's pages, each with the name that it gives its image."""
    entities, order = AltoTags(root, Labeller(corpus, tags or TagConfig())), _reading_order(root)
    others, records = (
        {tag.get("ID", ""): tag.get("LABEL", "") for tag in xml.descendants(root, kind)}
        for kind in ("OtherTag", "StructureTag")
    )
    types = {key: label for key, label in (records | others).items() if label[:7] != "record "}
    types |= {tag.get("ID", ""): tag.get("LABEL", "") for tag in xml.descendants(root, "LayoutTag")}
    records = {key: label for key, label in records.items() if label.startswith("record ")}
    image = next((e.text or "" for e in xml.descendants(root, "fileName")), "").strip()
    unit = next((e.text or "" for e in xml.descendants(root, "MeasurementUnit")), "pixel").strip()
    pages = []
    for frame, element in enumerate(xml.descendants(root, "Page")):
        # Other units need no conversion: coordinates are scaled from the page to the image.
        width, height = xml.attribute(element, "WIDTH"), xml.attribute(element, "HEIGHT")
        if unit != "pixel" and not (width and height):
            raise RegestaError(f"{path}: the unit is {unit}, but the Page has no WIDTH and HEIGHT")
        page = Page(
            path.stem, [], path, frame=frame, size=(width, height) if width and height else None
        )
        places = {
            source: _place_in(order, source) for source in xml.descendants(element, "TextLine")
        }
        page.ordered = any(place < len(order) for place, _ in places.values())
        page.lines_ordered = bool(places) and all(own for _, own in places.values())
        for number, source in sorted(enumerate(places, 1), key=lambda item: places[item[1]]):
            try:
                outline, block = _outline(source), next(source.iterancestors())
                shape = xml.usable_shape(outline, _baseline(source, outline))
                name = source.get("ID") or f"line{number}"
                line = Line(name, *_words(source, entities, f"{path}, line {name}"), *shape)
                line.region = block.get("ID") or f"block{block.sourceline}"
                line.record = _tag(source, records).removeprefix("record ")
                line.region_type, line.line_type = _tag(block, types), _tag(source, types)
                page.regions.setdefault(line.region, _outline(block))
                page.lines.append(line)
            except ValueError as error:
                corpus.skip("line", f"{path}:{source.sourceline}: line {source.get('ID')}: {error}")
        pages.append((page, image))
    if not pages:
        raise RegestaError(f"{path}: ALTO without a Page element")
    return pages
