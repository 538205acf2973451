"""Line F1 and time from bare scans, beside kraken's stock line finder.

python -m bench.finder MODEL CORPUS [--pages N] [--zoom 0.5 1 2] [--drawn] [--kraken PROGRAM]

The pages are the corpus's last sixth, which `regesta train` tests on.
"""

import argparse
import gc
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

from regesta.launch.threads import keep_freed_memory, limit_threads

limit_threads()

import cv2  # noqa: E402

from bench.memory import peak_megabytes  # noqa: E402
from bench.truth import true_pages  # noqa: E402
from regesta.app.page_reader import PageReader  # noqa: E402
from regesta.corpus.folder import read_files  # noqa: E402
from regesta.corpus.model import Line, Page  # noqa: E402
from regesta.corpus.order import level  # noqa: E402
from regesta.image.pages import read_page  # noqa: E402
from regesta.packed import find_model  # noqa: E402
from regesta.score.layout import ScanCounts, match_lines  # noqa: E402


def _is_omitted_text(line: Line, true: Sequence[Line]) -> bool:
    """By rule: it reads as three letters or digits, and its middle lies in no true line."""
    left, _, right, _ = line.box()
    x, y = (left + right) / 2, level(line)
    inside = any(a < x < c and b < y < d for a, b, c, d in map(Line.box, true))
    return not inside and sum(map(str.isalnum, "".join(line.words))) >= 3


def _read(
    reader: PageReader, page: Page, zoom: float, drawn: bool = False
) -> tuple[list[Line], float]:
    """The lines in the page's coordinates, and the processor time, loading the scan included."""
    began = time.process_time()
    scan, size = read_page(page)
    if zoom != 1:
        scan = cv2.resize(scan, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    read = reader.read_scan(
        deepcopy(page) if drawn else replace(page, lines=[], size=None), scan
    ).lines
    scale = 1 if drawn else size[0] / scan.shape[1]
    found = [
        Line(n.id, n.text.split(), baseline=[(scale * x, scale * y) for x, y in n.baseline])
        for n in read
    ]
    return found, time.process_time() - began


def _kraken(program: str, page: Page) -> tuple[list[Line], float]:
    """Its time includes loading its model, as it does for anyone who runs the command."""
    assert page.image
    with tempfile.TemporaryDirectory() as folder:
        image, out = Path(folder, page.image.name), Path(folder, f"{page.image.stem}.xml")
        image.symlink_to(page.image.resolve())
        before = os.times()
        subprocess.run(
            [program, "-x", "-i", image, out, "segment", "-bl"], check=True, capture_output=True
        )
        after = os.times()
        return read_files([out]).pages[0].lines, sum(after[2:4]) - sum(before[2:4])


def _report(name: str, pages: Sequence[Page], results: Sequence[tuple[list[Line], float]]) -> None:
    counts, lenient = ScanCounts(), ScanCounts()
    for page, (found, _) in zip(pages, results, strict=True):
        counts.add_lines(page.lines, found)
        matched = {index for _, index in match_lines(page.lines, found)}
        kept = [
            n for i, n in enumerate(found) if i in matched or not _is_omitted_text(n, page.lines)
        ]
        lenient.add_lines(page.lines, kept)
    seconds = sum(spent for _, spent in results) / len(pages)
    print(
        f"{name}: line F1 {counts.figures()['line_f1']:.1f}, "
        f"{lenient.figures()['line_f1']:.1f} without omitted text; "
        f"{100 * counts.matched_lines / counts.true_lines:.1f}% found; {seconds:.2f} s a page"
        + (f"; CER {counts.figures()['cer']:.1f}" if name != "kraken" else ""),
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--pages", type=int, help="only so many of the last pages")
    parser.add_argument("--zoom", type=float, nargs="*", default=[1.0])
    parser.add_argument("--kraken", help="the program, from an environment of its own")
    parser.add_argument("--drawn", action="store_true", help="read the drawn lines too")
    options = parser.parse_args()
    pages = true_pages(options.corpus)
    pages = pages[-(options.pages or max(1, round(len(pages) / 6))) :]
    reader = PageReader(find_model(options.model))
    keep_freed_memory()  # as a job of `regesta transcribe` does
    gc.freeze()
    _read(reader, pages[0], 1, not options.zoom)  # loads the networks and the compiled search
    if options.drawn:
        _report("Regesta, lines drawn", pages, [_read(reader, page, 1, True) for page in pages])
    for zoom in options.zoom:
        _report(f"Regesta, size {zoom:g}", pages, [_read(reader, page, zoom) for page in pages])
    print(f"{len(pages)} pages; peak memory {peak_megabytes()} MB")
    if options.kraken:
        _report("kraken", pages, [_kraken(options.kraken, page) for page in pages])


if __name__ == "__main__":
    main()
