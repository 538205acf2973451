"""Reading ALTO, versions 2 to 4."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.corpus import xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page, Points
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


def _words(
    line: Element, entities: dict[str, str], others: dict[str, str]
) -> tuple[list[str], list[str] | None]:
    words: list[str] = []
    labels: list[str] = []
    for element in line:
        parts = split_words(element.get("CONTENT", ""))
        if xml.name(element) == "HYP" and words:
            words[-1] += "".join(parts) or "-"
        elif xml.name(element) == "String":
            words += parts
            label = _tag(element, entities) or _tag(element, others) or _tag(line, entities)
            labels += [xml.label_name(label)] * len(parts)
    return words, labels if set(labels) - {NO_LABEL} else None


def read_alto(path: Path, root: Element, corpus: Corpus) -> list[tuple[Page, str]]:
    """The file's pages, each with the name that it gives its image."""
    entities, others, records = (
        {tag.get("ID", ""): tag.get("LABEL", "") for tag in xml.descendants(root, kind)}
        for kind in ("NamedEntityTag", "OtherTag", "StructureTag")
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
        for number, source in enumerate(xml.descendants(element, "TextLine"), 1):
            try:
                outline, block = _outline(source), next(source.iterancestors())
                shape = xml.usable_shape(outline, _baseline(source, outline))
                line = Line(
                    source.get("ID") or f"line{number}", *_words(source, entities, others), *shape
                )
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
