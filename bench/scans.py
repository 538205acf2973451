"""`regesta transcribe` on a recipe's held-out pages: bare scans against drawn lines, and search."""

import argparse
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import regesta
from bench.search import search_figures
from bench.truth import true_pages
from regesta.app.folder import stored_pages
from regesta.base.files import read_json, write_bytes
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.model import Line, Page
from regesta.corpus.prepare import make_id, prepare_page
from regesta.export.fields import fields
from regesta.export.xml_pages import Sheet, page_tree, serialised
from regesta.image.files import describe_image
from regesta.page.transcript import ReadLine, Scan
from regesta.score.align import character_errors
from regesta.score.layout import match_lines


def transcribed(model: Path, inputs: Sequence[Path], out: Path) -> dict[str, list[ReadLine]]:
    started = time.perf_counter()
    result = regesta.transcribe(model, inputs, out, nj=1)
    if result.pages:
        print(
            f"{out.name}: {(time.perf_counter() - started) / result.pages:.1f} s a page on one core"
        )
    return {t.scans[0].page: t.lines for t in stored_pages(out)}


def line_figures(name: str, pages: Sequence[Page], read: dict[str, list[ReadLine]]) -> None:
    """A missed line counts as deleted and a surplus one as inserted."""
    matched = lines = errors = extra = letters = 0
    for page in pages:
        found, texts = read[page.source.stem], [" ".join(line.words) for line in page.lines]
        pairs = dict(
            match_lines(
                page.lines, [Line("", polygon=n.polygon, baseline=n.baseline) for n in found]
            )
        )
        matched = matched + len(pairs)
        lines = lines + len(found) + len(texts)
        letters = letters + len("".join(texts))
        errors += sum(
            character_errors(text, found[pairs[i]].text if i in pairs else "")
            for i, text in enumerate(texts)
        )
        extra += sum(len(line.text) for j, line in enumerate(found) if j not in pairs.values())
    print(
        f"{name}: line F1 {200 * matched / lines:.1f}, CER "
        f"{100 * (errors + extra) / letters:.2f}, of which surplus lines "
        f"{100 * extra / letters:.2f}"
    )


def confidence_figures(pages: Sequence[Page], read: dict[str, list[ReadLine]]) -> None:
    judged = []
    for page in pages:
        truth = {
            line.id: list(zip(line.words, line.labels or (), strict=False)) for line in page.lines
        }
        for line in read[page.source.stem]:
            for item in fields([line]):
                judged.append(
                    (
                        item.confidence,
                        item.text == " ".join(w for w, n in truth[line.id] if n == item.label),
                    )
                )
    scores, right = np.array(sorted(judged, key=lambda pair: -pair[0])).T
    differences = np.subtract.outer(scores[right > 0], scores[right == 0])
    print(
        f"{len(right)} fields, area under the ROC curve {(np.sign(differences).mean() + 1) / 2:.3f}"
    )
    print(
        f"mean confidence {scores.mean():.2f}; precision by share kept:",
        *(
            f"{k}%: {100 * right[: len(right) * k // 100].mean():.1f}"
            for k in (100, 90, 80, 70, 60, 50, 25)
        ),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpus", "work", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument(
        "--part", default="test", help="of fold 0; Saint Gall has scans of valid only"
    )
    parser.add_argument("--search", metavar="CLASS")
    options = parser.parse_args()
    model = options.work / "exp/model"
    settings = Settings(read_json(options.work / "exp/log/settings.json"))
    held = set(map(make_id, DataDir.read(options.work / "data/folds/fold0" / options.part).pages()))
    pages = [page for page in true_pages(options.corpus) if make_id(page.name) in held]
    scans, drawn = [page.image for page in pages if page.image], []
    for page, image in zip(pages, scans, strict=True):
        prepare_page(page, settings.get(ImportConfig))
        drawn.append(page.source)
        if page.source.suffix == ".svg":
            drawn[-1] = options.out / "outlines" / f"{page.name}.xml"
            shapes = [
                ReadLine(page.name, n.id, i, "", n.polygon, [], [])
                for i, n in enumerate(page.lines)
            ]
            scan = Scan(page.name, "", describe_image(image)[:2])
            write_bytes(drawn[-1], serialised(page_tree(Sheet(scan, shapes, str(image.resolve())))))
    read = transcribed(model, drawn, options.out / "drawn")
    line_figures("drawn lines", pages, read)
    line_figures("bare scans", pages, transcribed(model, scans, options.out / "bare"))
    if options.search:
        confidence_figures(pages, read)
        search_figures(pages, read, options.out / "drawn", options.search)


if __name__ == "__main__":
    main()
