"""A note in each XML file that says which state of its page it shows, and what nobody checked.

With it, a file that comes back is compared with the right one, and a model's own reading is not
taken for a transcription, wherever the file has been copied to.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from lxml import etree

from regesta.base.digests import digest
from regesta.base.text import split_words, with_plain_break
from regesta.corpus.model import Line
from regesta.corpus.xml import Element, children, name
from regesta.export.xml_pages import add, line_ids, xml_id
from regesta.page.transcript import ReadLine, Transcript, to_json

_FORM = "regesta-stamp version=1 state={} unchecked=[{}] checked=[{}]"
_STAMP = re.compile(r"regesta-stamp version=1 state=(\w+) unchecked=\[([^]]*)] checked=\[([^]]*)]")


def state_of_page(transcript: Transcript) -> str:
    return digest(to_json([transcript.lines, transcript.continues]).encode())


def _mark(line_id: str, text: str) -> str:
    words = split_words(with_plain_break(text))
    return digest(" ".join([xml_id(line_id), *words]).encode(errors="replace"))[:6]


@dataclass(frozen=True)
class Stamp:
    state: str
    unchecked: Sequence[str]  # a short digest of each line's id and text
    checked: Sequence[str]

    @classmethod
    def of(cls, state: str, lines: Sequence[ReadLine]) -> "Stamp":
        marks = [(n.checked, _mark(i, n.text)) for i, n in zip(line_ids(lines), lines, strict=True)]
        return cls(state, *([m for checked, m in marks if checked == c] for c in (False, True)))

    @classmethod
    def read(cls, content: bytes) -> "Stamp | None":
        found = _STAMP.search(content.replace(b"\0", b"").decode("latin-1"))  # UTF-16 too
        return cls(found[1], found[2].split(), found[3].split()) if found else None

    def is_only_read(self, line: Line) -> bool:
        return _mark(line.id, " ".join(line.words)) in self.unchecked

    def is_untouched(self, line: Line) -> bool:
        return self.is_only_read(line) or _mark(line.id, " ".join(line.words)) in self.checked

    def put_in(self, root: Element) -> Element:
        """In PAGE it is the metadata's comment, which Transkribus keeps."""
        for node in root.iter(etree.Comment, "{*}Comments"):
            node.text = _STAMP.sub("", node.text or "")
        text = _FORM.format(self.state, " ".join(self.unchecked), " ".join(self.checked))
        for metadata in children(root, "Metadata"):
            if not children(metadata, "Comments"):
                place = sum(name(n) in ("Creator", "Created", "LastChange") for n in metadata)
                metadata.insert(place, add(metadata, "Comments"))
            comments = children(metadata, "Comments")[0]
            comments.text = f"{comments.text or ''} {text}".strip()
            return root
        root.insert(0, etree.Comment(text))
        return root
