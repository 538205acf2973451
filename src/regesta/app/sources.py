"""Sorting the inputs of `regesta transcribe` into units of work."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from regesta.base.digests import digest
from regesta.base.errors import RegestaError, describe
from regesta.corpus.folder import ImageFinder, is_image, line_prefix, list_files, read_xml
from regesta.corpus.model import Corpus
from regesta.corpus.prepare import unique_names
from regesta.image.files import describe_image

_LINE_HEIGHT = 400  # a lower image that is wider than high is a line, not a page
_LINES_TOGETHER = 60


@dataclass
class Source:
    """`kind` is xml, scan or lines. `index` is the page within an XML or TIFF file."""

    kind: str
    files: list[str]
    pages: list[str]
    index: int = 0
    images: list[str] = field(default_factory=list)

    def fingerprint(self, model: str) -> str:
        states = [
            (os.path.basename(f), os.stat(f).st_size, os.stat(f).st_mtime_ns)
            for f in self.files + self.images
        ]
        return digest(ascii((model, self.pages, self.index, self.files, states)).encode())


def _drawn(files: Sequence[Path], failures: list[str]) -> tuple[list[Source], set[Path]]:
    """The pages with lines drawn, and every image that some XML file speaks for."""
    finder, spoken_for = ImageFinder(), set()
    found: dict[tuple[Path, int], Source] = {}
    for path in files:
        try:
            for index, (kind, page) in enumerate(read_xml(path, finder, Corpus())):
                assert page.image is not None
                key = (page.image.resolve(), page.frame)
                twin = found.get(key)
                if page.lines and (twin is None or (kind == "PcGts" and twin.pages == [page.name])):
                    found[key] = Source("xml", [str(path)], [page.name], index, [str(page.image)])
                    spoken_for.add(key[0])
        except (RegestaError, OSError) as error:
            failures.append(describe(error) if isinstance(error, OSError) else str(error))
            if image := finder.find(path, path.stem):
                spoken_for.add(image.resolve())
    return list(found.values()), spoken_for


def find_sources(inputs: Sequence[Path], out: Path) -> tuple[list[Source], list[str]]:
    """The work, and what could not even be opened. Word images beside `lines/` are passed over."""
    listed = (path.absolute() for root in inputs for path in list_files(root))
    files = [
        path for path in dict.fromkeys(listed) if not path.resolve().is_relative_to(out.resolve())
    ]
    failures: list[str] = []
    sources, spoken_for = _drawn(
        [path for path in files if path.suffix.lower() == ".xml"], failures
    )
    lines: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in filter(is_image, files):
        if path.resolve() in spoken_for or (
            path.parent.name == "words" and (path.parents[1] / "lines").is_dir()
        ):
            continue
        try:
            width, height, frames = describe_image(path)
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
                Source("scan", [str(path)], [name], index) for index, name in enumerate(names)
            ]
    for group in lines.values():
        for start in range(0, len(group), _LINES_TOGETHER):
            paths = group[start : start + _LINES_TOGETHER]
            sources.append(Source("lines", list(map(str, paths)), [path.stem for path in paths]))
    unique = iter(unique_names(page for source in sources for page in source.pages))
    for source in sources:
        source.pages = [next(unique) for _ in source.pages]
    return sources, failures
