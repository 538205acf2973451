"""What training takes from a store: the lines that a person checked."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus, Line, Page
from regesta.export.xml_pages import Sheet
from regesta.page.transcript import Scan, Transcript, to_json
from regesta.page.turning import as_in_files
from regesta.store import scans, views
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store


def _checked_page(transcript: Transcript, scan: Scan) -> Page:
    written = transcript.written_lines(scan.page)
    types = Sheet(scan, written, "", transcript.continues).line_types()
    lines = []
    for read, kind in zip(written, types, strict=True):
        if (read.checked or transcript.checked) and not read.typed:
            words = read.words if read.checked else []
            labels = [word.label for word in words]
            line = Line(read.id, [word.text for word in words], region=read.region)
            line.labels = labels if set(labels) - {NO_LABEL} else None
            line.polygon = [(x, y) for x, y in read.polygon]
            line.baseline = [(x, y) for x, y in read.baseline]
            line.record = "" if read.role else str(read.record)
            line.region_type, line.line_type = read.column, kind
            line.column = "" if read.role else read.column  # a column, whatever its name
            lines.append(line)
    image = Path(scan.image)
    page = Page(scan.page, lines, image, image, scan.frame, (scan.size[0], scan.size[1]))
    page.regions, page.ordered, page.is_right_half = scan.regions, True, bool(scan.right_of)
    # Text that was typed into an empty cell stands for a line that nobody drew.
    page.complete = transcript.checked and len(transcript.scans) == 1 and len(lines) == len(written)
    return page


def _checked_pages(folder: Path, corpus: Corpus) -> Iterator[Page]:
    with open_store(folder, to_read=True) as store:
        views.take_in_edits(store)
        files = InputFiles(store)
        for stored in store.pages():
            if store.is_corrected(stored.id):
                try:
                    transcript = as_in_files(store.named(scans.on_todays_scan(files, stored)))
                except RegestaError as error:
                    corpus.skip("page", error)
                    continue
                pages = (_checked_page(transcript, scan) for scan in transcript.scans)
                yield from (page for page in pages if page.lines)
        files.save()


def checked_corpus(folder: Path) -> Corpus:
    """Of an output folder: what a person checked, and nothing that was only read."""
    corpus = Corpus()
    corpus.pages = list(_checked_pages(folder, corpus))
    if not corpus.pages and not corpus.skipped:
        raise RegestaError(
            f"{folder}: nothing has been checked yet; check a few pages with regesta review"
        )
    return corpus


def checked_digest(folder: Path) -> str:
    """Changes with what was checked, and with nothing else in the folder."""

    def described(page: Page) -> bytes:
        lines = [replace(line, column="") for line in page.lines]  # it repeats the region's type
        return to_json([page.name, str(page.image), page.complete, lines]).encode()

    return digest(" ".join(digest(described(p)) for p in _checked_pages(folder, Corpus())).encode())
