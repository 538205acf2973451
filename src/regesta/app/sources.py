"""Sorting the inputs of `regesta transcribe` into units of work."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path

from regesta.app.bare_images import Memory, bare_images, is_line
from regesta.app.volumes import is_next_part, volume_of
from regesta.base.digests import digest
from regesta.base.errors import RegestaError, describe
from regesta.base.progress import counted
from regesta.corpus.accounting import account_for, name_as_the_user_knows, unused_files
from regesta.corpus.archives import with_archives_unpacked
from regesta.corpus.folder import NoPages, line_prefix, list_files, read_xml
from regesta.corpus.model import Corpus
from regesta.corpus.pairing import Description, ImageFinder, one_a_scan
from regesta.corpus.scan_files import is_image
from regesta.corpus.xml import is_xml
from regesta.store.origin import Origin

_LINES_TOGETHER = 60
_UNPACKED = "unpacked"  # in the output folder: the files of ZIP files, which its pages point to


@dataclass
class Source:
    """`kind` is xml, scan or lines. `index` is the page within an XML, TIFF or PDF file.

    `pages` are the names that its files suggest; the store makes them unique.
    """

    kind: str
    files: list[str]
    pages: list[str]
    index: int = 0
    images: list[str] = field(default_factory=list)
    frame: int = 0  # within the image's file
    copies: list[str] = field(default_factory=list)  # of the image; they are not read
    # These are as in `Origin`.
    volume: str = ""
    unpacked: list[str] = field(default_factory=list)
    after: str = ""
    turn: int | None = None

    @property
    def image(self) -> str:
        return (self.images or self.files)[0]

    @property
    def origin(self) -> Origin:
        """Enough to tell its place."""
        return Origin({self.pages[0]: self.image}, self.frame, unpacked=tuple(self.unpacked))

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


def _drawn(files: Sequence[Path], found: Corpus, memory: Memory) -> tuple[list[Source], set[Path]]:
    """The pages with lines drawn, and the images of the XML files that cannot be read."""
    finder, held_back, described = ImageFinder(found.archives), set(), []
    for path in counted(files, "XML files looked at"):
        try:
            pages = memory("drawn pages", path, partial(_xml_pages, path, finder))
            if not all(os.path.isfile(page[2]) for page in pages):
                pages = _xml_pages(path, finder)
        except (RegestaError, OSError) as error:
            if isinstance(error, NoPages):
                found.unused[path] = str(error).removeprefix(f"{path}: ")
                continue
            found.skip("page", describe(error))
            with suppress(RegestaError):
                if (image := finder.find(path, path.stem)) and len(finder.frames(image)) == 1:
                    held_back.add(image.resolve())
                    found.unused[image] = f"it waits for {path.name}, which cannot be read"
            continue
        if not any(has_lines for *_, has_lines in pages):
            found.unused[path] = "it has no lines" if pages else "it is neither PAGE nor ALTO"
        described += [
            Description(path, index, kind, name, Path(scan), frame)
            for index, (kind, name, scan, frame, has_lines) in enumerate(pages)
            if has_lines
        ]
    sources = [
        Source("xml", [str(page.source)], [page.name], page.position, [str(page.image)], page.frame)
        for page in one_a_scan(described, Corpus())
    ]
    read = {source.files[0] for source in sources}
    for page in described:
        if str(page.source) not in read:
            found.unused[page.source] = f"another file describes {page.image} too, and is read"
    return sources, held_back


def _note_volumes(
    sources: Sequence[Source], frames: dict[str, list[int]], archives: dict[Path, Path]
) -> None:
    """`frames` are the pages of each file."""
    kinds = Counter((os.path.dirname(file), os.path.splitext(file)[1]) for file in frames)
    placed = []
    for source in sources:
        image, own = source.image, frames.get(source.image, [source.frame])
        folders = (folder for folder in Path(image).parents if folder in archives)
        if folder := next(folders, None) if archives else None:
            source.unpacked = [str(folder), str(archives[folder])]
        origin = source.origin
        beside = kinds[os.path.dirname(image), os.path.splitext(image)[1]]
        volume = volume_of(origin.given(image), len(own), beside)
        source.volume = "" if volume == os.path.dirname(image) else volume
        if source.volume:
            placed.append((origin, source))
    placed.sort(key=lambda pair: pair[0].position)
    for (before, earlier), (origin, source) in pairwise(placed):
        if earlier.image == source.image:
            between = range(earlier.frame + 1, source.frame)  # previews, or pages that failed
            adjoins = bool(between) and set(between).isdisjoint(frames.get(source.image, between))
        else:
            adjoins = is_next_part(*(os.path.dirname(o.given(o.image)) for o in (before, origin)))
        source.after = before.source if adjoins else ""


def find_sources(
    inputs: Sequence[Path],
    out: Path,
    memory: Memory = lambda what, path, learn: learn(),
    unused: list[str] | None = None,
) -> tuple[list[Source], list[str]]:
    """The work, and what cannot be read. The files that are not needed are added to `unused`."""
    listed = (Path(os.path.abspath(path)) for root in inputs for path in list_files(root))
    inside, found = os.path.join(out.resolve(), ""), Corpus()
    files = [p for p in dict.fromkeys(listed) if not os.path.realpath(p).startswith(inside)]
    files = with_archives_unpacked(files, Path(os.path.abspath(out / _UNPACKED)), found)
    sources, held_back = _drawn(list(filter(is_xml, files)), found, memory)
    described = {(Path(source.images[0]).resolve(), source.frame) for source in sources}
    images = [p for p in filter(is_image, files) if not (held_back and p.resolve() in held_back)]
    lines: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    measures, copies = bare_images(images, [Path(s.image) for s in sources], found, memory)
    for path, (width, height, frames) in measures.items():
        real = path.resolve() if described else path
        for number, frame in enumerate(frames, 1):
            if (real, frame) in described:
                continue
            if len(frames) == 1 and is_line(path, width, height, memory):
                lines[path.parent, line_prefix(path.stem)].append(path)
            else:
                name = f"{path.stem}_{number:04d}" if frames[1:] else path.stem
                sources.append(Source("scan", [str(path)], [name], frame, frame=frame))
    for group in lines.values():
        for start in range(0, len(group), _LINES_TOGETHER):
            paths = group[start : start + _LINES_TOGETHER]
            sources.append(Source("lines", list(map(str, paths)), [path.stem for path in paths]))
    copies_of = defaultdict(list)
    for copy, original in copies.items():
        copies_of[str(original)].append(str(copy))
    for source in sources:
        source.copies = copies_of.get(source.image, [])
    _note_volumes(sources, {str(path): own[2] for path, own in measures.items()}, found.archives)
    account_for(files, [Path(file) for s in sources for file in (*s.files, *s.images)], found)
    name_as_the_user_knows(found)
    if unused is not None:
        unused += unused_files(found)
    return sources, [item.reason for item in found.skipped]
