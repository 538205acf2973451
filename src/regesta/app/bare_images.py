"""Which images are pages, which are single lines, and which are only copies of others."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError, describe
from regesta.base.progress import counted
from regesta.corpus.model import Corpus
from regesta.corpus.scan_files import page_frames
from regesta.image.copies import bound_copies, find_copies, pages_are_alike, show_the_same
from regesta.image.files import describe_image, read_grey
from regesta.image.shape import has_many_lines

_LINE_HEIGHT = 400  # a lower image that is wider than high is a line, not a page

# Gives what the function learns of a file, from memory if the file has not changed since.
Memory = Callable[[str, Path, Callable[[], Any]], Any]


def _derived(path: Path) -> str:
    """Why an image is passed over as one that a program made from a scan."""
    folder = path.parent
    if folder.name == "words" and (folder.parent / "lines").is_dir():
        return "a word of one of the images in lines/"
    if "@eaDir" in folder.parts or "@__thumb" in folder.parts:
        return "a thumbnail that a file server made"
    if folder.parent.name == "cache" and folder.name in ("thumbs", "automask", "speckles"):
        return "one of ScanTailor's working files"
    in_workspace = folder.name.startswith("OCR-D-") and (folder.parent / "OCR-D-IMG").is_dir()
    return "made from a scan in OCR-D-IMG" if in_workspace and folder.name != "OCR-D-IMG" else ""


def _measure(path: Path) -> tuple[int, int, list[int]]:
    return *describe_image(path)[:2], page_frames(path)


def _version(path: Path) -> str:
    return f"{path} {path.stat().st_size} {path.stat().st_mtime_ns}"


def bare_images(
    images: Sequence[Path], with_lines: Sequence[Path], found: Corpus, memory: Memory
) -> tuple[dict[Path, tuple[int, int, list[int]]], dict[Path, Path]]:
    """Each image's width, height and pages; and apart from them, each copy with its original."""
    measures = {}
    for path in counted(images, "images looked at"):
        if reason := _derived(path):
            found.unused[path] = reason
            continue
        try:
            measures[path] = memory("frames", path, partial(_measure, path))
        except (RegestaError, OSError) as error:
            found.skip("page", describe(error))

    def same(path: Path, other: Path) -> bool:
        compare = partial(show_the_same, path, other)
        return path not in described and memory(f"copy of {_version(other)}", path, compare)

    def is_page(image: Path, book: Path, frame: int) -> bool:
        compare = partial(pages_are_alike, image, 0, book, frame)
        return bool(memory(f"frame {frame} of {_version(book)}", image, compare))

    def worth(path: Path) -> tuple[int, bool, int]:
        width, height, _ = measures[path]
        return width * height, path.suffix.lower() in (".tif", ".tiff", ".png"), -len(path.stem)

    described = dict.fromkeys(with_lines)
    others = sorted((path for path in measures if path not in described), key=worth, reverse=True)
    unpacked = {p for p in (*described, *others) if not set(p.parents).isdisjoint(found.archives)}
    copies = find_copies([*described, *others], unpacked, same)
    for copy, original in copies.items():
        found.unused[copy] = f"a copy of {original}"
        del measures[copy]
    frames = {path: own[2] for path, own in measures.items()}
    for book, singles in bound_copies(frames, is_page).items():
        if not all(path in measures for path in (book, *singles)):
            continue
        bare = [path for path in singles if path not in described]
        if book in described or (bare == singles and 2 * worth(bare[0])[0] < worth(book)[0]):
            spare = dict.fromkeys(bare, f"a copy of a page of {book}")
        else:
            spare = {book: f"its pages are read from the single images in {singles[0].parent}"}
        found.unused |= spare
        measures = {path: own for path, own in measures.items() if path not in spare}
    return measures, copies


def is_line(path: Path, width: int, height: int, memory: Memory) -> bool:
    """By its shape, unless it is seen to be a card, a slip or a strip of pages."""
    if height < _LINE_HEIGHT / 2:
        return True
    if width <= (1.5 if height < _LINE_HEIGHT else 6) * height:
        return False
    with suppress(RegestaError):  # its reading says what is wrong
        return not memory("many lines", path, lambda: has_many_lines(read_grey(path)))
    return True
