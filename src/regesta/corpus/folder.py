"""Finding the pages in an export: PAGE, ALTO, and line images with `.gt.txt`."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError, describe
from regesta.base.text import natural_key, read_text, split_words
from regesta.corpus import xml
from regesta.corpus.alto import read_alto
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.page_xml import read_page_xml

IMAGE_SUFFIXES = (
    ".png",
    ".jpg",
    ".jpeg",
    ".tif",
    ".tiff",
    ".jp2",
    ".j2k",
    ".bmp",
    ".webp",
    ".gif",
    ".pgm",
)
TRANSCRIPT_SUFFIX = ".gt.txt"
_READERS = {"PcGts": read_page_xml, "alto": read_alto}
_LINES_A_PAGE = 25  # for line images whose names do not tell their page


def list_files(root: Path) -> list[Path]:
    """Every file below a folder, in natural order, without the litter of operating systems."""
    if not root.exists():
        raise RegestaError(f"{root}: no such file or folder")
    if root.is_file():
        return [root]
    files, visited = [], set()
    for folder, folders, names in os.walk(root, followlinks=True):
        fresh = os.path.realpath(folder) not in visited
        visited.add(os.path.realpath(folder))
        folders[:] = sorted(
            name for name in folders if fresh and name[0] != "." and name != "__MACOSX"
        )
        files += [Path(folder, name) for name in names if fresh and name[0] != "."]
    return sorted(files, key=lambda path: natural_key(str(path)))


def is_image(path: Path) -> bool:
    return path.suffix.lower() in IMAGE_SUFFIXES


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


class ImageFinder:
    """Finds a file's image beside it, one level up, or in a neighbouring image folder."""

    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, Path]] = {}

    def _images(self, folder: Path) -> dict[str, Path]:
        if folder not in self._folders:
            images = (
                sorted(filter(is_image, folder.iterdir()), reverse=True) if folder.is_dir() else []
            )
            self._folders[folder] = {_folded(n): p for p in images for n in (p.stem, p.name)}
        return self._folders[folder]

    def find(self, source: Path, stem: str, stated: str = "") -> Path | None:
        """The file's own stem comes first: people rename both files and leave the name inside."""
        here = source.absolute().parent
        pointed = here / stated  # as `regesta transcribe` writes it
        stated = re.split(r"[/\\]", stated)[-1]
        folders = [
            here,
            here.parent,
            *(f / n for f in (here, here.parent) for n in ("images", "img")),
        ]
        own = [stated] * (Path(stated).stem == stem) + [stem, re.sub(r"[._](page|alto)$", "", stem)]
        for names in (own, [stated, Path(stated).stem]):
            for folder in folders:
                for name in names:
                    if name and (found := self._images(folder).get(_folded(name))):
                        return found
        return pointed.resolve() if is_image(pointed) and os.path.isfile(pointed) else None


def read_xml(path: Path, finder: ImageFinder, corpus: Corpus) -> list[tuple[str, Page]]:
    root = xml.parse_xml(path)
    reader = _READERS.get(xml.name(root))
    try:
        found = reader(path, root, corpus) if reader else []
    except ValueError as error:
        raise RegestaError(f"{path}: {error}") from None
    for index, (page, stated) in enumerate(found):
        page.image = finder.find(path, path.stem, stated)
        if page.image is None:
            raise RegestaError(
                f"{path}: its image is missing: no {stated or path.stem} beside it or one level up"
            )
        # One file a frame of a multi-page TIFF: volume_0003.xml names volume.tif.
        numbered = re.fullmatch(rf"{re.escape(page.image.stem)}\D+([0-9]{{1,6}})", path.stem)
        if numbered and page.image.suffix.lower().startswith(".tif") and len(found) == 1:
            page.frame = max(0, int(numbered[1]) - 1)
        if len(found) > 1:
            page.name, page.frame = f"{page.name}_{index + 1}", index
    return [(xml.name(root), page) for page, _ in found]


def line_prefix(stem: str) -> str:
    """A line image's name without its last number."""
    return re.sub(r"[\W_]*(?:line|l)?[\W_]*[0-9]+$", "", stem, flags=re.IGNORECASE)


def _line_pages(transcripts: Sequence[Path], finder: ImageFinder, corpus: Corpus) -> list[Page]:
    """Lines share a page if their names differ in the last number alone, or else their folder."""
    groups: dict[tuple[Path, str], list[Line]] = defaultdict(list)
    for path in transcripts:
        stem = path.name[: -len(TRANSCRIPT_SUFFIX)]
        try:
            image = next(
                filter(None, (finder.find(path, stem + kind) for kind in ("", ".bin", ".nrm"))),
                None,
            )
            if image is None:
                raise RegestaError(f"{path}: its image is missing")
            groups[path.parent, line_prefix(stem)].append(
                Line(stem, split_words(read_text(path)), image=image)
            )
        except RegestaError as error:
            corpus.skip("line", error)
    if len(groups) < 3 or len(groups) > len(transcripts) / 2:
        lines = [(folder, line) for (folder, _), group in groups.items() for line in group]
        size, groups = min(_LINES_A_PAGE, max(1, len(lines) // 8)), defaultdict(list)
        for index, (folder, line) in enumerate(lines):
            groups[folder, f"{folder.name}_{index // size + 1}"].append(line)
    return [
        Page(name or folder.name, lines, folder, ordered=True)
        for (folder, name), lines in groups.items()
    ]


def read_files(files: Sequence[Path]) -> Corpus:
    corpus, finder = Corpus(), ImageFinder()
    by_scan: dict[tuple[Path | None, int], tuple[tuple[bool, bool, bool], Page]] = {}
    for path in files:
        if path.suffix.lower() != ".xml":
            continue
        try:
            pages = read_xml(path, finder, corpus)
        except (RegestaError, OSError) as error:
            corpus.skip("page", describe(error) if isinstance(error, OSError) else error)
            continue
        for kind, page in pages:
            # Of several files for one scan, the one with text, then with labels, then PAGE.
            lines = page.lines
            rank = (any(n.words for n in lines), any(n.labels for n in lines), kind == "PcGts")
            best, twin = by_scan.setdefault((page.image, page.frame), (rank, page))
            if twin is not page and twin.name != page.name and rank[2] == best[2]:
                loser, winner = (twin, page) if rank > best else (page, twin)
                corpus.skip("page", f"{loser.source}: describes the same image as {winner.source}")
            if rank > best:
                by_scan[page.image, page.frame] = (rank, page)
    corpus.pages = [page for _, page in by_scan.values()]
    transcripts = [path for path in files if path.name.lower().endswith(TRANSCRIPT_SUFFIX)]
    corpus.pages += _line_pages(transcripts, finder, corpus)
    return corpus
