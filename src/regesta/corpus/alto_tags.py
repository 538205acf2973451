"""The tags of an ALTO file that say what a word is."""

import re

from regesta.corpus import xml
from regesta.corpus.tags import Labeller
from regesta.corpus.xml import Element

_NO_CLASS = re.compile(r"|(named)?[ _-]?entity|ner?|tag|other|class|category|role", re.IGNORECASE)
_STYLE = re.compile(r"(?<![a-z])(font|typeface|(text)?style|script|lang|(line|block) type)", re.I)


class AltoTags:
    def __init__(self, root: Element, labeller: Labeller) -> None:
        self.labeller = labeller
        self.fonts = {style.get("FONTFAMILY") for style in xml.descendants(root, "TextStyle")}
        kinds = ("NamedEntityTag", "RoleTag", "OtherTag")
        self.tags = {tag.get("ID"): tag for kind in kinds for tag in xml.descendants(root, kind)}

    def _name(self, tag: Element) -> str:
        """The schema has the class in TYPE and the text in LABEL; many files have only LABEL."""
        kind, label = tag.get("TYPE", "").strip(), tag.get("LABEL", "")
        about = " ".join(tag.get(key, "") for key in ("TYPE", "DESCRIPTION", "ID"))
        if xml.name(tag) == "OtherTag" and (_STYLE.search(about) or label in self.fonts):
            return self.labeller.name(label, is_style=True)
        by_label = _NO_CLASS.fullmatch(kind) or (xml.name(tag) == "RoleTag" and label)
        return self.labeller.name(label if by_label else kind)

    def label(self, string: Element, place: str) -> str:
        """The tags of its line and its block hold for it too, but for their types."""
        found = [
            (xml.name(tag), self._name(tag))
            for element in (string, *string.iterancestors())
            for tag in map(self.tags.get, element.get("TAGREFS", "").split())
            if tag is not None and (element is string or xml.name(tag) != "OtherTag")
        ]
        names = [name for kind, name in sorted(found, key=_is_other) if kind != "RoleTag"]
        return self.labeller.label(names, place, [n for kind, n in found if kind == "RoleTag"])


def _is_other(found: tuple[str, str]) -> bool:
    return found[0] == "OtherTag"
