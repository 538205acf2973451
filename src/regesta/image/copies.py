"""Scans that are in the input twice, such as a TIFF and its JPEG copy."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from PIL import Image

from regesta.base.errors import RegestaError
from regesta.corpus.scan_files import are_alike, page_frames, sketch
from regesta.image.files import read_grey

_DERIVED = (
    r"thumbs?|thumbnails?|previews?|small|low(?:res)?|web|access|derivatives?|copy|copies|bin|nrm"
)
_DERIVED_ENDING = re.compile(rf"[ ._-]+(?:{_DERIVED}|\([0-9]\))$")


def show_the_same(first: Path, second: Path) -> bool:
    """Going by their number of pages and by the middle one, since covers look alike."""
    try:
        frames = {path: page_frames(path) for path in (first, second)}
        if len(frames[first]) != len(frames[second]):
            return False
        pixels = (read_grey(path, own[len(own) // 2]) for path, own in frames.items())
        return are_alike(*(sketch(Image.fromarray(grey)) for grey in pixels))
    except RegestaError:
        return False


def _may_be_copies(first: Path, second: Path, unpacked: Collection[Path]) -> bool:
    """Volumes share page names, and to compare all of those would take long."""
    return (
        first.name.casefold() != second.name.casefold()
        or any(re.fullmatch(_DERIVED, path.parent.name.casefold()) for path in (first, second))
        or (first in unpacked) != (second in unpacked)
    )


def find_copies(
    best_first: Sequence[Path], unpacked: Collection[Path], same: Callable[[Path, Path], bool]
) -> dict[Path, Path]:
    """Each copy, with the file that is read in its place."""
    originals: dict[str, list[Path]] = defaultdict(list)
    copies = {}
    for path in best_first:
        namesakes = originals[_DERIVED_ENDING.sub("", path.stem.casefold())]
        suspects = [other for other in namesakes if _may_be_copies(path, other, unpacked)]
        suspects.sort(key=lambda other: -len(set(other.parents) & set(path.parents)))
        if original := next((other for other in suspects[:2] if same(path, other)), None):
            copies[path] = original
        else:
            namesakes.append(path)
    return copies
