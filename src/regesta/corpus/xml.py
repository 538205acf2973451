"""Safe XML parsing, and what the PAGE and ALTO readers share."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from lxml import etree

from regesta.base.errors import RegestaError
from regesta.base.text import decode_text
from regesta.base.unpacking import first_bytes
from regesta.corpus import labels
from regesta.corpus.model import Line, Points
from regesta.corpus.turns import turn_of

MAX_BYTES = 100_000_000
_NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")
_ENCODING = re.compile(rb"""\A<\?xml[^>]*encoding=["']([\w-]+)""")
_LARGEST_COORDINATE = 1e7
_SLIVER = 2.5  # an outline that stays so near its baseline holds no writing

Element = etree._Element


def is_xml(path: Path) -> bool:
    """By its name, or as PAGE or ALTO under any other."""
    suffix = path.suffix.lower()
    if suffix in (".xml", ".txt", ".png", ".jpg", ".tif"):
        return suffix == ".xml"
    head = first_bytes(path, 2000).replace(b"\0", b"")
    return bool(re.match(rb"[^<]{0,9}(<[?!][^>]*>\s*)*<(\w+:)?(PcGts|alto)\b", head))


def as_declared(raw: bytes, source: object) -> bytes:
    """Editors re-save files without changing the declaration, so Unicode is detected."""
    declared = _ENCODING.match(raw)
    if not declared or declared[1].lower().startswith(b"utf") or _is_utf8(raw):
        return _DECLARATION.sub("", decode_text(raw, source)).encode()
    return raw


def parse_xml(path: Path) -> Element:
    """Entities and external references are never resolved; libxml2 refuses a depth over 256."""
    if path.stat().st_size > MAX_BYTES:
        raise RegestaError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB for XML")
    raw = as_declared(path.read_bytes(), path)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(raw, parser)
    except etree.XMLSyntaxError as error:
        raise RegestaError(f"{path}:{error.lineno}: not well-formed XML: {error.msg}") from None
    if next(root.iter(etree.Entity), None) is not None:
        raise RegestaError(f"{path}: uses XML entities, which are never resolved")
    return root


def _is_utf8(raw: bytes) -> bool:
    return raw.decode("utf-8", "replace").encode() == raw


def name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _qualified(element: Element, tag: str) -> str:
    """In the element's own namespace, so that a vendor's element of that name is passed over."""
    return str(element.tag)[: -len(name(element))] + tag


def children(element: Element, tag: str) -> list[Element]:
    return element.findall(_qualified(element, tag))


def descendants(element: Element, tag: str) -> Iterator[Element]:
    return element.iter(_qualified(element, tag))


def numbers(text: str | None) -> list[float]:
    values = [float(number) for number in _NUMBER.findall(text or "")]
    if any(abs(value) > _LARGEST_COORDINATE for value in values):
        raise ValueError("a coordinate is out of range")
    return values


def attribute(element: Element, key: str) -> float | None:
    return next(iter(numbers((element.get(key) or "").replace(",", "."))), None)


def points(text: str | None) -> Points:
    values = numbers(text)
    if len(values) % 2:
        raise ValueError("an odd number of coordinates")
    return list(zip(values[::2], values[1::2], strict=True))


def rectangle(left: float, top: float, right: float, bottom: float) -> Points:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _only_follows(polygon: Points, baseline: Points) -> bool:
    """eScriptorium gives a line without a mask the box around its baseline."""
    outline, level = np.array(polygon), np.array(sorted(baseline))
    beyond = np.maximum(level.min(axis=0) - outline, outline - level.max(axis=0)).max(axis=0)
    across = int(np.ptp(level[:, 0]) >= np.ptp(level[:, 1]))
    offsets = outline[:, 1] - np.interp(outline[:, 0], *level.T)
    return bool(beyond[across] <= _SLIVER or (across and np.abs(offsets).max() <= 2 * _SLIVER))


def usable_shape(polygon: Points, baseline: Points) -> tuple[Points, Points]:
    """Drop shapes without extent; two points are the corners of a box."""
    xs, ys = {x for x, _ in polygon}, {y for _, y in polygon}
    if len(xs) < 2 or len(ys) < 2:
        polygon = []
    elif len(polygon) == 2:
        polygon = rectangle(min(xs), min(ys), max(xs), max(ys))
    if len({x for x, _ in baseline}) < 2 and not turn_of(Line("", [], None, polygon, baseline)):
        baseline = []
    if polygon and baseline and _only_follows(polygon, baseline):
        polygon = []
    if not polygon and not baseline:
        raise ValueError("it has neither a polygon nor a baseline of more than one point")
    return polygon, baseline


# Importers that were written for release 1 take these from here.
label_name, class_label = labels.label_name, labels.class_label
