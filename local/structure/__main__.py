"""python -m local.structure WORK --fonts FONTS --hands CORPUS... --notaries MIXED

Trains the marker and then the sequence model, and writes WORK/structure.npz. A run that was stopped
goes on where it was.
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()
# Every size of scan has its own compiled convolutions, and there are more than these caches hold.
os.environ["ONEDNN_PRIMITIVE_CACHE_CAPACITY"] = os.environ["LRU_CACHE_CAPACITY"] = "12000"

import torch  # noqa: E402

from local.generators.pages.book import TrueScan  # noqa: E402
from local.generators.pages.grids import read_grids  # noqa: E402
from local.structure.fit_marker import fit_marker  # noqa: E402
from local.structure.fit_sequence import fit_sequence, kept_cases  # noqa: E402
from local.structure.library import SCANS_A_BOOK, Library, notaries_pages  # noqa: E402
from local.structure.ribbons import ribbon_hands  # noqa: E402
from regesta.base.digests import digest  # noqa: E402
from regesta.base.errors import run_command  # noqa: E402
from regesta.base.progress import progress  # noqa: E402
from regesta.base.text import read_text  # noqa: E402
from regesta.nnet.checkpoint import Checkpoint  # noqa: E402
from regesta.nnet.devices import use_threads  # noqa: E402
from regesta.nnet.learner import Course  # noqa: E402
from regesta.nnet.marker import Marker  # noqa: E402
from regesta.nnet.structure import Structure  # noqa: E402
from regesta.packed import STRUCTURE  # noqa: E402

_SEQUENCE_RATE = 0.004


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--fonts", type=Path, required=True)
    parser.add_argument("--hands", type=Path, nargs="*", default=[], help="to cut writing from")
    parser.add_argument("--notaries", type=Path, help="the mixed registers")
    parser.add_argument("--grids", type=Path, help="PAGE files of tables, for their columns")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="lists of pages")
    parser.add_argument("--init", type=Path, help="a structure.npz whose marker is trained further")
    parser.add_argument("--seed", type=int, default=0, help="another one gives other books")
    parser.add_argument("--marker-steps", type=int, default=3000)
    parser.add_argument("--marker-rate", type=float, default=0.003)
    parser.add_argument("--books", type=int, default=1000, help="for the sequence model")
    parser.add_argument("--sequence-steps", type=int, default=3000)
    return parser.parse_args()


def main() -> None:
    options = _options()
    work, seed, key = options.work, options.seed, str(sorted(vars(options).items()))
    use_threads(1)
    held_out = {name for path in options.held_out for name in read_text(path).split()}
    grids = read_grids(options.grids) if options.grids else []
    sources = ribbon_hands(work / "ribbons.npz", options.fonts, options.hands, held_out)
    library = Library(work / "books", replace(sources, grids=grids))
    real = notaries_pages(options.notaries, held_out) if options.notaries else []

    torch.manual_seed(seed)
    marker = Structure.load(options.init).marker if options.init else Marker()
    course = Course(options.marker_steps, options.marker_rate, seed, 1.0)
    marker = fit_marker(marker, library, real, course, Checkpoint(work / "marker.npz", key))

    def scans(number: int) -> Iterator[TrueScan]:
        yield from library.book(seed, number)

    kept = work / "cases" / digest(key.encode())  # they hold this marker's verdicts
    books = [
        kept_cases(kept / f"{number}.pickle", scans(number), marker, number)
        for number in progress(range(options.books), "books")
    ]
    cases = kept_cases(kept / "real.pickle", real, marker, seed)
    books += 2 * [cases[n : n + SCANS_A_BOOK] for n in range(0, len(cases), SCANS_A_BOOK)]
    course = Course(options.sequence_steps, _SEQUENCE_RATE, seed, 1.0)
    sequence = fit_sequence(books, course, Checkpoint(work / "sequence.npz", key))
    Structure(marker, sequence).save(work / STRUCTURE)


if __name__ == "__main__":
    raise SystemExit(run_command(main))
