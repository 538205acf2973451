"""Reading a corpus with whichever importer knows it, and checking its images."""

import atexit
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.resources import local_module, local_modules
from regesta.config.corpus import ImportConfig
from regesta.corpus.accounting import account_for, name_as_the_user_knows, unused_files
from regesta.corpus.archives import is_archive, with_archives_unpacked
from regesta.corpus.direction import is_right_to_left
from regesta.corpus.findings import choose_by_status, findings
from regesta.corpus.fitting import lines_on_scan, remark_on_shapes
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.prepare import prepare
from regesta.image.files import read_grey
from regesta.image.ink import check_ink, scale_to_ink
from regesta.store.location import is_output_folder
from regesta.store.lost_tags import mark_untagged, restore_tags
from regesta.store.training import checked_corpus

_REASONS_SHOWN = 20


def _readable_lines(page: Page, corpus: Corpus) -> list[Line]:
    if page.image is not None:
        try:
            scan = read_grey(page.image, page.frame, page.size)
            scale_to_ink(page, scan, corpus)
            page = replace(page, lines=lines_on_scan(page, scan.shape, corpus))
            check_ink(page, scan, corpus)
            remark_on_shapes(page, corpus, corpus.right_to_left)
            return page.lines
        except RegestaError as error:
            corpus.skip("page", error)
            if not str(error).startswith(str(page.source)):
                corpus.unused.setdefault(page.source, "its image cannot be read")
            return []
    kept = []
    for line in page.lines:
        try:
            assert line.image is not None
            height, width = read_grey(line.image).shape
            if height > 3 * width and len("".join(line.words)) > 3:
                corpus.remark(
                    "a line image is far higher than wide; is it turned?", str(line.image)
                )
            kept.append(line)
        except RegestaError as error:
            corpus.skip("line", error)
    return kept


def _scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix="regesta-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _read_files(files: list[Path], config: ImportConfig, corpus: Corpus) -> None:
    if config.importer == "auto":
        importer = next((m for m in local_modules("importers") if m.recognises(files)), None)
    else:
        importer = local_module("importers", config.importer)
    if importer is None:
        read_files(files, config, corpus)
        return
    found: Corpus = importer.read(files)
    corpus.pages, corpus.notes, corpus.used = found.pages, found.notes, found.used
    corpus.skipped += found.skipped


def _read_folder(path: Path, config: ImportConfig, unpack_into: Path | None) -> Corpus:
    files, corpus = list_files(path), Corpus()
    corpus.file_count = len(files)
    if any(map(is_archive, files)):
        files = with_archives_unpacked(files, unpack_into or _scratch_folder(), corpus)
        corpus.file_count += sum(not set(f.parents).isdisjoint(corpus.archives) for f in files)
    _read_files(files, config, corpus)
    used = [page.source for page in corpus.pages]
    for page in corpus.pages:
        used += filter(None, [page.image, *(line.image for line in page.lines)])
        if page.image and not page.lines:
            corpus.skip("page", f"{page.source}: the page has no lines; draw and transcribe them")
    choose_by_status(corpus, config)
    account_for(files, used, corpus)
    name_as_the_user_knows(corpus)
    restore_tags(corpus, path)
    return corpus


def read_transcripts(path: Path, config: ImportConfig, unpack_into: Path | None = None) -> Corpus:
    """No image is read. Of the output of `transcribe`, only what a person checked is taken.

    ZIP files are unpacked below `unpack_into`, or else into a folder that lasts as this process.
    """
    if is_output_folder(path):
        return checked_corpus(path)
    return _read_folder(path, config, unpack_into)


def read_corpus(path: Path, config: ImportConfig, unpack_into: Path | None = None) -> Corpus:
    corpus = read_transcripts(path, config, unpack_into)
    words = (word for page in corpus.pages for line in page.lines for word in line.words)
    if config.direction == "auto" and is_right_to_left(words):
        config = replace(config, direction="rtl")
    corpus.right_to_left = config.direction == "rtl"
    for page in corpus.pages:
        page.lines = _readable_lines(page, corpus)
    corpus.pages = [page for page in corpus.pages if page.lines]
    prepare(corpus, config)
    mark_untagged(corpus)
    name_as_the_user_knows(corpus)
    corpus.notes += findings(corpus, config)
    return corpus


def leave_out_lines_off_ink(corpus: Corpus) -> None:
    for page in corpus.pages:
        for line in (line for line in page.lines if not line.on_ink):
            corpus.skip("line", f"{page.source}: line {line.id} does not lie on ink")
        page.lines = [line for line in page.lines if line.on_ink]


def require_text(corpus: Corpus, path: Path) -> None:
    if not any(line.words for page in corpus.pages for line in page.lines):
        reasons = [item.reason for item in corpus.skipped]
        none_found = [] if reasons else ["no PAGE, ALTO or .gt.txt files were found"]
        reasons = [*none_found, *reasons, *unused_files(corpus)]
        more = [f"and {len(reasons) - _REASONS_SHOWN} more"] if reasons[_REASONS_SHOWN:] else []
        cause = "\n  ".join([*reasons[:_REASONS_SHOWN], *more])
        raise RegestaError(f"{path}: no transcribed line can be used: {cause}")
