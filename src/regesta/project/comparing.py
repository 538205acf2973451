"""How well two models read the lines that a person checked."""

from collections.abc import Iterator
from pathlib import Path

from regesta.app.page_reader import PageReader
from regesta.base.errors import RegestaError
from regesta.corpus.model import Line
from regesta.export.pictures import pixels_at_size
from regesta.packed import find_model
from regesta.page.transcript import ReadLine, Scan
from regesta.score.align import character_errors
from regesta.store.opening import open_store

_MOST_PAGES, _LINES_A_PAGE = 8, 25


def _sample(tables: Path) -> Iterator[tuple[Scan, list[ReadLine], list[ReadLine]]]:
    """Scans from all over the volume, each with its lines and some of its checked ones."""
    with open_store(tables) as store:
        pages = [page.id for page in store.pages() if store.is_corrected(page.id)]
        transcripts = [store.transcript(page) for page in pages[:: len(pages) // _MOST_PAGES + 1]]
    for transcript in transcripts:
        for scan in transcript.scans:
            lines = [line for line in transcript.written_lines(scan.page) if not line.typed]
            checked = [line for line in lines if line.checked and line.words and line.baseline]
            if checked:
                yield scan, lines, checked[:: len(checked) // _LINES_A_PAGE + 1]


def wrong_letters(tables: Path, model: Path) -> tuple[float | None, int]:
    """The percentage of wrong characters, or None if no line can be read; and the lines."""
    reader = PageReader(find_model(model))
    errors = letters = count = 0
    for scan, lines, checked in _sample(tables):
        try:
            pixels = pixels_at_size(scan)
        except RegestaError:
            continue  # the training has named this page
        shapes = [Line(line.id, polygon=line.polygon, baseline=line.baseline) for line in lines]
        for line in checked:
            read = reader.read_line(pixels, line.baseline, shapes, line.column)
            errors += character_errors(line.text, read.text)
            letters, count = letters + len(line.text), count + 1
    return (100 * errors / letters if letters else None), count
