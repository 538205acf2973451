"""Lists of pages, whose names several volumes may share."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text, split_words
from regesta.corpus.prepare import make_id
from regesta.corpus.scan_files import IMAGE_SUFFIXES

PAGE_FILES = "page_files"  # in a data directory: each page, and the file that described it


def _path_ids(text: str) -> list[str]:
    *folders, name = re.split(r"[/\\]+", text)
    stem, dot, suffix = name.rpartition(".")
    name = stem if dot + suffix.lower() in (".xml", *IMAGE_SUFFIXES) else name
    plain = ("", ".", "page", "alto", "xml", "images", "img")
    return [make_id(part) for part in (*(f for f in folders if f.lower() not in plain), name)]


def _rows(path: Path) -> list[tuple[int, str]]:
    rows = (" ".join(split_words(row)) for row in read_text(path).split("\n"))
    return [(number, row) for number, row in enumerate(rows, 1) if row and row[0] != "#"]


class PageNames:
    """`files` has each page's file, where that is known."""

    def __init__(self, pages: Sequence[str], files: Mapping[str, str], lists: Sequence[Path]):
        self.known = {make_id(page): page for page in pages}
        self.paths = {page: _path_ids(files[page]) for page in pages if page in files}
        self.namesakes = defaultdict(list)
        for page, parts in self.paths.items():
            if re.fullmatch(rf"{re.escape(parts[-1])}(_[0-9]+)?", page):
                self.namesakes[parts[-1]].append(page)
        # Whoever lists 0001_2 knows that 0001 is the first of that name.
        numbered = {p for name, own in self.namesakes.items() for p in own[1:] if name in own}
        self.by_id = any(row in numbered for path in lists for _, row in _rows(path))

    def _shared_parts(self, page: str, parts: Sequence[str]) -> int:
        pairs = zip(reversed(self.paths[page]), reversed(parts), strict=False)
        return next((n for n, (a, b) in enumerate(pairs) if a != b), len(parts))

    def _candidates(self, name: str) -> list[str]:
        parts = _path_ids(name)
        page = self.known.get(make_id(name)) or self.known.get(parts[-1])
        namesakes = self.namesakes.get(parts[-1], [])
        files = {tuple(self.paths[other]) for other in namesakes}
        if len(files) < 2 or (self.by_id and len(parts) == 1):
            # The only 0001 is vol1's, and the list names that of another volume.
            volumes = {path[-2] for path in self.paths.values() if path[1:]}
            is_other = page in self.paths and parts[1:] and parts[-2] in volumes
            return [page] if page and not (is_other and self._shared_parts(page, parts) < 2) else []
        most = max(self._shared_parts(other, parts) for other in namesakes)
        return [other for other in namesakes if self._shared_parts(other, parts) == most]

    def listed(self, path: Path) -> list[str]:
        pages = []
        for number, name in _rows(path):
            found = self._candidates(name)
            if not found:
                raise RegestaError(f"{path}:{number}: the corpus has no transcribed page {name!r}")
            if found[1:]:
                choices = " or ".join("/".join(self.paths[page][-2:]) for page in found[:3])
                raise RegestaError(
                    f"{path}:{number}: {len(found)} pages are called {name!r}; write {choices}"
                )
            pages += found
        return list(dict.fromkeys(pages))
