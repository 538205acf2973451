"""Reading a corpus with whichever importer knows it, and checking its images."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.resources import local_module, local_modules
from regesta.config.corpus import ImportConfig
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.prepare import prepare
from regesta.image.files import read_grey
from regesta.store.location import is_output_folder
from regesta.store.training import checked_corpus, mark_untagged, restore_tags


def lines_on_scan(page: Page, shape: tuple[int, ...], corpus: Corpus) -> list[Line]:
    """The page's lines, without those that lie wholly off it."""
    width, height = page.size or shape[::-1]
    kept = []
    for line in page.lines:
        left, top, right, bottom = line.box()
        if right > 0 and bottom > 0 and left < width and top < height:
            kept.append(line)
        else:
            corpus.skip("line", f"{page.source}: line {line.id} lies outside the page")
    return kept


def _readable_lines(page: Page, corpus: Corpus) -> list[Line]:
    if page.image is not None:
        try:
            return lines_on_scan(page, read_grey(page.image, page.frame, page.size).shape, corpus)
        except RegestaError as error:
            corpus.skip("page", error)
            return []
    kept = []
    for line in page.lines:
        try:
            assert line.image is not None
            read_grey(line.image)
            kept.append(line)
        except RegestaError as error:
            corpus.skip("line", error)
    return kept


def _read_folder(path: Path, config: ImportConfig) -> Corpus:
    files, name = list_files(path), config.importer
    if name == "auto":
        importer = next((m for m in local_modules("importers") if m.recognises(files)), None)
    else:
        importer = local_module("importers", name)
    corpus: Corpus = importer.read(files) if importer else read_files(files)
    restore_tags(corpus, path)
    return corpus


def read_transcripts(path: Path, config: ImportConfig) -> Corpus:
    """No image is opened. Of the output of `transcribe`, only what a person checked is taken."""
    return checked_corpus(path) if is_output_folder(path) else _read_folder(path, config)


def read_corpus(path: Path, config: ImportConfig) -> Corpus:
    corpus = read_transcripts(path, config)
    for page in corpus.pages:
        page.lines = _readable_lines(page, corpus)
    corpus.pages = [page for page in corpus.pages if page.lines]
    prepare(corpus, config)
    mark_untagged(corpus)
    return corpus


def require_text(corpus: Corpus, path: Path) -> None:
    if not any(line.words for page in corpus.pages for line in page.lines):
        cause = (
            corpus.skipped[0].reason
            if corpus.skipped
            else "no PAGE, ALTO or .gt.txt files were found"
        )
        raise RegestaError(f"{path}: no transcribed line can be used: {cause}")
