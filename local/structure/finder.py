"""python -m local.structure.finder WORK --init MODEL --fonts FONTS --pages CORPUS...

Trains a model's line finder further, on generated books and real pages, and writes WORK/finder.npz.
The books show it what real corpora lack: writing that shows through, forms, small cells and rulers.
A run that was stopped goes on where it was.
"""

import argparse
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()

import numpy as np  # noqa: E402

from local.generators.pages.book import Book  # noqa: E402
from local.generators.pages.forms import ORNAMENT  # noqa: E402
from local.generators.pages.hands import Sources  # noqa: E402
from local.structure.options import book_parser, book_sources, held_out_pages  # noqa: E402
from regesta.base.arrays import Array  # noqa: E402
from regesta.base.errors import run_command  # noqa: E402
from regesta.base.files import write_bytes  # noqa: E402
from regesta.base.progress import progress  # noqa: E402
from regesta.corpus.folder import list_files, read_files  # noqa: E402
from regesta.corpus.folds import spread  # noqa: E402
from regesta.corpus.model import Page  # noqa: E402
from regesta.image.pages import read_page  # noqa: E402
from regesta.nnet.checkpoint import Checkpoint  # noqa: E402
from regesta.nnet.crops import DrawnPage  # noqa: E402
from regesta.nnet.devices import use_threads  # noqa: E402
from regesta.nnet.finder import Finder  # noqa: E402
from regesta.nnet.fit_finder import learn_lines  # noqa: E402
from regesta.nnet.learner import Course  # noqa: E402
from regesta.packed import FINDER, find_model  # noqa: E402

_UNIT = 28  # pixels between the lines of a generated scan
_PAGES_A_CORPUS = 300
_BOOKS_SHARE = 0.5


def _options() -> argparse.Namespace:
    parser = book_parser(__doc__)
    parser.add_argument("--init", type=Path, required=True, help="a model")
    parser.add_argument("--pages", type=Path, nargs="*", default=[], help="with all lines drawn")
    parser.add_argument("--books", type=int, default=560, help="one scan of each is made")
    parser.add_argument("--steps", type=int, default=12_000)
    parser.add_argument("--rate", type=float, default=0.0015)
    return parser.parse_args()


def _generated(seed: int, sources: Sources) -> DrawnPage:
    scan = next(Book(seed, sources, _UNIT).scans())
    baselines = [line.baseline for line in scan.truth.lines if line.text != ORNAMENT]
    return DrawnPage.with_spacing(scan.pixels, baselines, scan.pixels.shape[::-1], _UNIT)


def _real(page: Page) -> DrawnPage:
    scan, size = read_page(page)
    return DrawnPage.of(scan, page.lines, size)


def _kept(path: Path, make: Callable[[], DrawnPage]) -> DrawnPage:
    """`path` is a cache of this machine's own making."""
    if not path.exists():
        write_bytes(path, pickle.dumps(make()))
    page: DrawnPage = pickle.loads(path.read_bytes())
    return page


def _chances(pages: list[DrawnPage], share: float) -> Array:
    """A page with many lines is shown more, but not in proportion."""
    weights = np.sqrt([1 + len(page.baselines) for page in pages])
    return np.asarray(share * weights / weights.sum())


def main() -> None:
    options = _options()
    use_threads(1)
    cache, held_out, sources = (
        options.work / "pages",
        held_out_pages(options),
        book_sources(options),
    )
    corpora = (read_files(list_files(folder)).pages for folder in options.pages)
    usable = ([p for p in own if p.complete and p.name not in held_out] for own in corpora)
    chosen = [page for own in usable for page in spread(own, _PAGES_A_CORPUS)]
    real = [_kept(cache / f"{p.name}.pickle", partial(_real, p)) for p in progress(chosen, "pages")]
    seeds = range(options.seed << 20, (options.seed << 20) + options.books)
    books = [
        _kept(cache / f"book {seed}.pickle", partial(_generated, seed, sources))
        for seed in progress(seeds, "books")
    ]
    chances = np.append(_chances(books, _BOOKS_SHARE), _chances(real, 1 - _BOOKS_SHARE))
    start = Finder.load(find_model(options.init) / FINDER)
    checkpoint = Checkpoint(options.work / "checkpoint.npz", str(sorted(vars(options).items())))
    course = Course(options.steps, options.rate, options.seed, 0.0)
    finder = learn_lines(start, [*books, *real], chances, 1.0, course, checkpoint)
    finder.save(options.work / FINDER)


if __name__ == "__main__":
    raise SystemExit(run_command(main))
