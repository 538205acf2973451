"""Which image and which of its frames an XML file describes, and which of several files counts."""

import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from regesta.base.errors import RegestaError
from regesta.corpus.model import Corpus
from regesta.corpus.scan_files import is_image, page_frames

_IMAGE_FOLDER = re.compile(r"images?|imgs?|scans?|jpe?gs?|tiff?s?|pngs?|masters?|ocr-d-img")
_XML_FOLDER = re.compile(r"(page|alto)?[_-]?(xml)?")
_LEVELS_UP = 3


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except (OSError, ValueError):
        return []


def _images(folder: Path) -> dict[str, Path]:
    """By name and by stem. Case counts only where two files differ in nothing else."""
    images = [path for path in _entries(folder)[::-1] if path.name[0] != "." and is_image(path)]
    images.sort(key=lambda path: path.suffix.lower() != ".pdf")
    loosely = {_folded(name): path for path in images for name in (path.stem, path.name)}
    return loosely | {f"/{name}": path for path in images for name in (path.stem, path.name)}


def _image_folders(folder: Path) -> list[Path]:
    return [path for path in _entries(folder) if _IMAGE_FOLDER.fullmatch(path.name.lower())]


class ImageFinder:
    """`archives` has the folders that ZIP files were unpacked into: scans may lie beside those."""

    def __init__(self, archives: Mapping[Path, Path] | None = None) -> None:
        self._archives = archives or {}
        self._images, self._image_folders = cache(_images), cache(_image_folders)
        self._frames = cache(page_frames)

    def _folders(self, here: Path) -> Iterator[Path]:
        """The nearest first. xml/vol1 goes with images/vol1 before it goes with images."""
        yield here
        if _XML_FOLDER.fullmatch(here.name.lower()):
            yield here.parent
        yield from self._image_folders(here)
        for top in here.parents[:_LEVELS_UP]:
            parts = here.relative_to(top).parts
            volume = [part for part in parts if not _XML_FOLDER.fullmatch(part.lower())]
            for folder in self._image_folders(top):
                yield from (folder.joinpath(*below) for below in (volume, parts[1:]) if below)
            if volume and len(volume) < len(parts):
                yield top.joinpath(*volume)
        yield here.parent
        yield from self._image_folders(here.parent)
        for folder, archive in self._archives.items():
            if here.is_relative_to(folder):
                yield from (archive.absolute().parent, *self._image_folders(archive.parent))

    def _among(self, folders: Sequence[Path], names: Sequence[str]) -> Path | None:
        keys = [key for name in names if name for key in (f"/{name}", _folded(name))]
        found = (self._images(folder).get(key) for folder in folders for key in keys)
        return next(filter(None, found), None)

    def _pointed(self, here: Path, parts: Sequence[str]) -> Path | None:
        """A path may start at the file, at its workspace, or on another computer."""
        tails = (Path(*parts[start:]) for start in range(len(parts) - 1))
        paths = (top / tail for tail in tails for top in (here, *here.parents[:_LEVELS_UP]))
        found = next((path for path in paths if os.path.isfile(path) and is_image(path)), None)
        return found and Path(os.path.abspath(found) if ".." not in parts else found.resolve())

    def find(self, source: Path, stem: str, stated: str = "") -> Path | None:
        """The file's own stem comes first: people rename both files and leave the name inside."""
        here = source.absolute().parent
        stated = re.sub(r"#page=[0-9]+$", "", stated)
        stated = unquote(stated.partition("://")[2]) or stated
        parts = re.split(r"[/\\]+", re.sub(r"^[/\\]+", "", stated))
        parts[:0] = ["/"] if stated.startswith("/") else []
        named = [parts[-1], unquote(parts[-1]), Path(parts[-1]).stem]
        own = [stem, re.sub(r"[._](page|alto)$", "", stem)] if stem else []
        own[:0] = [parts[-1]] if named[2] == stem else []
        if found := self._among([here], own):
            return found
        pointed, folders = self._pointed(here, parts), list(self._folders(here))
        if pointed and _folded(pointed.stem) == _folded(stem):
            return pointed
        renamed = self._among(folders, own)
        found = (pointed if not renamed or stated.startswith("..") else None) or renamed
        return found or self._among(folders, named) or self._volume(folders, stem)

    def _volume(self, folders: Sequence[Path], stem: str) -> Path | None:
        """An editor names a page after the file that held it, as in volume.pdf_page_3."""
        numbered = re.fullmatch(r"(.+?)[ ._-]*(?:page|p)?[ ._-]*[0-9]{1,6}", stem)
        image = self._among(folders, [numbered[1]]) if numbered else None
        return image if image and len(self._frames(image)) > 1 else None

    def frame(self, source: Path, image: Path, stated: str, number: int | None) -> int:
        """Of a file that describes one page. `number` is the one that it gives the page."""
        frames = self._frames(image)
        if len(frames) == 1:
            return frames[0]
        rest = source.stem.removeprefix(image.stem)
        digits = re.findall(r"[0-9]+", rest)
        if anchor := re.search(r"#page=([0-9]{1,6})$", stated):
            number = int(anchor[1])
        elif digits:
            own = digits[0 if rest != source.stem else -1]
            before, _, after = source.stem.rpartition(own)
            from_zero = source.with_name(f"{before}{'0' * len(own)}{after}{source.suffix}")
            from_zero = (
                from_zero if from_zero.exists() else from_zero.with_stem(f"{before}0{after}")
            )
            number = int(own[-9:]) + from_zero.exists()
        elif not number and not rest:
            number = 1
        if not number or not 1 <= number <= len(frames):
            raise RegestaError(
                f"{source}: {image.name} has {len(frames)} pages, and it is not clear which this "
                f"describes; name the file like {image.stem}_0001.xml"
            )
        return frames[number - 1]

    def frames(self, image: Path) -> list[int]:
        return self._frames(image)


class Description(NamedTuple):
    """One page of an XML file. Of two for one scan, the one with the greater `worth` counts."""

    source: Path
    position: int
    kind: str
    name: str
    image: Path
    frame: int
    worth: tuple[bool, ...] = ()


def _rank(page: Description) -> tuple[bool, ...]:
    is_truth = "gt" in re.split(r"[\W_]", page.source.parent.name.lower())
    is_beside = page.source.absolute().parent == page.image.parent
    return *page.worth, is_truth, page.kind == "PcGts", is_beside


def one_a_scan(pages: Sequence[Description], corpus: Corpus) -> list[Description]:
    """PAGE beside ALTO is usual. Any other pair may mean that one of them lacks its image."""
    best: dict[tuple[Path, int], Description] = {}
    formats: dict[tuple[Path, str], Path] = {}  # PAGE may name a TIFF, and ALTO its JPEG copy
    for page in pages:
        image = page.image.resolve()
        image = formats.setdefault((image.with_suffix(""), page.name), image)
        if (twin := best.setdefault((image, page.frame), page)) is page:
            continue
        loser, winner = (twin, page) if _rank(page) > _rank(twin) else (page, twin)
        best[image, page.frame] = winner
        reason = f"describes the same image as {winner.source}"
        if loser.kind == winner.kind:
            corpus.skip("page", f"{loser.source}: {reason}")
        else:
            corpus.unused[loser.source] = reason
    return list(best.values())
