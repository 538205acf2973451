"""The tags of PAGE XML: spans in `custom`, and properties and labels of words and lines."""

import re
from itertools import accumulate

from regesta.base.text import split_words
from regesta.corpus import xml
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.tags import Labeller
from regesta.corpus.xml import Element

CUSTOM_TAG = re.compile(r"([^\s{}]+)\s*\{([^{}]*)\}")

Span = tuple[int, int, str]


def custom(element: Element) -> list[tuple[str, dict[str, str]]]:
    def unescaped(text: str) -> str:
        units = re.sub(r"\\u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), text.strip())
        return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    return [
        (
            unescaped(tag),
            {k.strip(): unescaped(v) for k, _, v in (f.partition(":") for f in body.split(";"))},
        )
        for tag, body in CUSTOM_TAG.findall(element.get("custom", ""))
    ]


def spans(element: Element, labeller: Labeller) -> list[Span]:
    found = []
    for tag, fields in custom(element):
        if "offset" in fields and "length" in fields:
            # regestaLabel holds a name that Transkribus forbids.
            name = labeller.name(fields.get("regestaLabel", tag))
            start, length = int(fields["offset"]), int(fields["length"])
            if name != NO_LABEL:
                person = "" if "." in name else fields.get("person", "")
                found.append((start, start + length, labeller.with_person(name, person)))
    return found


def _word_edges(text: str, tagged: list[Span]) -> list[tuple[int, int]]:
    """Transkribus counts UTF-16 units. Spans that fit only when counted in letters are taken so."""
    letters = [word.span() for word in re.finditer(r"\S+", text)]
    offsets = [0, *accumulate(1 + (letter > "\uffff") for letter in text)]
    units = [(offsets[start], offsets[end]) for start, end in letters]

    def fit(edges: list[tuple[int, int]]) -> int:
        starts, ends = {start for start, _ in edges}, {end for _, end in edges}
        return sum((start in starts) + (end in ends) for start, end, _ in tagged)

    return letters if fit(units) < fit(letters) == 2 * len(tagged) else units


def names_by_word(text: str, tagged: list[Span]) -> list[list[str]]:
    """First the span that covers most of the word, then the shortest. `text` is as in the file."""
    names = []
    for word, (left, right) in zip(text.split(), _word_edges(text, tagged), strict=True):
        overlaps = [
            (min(end, right) - max(start, left), start - end, n) for start, end, n in tagged
        ]
        own = [name for overlap, _, name in sorted(overlaps, reverse=True) if overlap > 0]
        names += [own] * len(split_words(word))
    return names


def stated_names(element: Element, labeller: Labeller) -> list[str]:
    """Of a word or a line, from its `Property`, `UserAttribute` and `Label` elements."""
    pairs = [(p.get("key"), p.get("value")) for p in xml.children(element, "Property")]
    for group in xml.children(element, "UserDefined"):
        pairs += [(item.get("name"), item.get("value")) for item in group]
    for group in xml.children(element, "Labels"):
        # On a line, a label of no stated kind is more likely about its hand or its language.
        kind = "category" if xml.name(element) == "Word" else ""
        pairs += [(item.get("type", kind), item.get("value")) for item in group]
    stated = [((key or "").lower(), value or "") for key, value in pairs]
    person = dict(stated).get("person", "")
    kinds = ("category", "entity", "namedentity", "named-entity", "named_entity", "ner")
    names = (labeller.name(value) for key, value in stated if key in kinds)
    return [labeller.with_person(name, person) for name in names if name != NO_LABEL]
