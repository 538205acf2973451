"""Finding the pages in an export: PAGE, ALTO, and line images with `.gt.txt`."""

import os
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError, describe
from regesta.base.text import natural_key, read_text, split_words, with_plain_break
from regesta.config.corpus import TagConfig
from regesta.corpus import xml
from regesta.corpus.alto import read_alto
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.page_xml import read_page_xml
from regesta.corpus.pairing import Description, ImageFinder, one_a_scan
from regesta.corpus.scan_files import is_image as is_image

TRANSCRIPT_SUFFIX = ".gt.txt"
_READERS = {"PcGts": read_page_xml, "alto": read_alto}
_ABOUT_PAGES = ("mets", "trpDocMetadata", "trpDoc", "metadata")
_LINES_A_PAGE = 25  # for line images whose names do not tell their page


class NoPages(RegestaError):
    """An XML file of another kind than PAGE and ALTO."""


def list_files(root: Path) -> list[Path]:
    """Every file below a folder, in natural order, without the litter of operating systems."""
    if not root.exists():
        raise RegestaError(f"{root}: no such file or folder")
    if root.is_file():
        return [root]
    files, visited = [], set()

    def unreadable(error: OSError) -> None:
        files.append(Path(error.filename))  # so that it is reported

    for folder, folders, names in os.walk(root, onerror=unreadable, followlinks=True):
        fresh = os.path.realpath(folder) not in visited
        visited.add(os.path.realpath(folder))
        folders[:] = sorted(
            name for name in folders if fresh and name[0] != "." and name != "__MACOSX"
        )
        files += [Path(folder, name) for name in names if fresh and name[0] != "."]
    return sorted(files, key=lambda path: natural_key(str(path)))


def parse_pages(
    path: Path, corpus: Corpus, tags: TagConfig | None = None
) -> tuple[xml.Element, list[tuple[Page, str]]]:
    """The root, and the pages with the names that they give their images."""
    root = xml.parse_xml(path)
    reader = _READERS.get(xml.name(root))
    try:
        return root, reader(path, root, corpus, tags) if reader else []
    except ValueError as error:
        raise RegestaError(f"{path}: {error}") from None


def _frame(page: Page, root: xml.Element, stated: str, finder: ImageFinder) -> int:
    assert page.image is not None
    numbers = (xml.attribute(element, "PHYSICAL_IMG_NR") for element in root.iter("{*}Page"))
    try:
        return finder.frame(page.source, page.image, stated, int(next(numbers, 0) or 0))
    except ValueError as error:
        raise RegestaError(f"{page.source}: {error}") from None


def read_xml(
    path: Path, finder: ImageFinder, corpus: Corpus, tags: TagConfig | None = None
) -> list[tuple[str, Page]]:
    root, found = parse_pages(path, corpus, tags)
    if not found:
        reason = f"XML of the kind <{xml.name(root)}>, which is neither PAGE nor ALTO"
        if xml.name(root) not in _ABOUT_PAGES:
            raise NoPages(f"{path}: {reason}; export the pages as one of them")
        corpus.unused[path] = reason
    one_image = len({stated for _, stated in found}) == 1
    for index, (page, stated) in enumerate(found):
        page.image = finder.find(path, path.stem if one_image else "", stated)
        if page.image is None:
            raise RegestaError(
                f"{path}: its image is missing: no {stated or path.stem} beside it, one level up "
                "or in images/"
            )
        named = finder.find(path, "", stated) if Path(stated).stem != page.image.stem else None
        if named and named != page.image and named.parent == page.image.parent:
            corpus.remark(
                "a file names another image than the one of its own name, which is taken", str(path)
            )
        frames = finder.frames(page.image)
        if len(found) == 1:
            page.frame = _frame(page, root, stated, finder)
        elif one_image and len(frames) < len(found):
            raise RegestaError(f"{path}: has {len(found)} pages, but {page.image} {len(frames)}")
        else:
            page.name, page.frame = f"{page.name}_{index + 1}", frames[index if one_image else 0]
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
            words = split_words(with_plain_break(read_text(path)))
            groups[path.parent, line_prefix(stem)].append(Line(stem, words, image=image))
            corpus.used.add(path)
        except (RegestaError, OSError) as error:
            corpus.skip("line", describe(error))
    if len(groups) < 3 or len(groups) > len(transcripts) / 2:
        lines = [(folder, line) for (folder, _), group in groups.items() for line in group]
        size, groups = min(_LINES_A_PAGE, max(1, len(lines) // 8)), defaultdict(list)
        for index, (folder, line) in enumerate(lines):
            groups[folder, f"{folder.name}_{index // size + 1}"].append(line)
    return [
        Page(name or folder.name, lines, folder, ordered=True)
        for (folder, name), lines in groups.items()
    ]


def read_files(
    files: Sequence[Path], tags: TagConfig | None = None, corpus: Corpus | None = None
) -> Corpus:
    corpus = corpus or Corpus()
    finder, pages = ImageFinder(corpus.archives), {}
    for path in filter(xml.is_xml, files):
        try:
            for index, (kind, page) in enumerate(read_xml(path, finder, corpus, tags)):
                assert page.image is not None
                worth = any(n.words for n in page.lines), any(n.labels for n in page.lines)
                pages[Description(path, index, kind, page.name, page.image, page.frame, worth)] = (
                    page
                )
        except NoPages as error:
            corpus.skip("file", error)
        except (RegestaError, OSError) as error:
            reason = describe(error)
            corpus.skip("page", reason if reason.startswith(str(path)) else f"{path}: {reason}")
    corpus.pages = [pages[description] for description in one_a_scan(list(pages), corpus)]
    transcripts = [path for path in files if path.name.lower().endswith(TRANSCRIPT_SUFFIX)]
    corpus.pages += _line_pages(transcripts, finder, corpus)
    return corpus
