"""Lines that another recogniser has read, as model-labelled lines to train on."""

from pathlib import Path

from regesta.app.sources import Source
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.config.image import LineConfig
from regesta.corpus.direction import swapped
from regesta.corpus.fitting import lines_on_scan
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus, Line
from regesta.image.ink import check_ink, scale_to_ink
from regesta.image.normalise import normalise_scan
from regesta.image.pages import read_page


def given_lines(source: Source, config: LineConfig) -> list[tuple[str, Array]]:
    """The text and the image of each line of a PAGE or ALTO page that has text and lies on ink."""
    path, corpus = Path(source.files[0]), Corpus()
    if source.kind != "xml":
        raise RegestaError(f"{path}: keep_text needs a PAGE or ALTO file with this scan's text")
    page = parse_pages(path, corpus)[1][source.index][0]
    page.image, page.frame = Path(source.images[0]), source.frame
    scan, size = read_page(page, config.channel)
    scale_to_ink(page, scan, corpus)
    page.lines = sorted(lines_on_scan(page, scan.shape, corpus), key=Line.box)
    check_ink(page, scan, corpus)
    if not any(line.words and line.on_ink for line in page.lines):
        raise RegestaError(f"{path}: none of its lines has text and lies on ink")
    return [
        (" ".join(swapped(line.words) if config.direction == "rtl" else line.words), normal.image)
        for line, normal in zip(
            page.lines, normalise_scan(scan, page.lines, size, config), strict=True
        )
        if line.words and line.on_ink
    ]
