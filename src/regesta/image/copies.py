"""Scans that are in the input twice, such as a TIFF and its JPEG copy."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import combinations
from pathlib import Path

from PIL import Image

from regesta.base.errors import RegestaError
from regesta.base.text import natural_key
from regesta.corpus.scan_files import are_alike, page_frames, sketch
from regesta.image.files import read_grey

_DERIVED = (
    r"thumbs?|thumbnails?|previews?|small|low(?:res)?|web|access|derivatives?|copy|copies|bin|nrm"
)
_DERIVED_ENDING = re.compile(rf"[ ._-]+(?:{_DERIVED}|\([0-9]\))$")
_DERIVED_FOLDER = re.compile(
    rf"(?<![a-z])(?:{_DERIVED}|medium|min|default|resized|reduced|compressed|edited|backup|klein"
    r"|miniatures?|vignettes?|[0-9]+ ?(?:dpi|px))(?![a-z])"
)
_OF_PAGES = ("bis", "ter", "recto", "verso", "left", "right")


def show_the_same(first: Path, second: Path) -> bool:
    """Going by their number of pages and by the middle one, since covers look alike."""
    try:
        ours, theirs = page_frames(first), page_frames(second)
    except RegestaError:
        return False
    middle = len(ours) // 2
    return len(ours) == len(theirs) and pages_are_alike(first, ours[middle], second, theirs[middle])


def pages_are_alike(first: Path, first_frame: int, second: Path, second_frame: int) -> bool:
    try:
        pixels = read_grey(first, first_frame), read_grey(second, second_frame)
    except RegestaError:
        return False
    return are_alike(*(sketch(Image.fromarray(grey)) for grey in pixels))


def bound_copies(
    frames: Mapping[Path, Sequence[int]], same: Callable[[Path, Path, int], bool]
) -> dict[Path, list[Path]]:
    """Each PDF or TIFF file whose pages are also there as single images, with those.

    `frames` are the pages of each file. `same` compares an image with a frame of a book.
    """
    loose: dict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in sorted(frames, key=lambda path: natural_key(path.stem)):
        if len(frames[path]) == 1:
            loose[path.parent, path.suffix.lower()].append(path)
    return {
        book: images
        for book, own in frames.items()
        if len(own) > 1
        for images in loose.values()
        if len(images) == len(own)
        and all(same(images[n], book, own[n]) for n in (len(own) // 2, 0, -1))
    }


def _may_be_copies(first: Path, second: Path, unpacked: Collection[Path]) -> bool:
    """Volumes share page names, and to compare all of those would take long."""
    return (
        first.name.casefold() != second.name.casefold()
        or any(_DERIVED_FOLDER.search(path.parent.name.casefold()) for path in (first, second))
        or (first in unpacked) != (second in unpacked)
    )


def _name(path: Path) -> tuple[str, ...]:
    """Its words and numbers. A backup such as `p1.jpg_original` has the words of `p1.jpg`."""
    stem = _DERIVED_ENDING.sub("", path.stem.casefold())
    return tuple(re.findall(r"[0-9]+x[0-9]+|\([0-9]+\)|[0-9]+|[^\W\d_]+", stem)) or (stem,)


def _within(name: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    """The names that a program may have made this one of, in whatever language.

    It adds words, a size or `(2)`. A bare number or a letter, as in `12_2` or `12v`, is a page's.
    """
    for start, end in combinations(range(len(name) + 1), 2):
        added = name[:start] + name[end:]
        if any(len(part) > 1 and not part.isdigit() and part not in _OF_PAGES for part in added):
            yield name[start:end]


def find_copies(
    best_first: Sequence[Path], unpacked: Collection[Path], same: Callable[[Path, Path], bool]
) -> dict[Path, Path]:
    """Each copy, with the file that is read in its place."""
    by_name: dict[tuple[str, ...], list[Path]] = defaultdict(list)
    by_part: dict[tuple[str, ...], list[Path]] = defaultdict(list)
    copies = {}
    for path in best_first:
        parts = list(_within(name := _name(path)))
        suspects = [other for other in by_name[name] if _may_be_copies(path, other, unpacked)]
        akin = [*by_part.get(name, ()), *(p for part in parts for p in by_name.get(part, ()))]
        suspects += [
            p for p in akin if path.parent in p.parents[:2] or p.parent == path.parent.parent
        ]
        suspects.sort(key=lambda other: -len(set(other.parents) & set(path.parents)))
        if original := next((other for other in suspects[:2] if same(path, other)), None):
            copies[path] = original
            continue
        by_name[name].append(path)
        for part in parts:
            by_part[part].append(path)
    return copies
