"""Sorting the inputs of `regesta transcribe` into units of work."""

import os
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError, describe
from regesta.base.progress import counted
from regesta.corpus.folder import ImageFinder, is_image, line_prefix, list_files, read_xml
from regesta.corpus.model import Corpus
from regesta.image.files import describe_image

_LINE_HEIGHT = 400  # a lower image that is wider than high is a line, not a page
_LINES_TOGETHER = 60

# Gives what the function learns of a file, from memory if the file has not changed since.
Memory = Callable[[str, Path, Callable[[], Any]], Any]


@dataclass
class Source:
    """`kind` is xml, scan or lines. `index` is the page within an XML or TIFF file.

    `pages` are the names that its files suggest; the store makes them unique.
    """

    kind: str
    files: list[str]
    pages: list[str]
    index: int = 0
    images: list[str] = field(default_factory=list)
    frame: int = 0  # within the image's file

    def release_1_fingerprint(self, model: str) -> str:
        states = [
            (os.path.basename(f), os.stat(f).st_size, os.stat(f).st_mtime_ns)
            for f in self.files + self.images
        ]
        return digest(ascii((model, self.pages, self.index, self.files, states)).encode())


def _xml_pages(path: Path, finder: ImageFinder) -> list[tuple[str, str, str, int, bool]]:
    return [
        (kind, page.name, str(page.image), page.frame, bool(page.lines))
        for kind, page in read_xml(path, finder, Corpus())
    ]


def _drawn(
    files: Sequence[Path], failures: list[str], memory: Memory
) -> tuple[list[Source], set[Path]]:
    """The pages with lines drawn, and every image that some XML file speaks for."""
    finder, spoken_for = ImageFinder(), set()
    found: dict[tuple[Path, int], Source] = {}
    for path in counted(files, "XML files looked at"):
        try:
            pages = memory("pages", path, partial(_xml_pages, path, finder))
            if not all(os.path.isfile(page[2]) for page in pages):
                pages = _xml_pages(path, finder)
            for index, (kind, name, scan, frame, has_lines) in enumerate(pages):
                key = (Path(scan).resolve(), frame)
                twin = found.get(key)
                if has_lines and (twin is None or (kind == "PcGts" and twin.pages == [name])):
                    found[key] = Source("xml", [str(path)], [name], index, [scan], frame)
                    spoken_for.add(key[0])
        except (RegestaError, OSError) as error:
            failures.append(describe(error) if isinstance(error, OSError) else str(error))
            if image := finder.find(path, path.stem):
                spoken_for.add(image.resolve())
    return list(found.values()), spoken_for


def find_sources(
    inputs: Sequence[Path], out: Path, memory: Memory = lambda what, path, learn: learn()
) -> tuple[list[Source], list[str]]:
    """The work, and what could not even be opened. Word images beside `lines/` are passed over."""
    listed = (Path(os.path.abspath(path)) for root in inputs for path in list_files(root))
    inside = os.path.join(out.resolve(), "")
    files = [p for p in dict.fromkeys(listed) if not os.path.realpath(p).startswith(inside)]
    failures: list[str] = []
    sources, spoken_for = _drawn(
        [path for path in files if path.suffix.lower() == ".xml"], failures, memory
    )
    lines: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in counted(list(filter(is_image, files)), "images looked at"):
        if (spoken_for and path.resolve() in spoken_for) or (
            path.parent.name == "words" and (path.parents[1] / "lines").is_dir()
        ):
            continue
        try:
            width, height, frames = memory("size", path, partial(describe_image, path))
        except RegestaError as error:
            failures.append(str(error))
            continue
        if frames == 1 and (
            height < _LINE_HEIGHT / 2 or width > (1.5 if height < _LINE_HEIGHT else 6) * height
        ):
            lines[path.parent, line_prefix(path.stem)].append(path)
        else:
            names = (
                [path.stem] if frames == 1 else [f"{path.stem}_{n + 1:04d}" for n in range(frames)]
            )
            sources += [
                Source("scan", [str(path)], [name], index, frame=index)
                for index, name in enumerate(names)
            ]
    for group in lines.values():
        for start in range(0, len(group), _LINES_TOGETHER):
            paths = group[start : start + _LINES_TOGETHER]
            sources.append(Source("lines", list(map(str, paths)), [path.stem for path in paths]))
    return sources, failures
