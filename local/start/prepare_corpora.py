"""The public corpora of the starting model, from their checkouts to one form.

python -m local.start.prepare_corpora CHECKOUTS OUT

Scans are turned grey and reduced, and lines are written as plain PAGE. A file is named after its
hand and a number. Pages that OUT already has are left as they are.
"""

import argparse
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from lxml import etree

from local.generators.page_elements import add, empty_page
from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes, write_lines
from regesta.base.progress import progress
from regesta.corpus.fitting import lines_on_scan
from regesta.corpus.folder import list_files, parse_pages, read_files
from regesta.corpus.folds import spread
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.image.band import usual_spacing
from regesta.image.files import read_grey
from regesta.image.ink import check_ink, scale_to_ink

_SPACING = 56  # pixels a line
_JPEG = (cv2.IMWRITE_JPEG_QUALITY, 85)
_MODERN_SIGNS = str.maketrans("ꝑꝓꝗꝙħłđƀꝟẜſȩẏ⁊β", "ppqqhldbvssey&ß", "¶̶̾᷑")
_RAISED_LETTERS = str.maketrans("ͣͤͥͦͧͨͩͪͫͬͭͮͯᷤᷠ", "aeioucdhmrtvxsn")


@dataclass(frozen=True)
class Source:
    """`hand` finds the hand's name in a file's path, and files without one are left out."""

    name: str
    checkout: str
    hand: str
    most_pages: int = 1000  # of a hand


SOURCES = (
    Source("council", "htr_german_kurrent_model", r"testset_federal_minutes/.*docId_(\d+)"),
    Source("protocol", "FONDUE-DE-MSS-18", r"data/(ausfuhrlich)"),
    Source("stanford", "HN2021-Memorials_Jane_Lathrop_Stanford", r"data/.*/([^/]+)\.xml"),
    Source("spanish", "spanish", r"data/paris-bnf-([^/]+)"),
    Source("italian", "italian", r"data/(?!firenze)([^/]+)"),
    # The registers of Notre-Dame's chapter. The rest is in book hands, which no parish wrote.
    Source("latin", "latin", r"data/pierrefitte[^/]*-(ll-[^/]+)"),
    Source("fondue", "FONDUE-FR-MSS-18", r"data/([^/]+)", 20),
    Source("copiste", "Copiste-d-un-jour", r"alto/\D*(\d\d\d)", 6),
)


def modern_spelling(text: str) -> str:
    """Raised letters become plain ones, and the signs of abbreviation go.

    A tilde stays on the letters that bear one today. A line with any other sign loses its text.
    """
    text = text.translate(_MODERN_SIGNS).translate(_RAISED_LETTERS)
    text = unicodedata.normalize("NFKD", text.replace("º", "°"))
    text = unicodedata.normalize("NFC", re.sub("(?<![anoANO])\u0303", "", text))
    text = re.sub(r"\bJ(?=(?:ch|h[mnr]\w*|n|m|st)\b)", "I", text)  # Kurrent has one sign for both
    known = all(ord(letter) < 0x180 or letter in "’‘“”„—–" for letter in text)
    return text if known else ""


def _write_page(path: Path, lines: Sequence[Line], shape: Sequence[int], zoom: float) -> None:
    def points(shape: Points) -> str:
        return " ".join(f"{max(x * zoom, 0):.0f},{max(y * zoom, 0):.0f}" for x, y in shape)

    root, page = empty_page(path, shape)
    region = add(page, "TextRegion", id="r0")
    for number, line in enumerate(lines):
        element = add(region, "TextLine", id=f"l{number}")
        add(element, "Coords", points=points(line.polygon))
        add(element, "Baseline", points=points(line.baseline))
        add(add(element, "TextEquiv"), "Unicode").text = modern_spelling(" ".join(line.words))
    write_bytes(path, etree.tostring(root, encoding="UTF-8", xml_declaration=True))


def convert(page: Page, path: Path, corpus: Corpus) -> None:
    assert page.image is not None
    scan = read_grey(page.image, page.frame, page.size)
    scale_to_ink(page, scan, corpus)
    page.lines = lines_on_scan(page, scan.shape, corpus)
    check_ink(page, scan, corpus)
    lines = [line for line in page.lines if line.on_ink and line.polygon and line.baseline]
    if not lines:
        raise RegestaError(f"{page.source}: no line has both an outline and a baseline")
    tall = float(np.median([line.box()[3] - line.box()[1] for line in lines]))
    spacing = usual_spacing([np.array(sorted(line.baseline)) for line in lines]) or tall
    width, height = page.size or scan.shape[::-1]
    zoom = min(_SPACING / min(spacing, tall), scan.shape[1] / width)
    size = (round(width * zoom), round(height * zoom))
    reduced = cv2.resize(scan, size, interpolation=cv2.INTER_AREA)
    write_bytes(path.with_suffix(".jpg"), cv2.imencode(".jpg", reduced, _JPEG)[1].tobytes())
    _write_page(path, lines, reduced.shape, zoom)


def _with_images(source: Source, checkout: Path) -> Corpus:
    """Two corpora keep their scans in a folder that no export would."""
    files = [
        path
        for path in list_files(checkout)
        if re.search(source.hand, path.as_posix()) and "chocomufin" not in path.name
    ]
    scans = {p.stem: p for p in list_files(checkout) if p.suffix == ".jpg"}
    if all(path.suffix == ".xml" for path in files) or source.name == "council":
        corpus = Corpus()
        for path in (path for path in files if path.suffix == ".xml" and path.stem in scans):
            for page, _ in parse_pages(path, corpus)[1]:
                corpus.pages.append(replace(page, image=scans[path.stem]))
        return corpus
    return read_files(files)


def prepare(source: Source, checkouts: Path, out: Path) -> None:
    corpus = _with_images(source, checkouts / source.checkout)
    hands: dict[str, list[Page]] = {}
    for page in corpus.pages:
        hand = re.findall(source.hand, page.source.as_posix())[0]
        hands.setdefault(re.sub(r"[\W_]+", "-", hand).lower(), []).append(page)
    named = [
        (out / source.name / f"{source.name}-{hand}-{number:03d}.xml", page)
        for hand, pages in hands.items()
        for number, page in enumerate(spread(pages, source.most_pages), 1)
    ]
    for path, page in progress([pair for pair in named if not pair[0].exists()], "pages"):
        try:
            convert(page, path, corpus)
        except RegestaError as error:
            corpus.skip("page", error)
    skipped = Counter(item.kind for item in corpus.skipped)
    print(f"{source.name}: {len(named)} pages; left out: {dict(skipped)}", flush=True)
    for doubt, places in corpus.remarks.items():
        print(f"  {places[0]} and {len(places) - 1} more: {doubt}")
    write_lines(out / f"{source.name}-skipped.log", (item.reason for item in corpus.skipped))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkouts", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    for source in SOURCES:
        prepare(source, options.checkouts, options.out)


if __name__ == "__main__":
    main()
