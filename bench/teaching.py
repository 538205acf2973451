"""Entry F1 on a book's other scans, before and after the records of some have been corrected.

python -m bench.teaching MODEL --boxes BOXES.tsv SCANS --books PATTERN...
python -m bench.teaching MODEL --generated COUNT FONTS

A pattern such as "abaran-*" names the scans of one book, and each in turn is the first of those
that are corrected. The truth stands in for the person: it moves the found lines into their entries,
and changes nothing else. Only the form is learned, and no network.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fnmatch import filter as matching
from functools import partial
from itertools import islice
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()

from bench.boxes import Boxes, box_of, entries_of, read_boxes  # noqa: E402
from bench.entries import figures  # noqa: E402
from local.generators.pages.book import Book, TrueScan  # noqa: E402
from local.generators.pages.hands import Sources  # noqa: E402
from local.generators.ruled import Hands  # noqa: E402
from regesta.app.entry_reader import EntryReader, Look  # noqa: E402
from regesta.app.page_reader import PageReader  # noqa: E402
from regesta.base.arrays import Array  # noqa: E402
from regesta.corpus.model import ASIDE, Line, Page  # noqa: E402
from regesta.entries.form import Form  # noqa: E402
from regesta.entries.learning import learn_form  # noqa: E402
from regesta.entries.sheet import Sheet  # noqa: E402
from regesta.image.pages import read_scan  # noqa: E402
from regesta.layout.ink import outlined  # noqa: E402
from regesta.packed import find_model  # noqa: E402
from regesta.page.transcript import Scan  # noqa: E402
from regesta.score.layout import right_entries, true_entries  # noqa: E402

_CORRECTED = 2  # scans, or one less than the book has
_FIRST_SEED = 9 << 20  # of generated books; training had none of these
_SCANS_A_BOOK, _UNIT = 5, 32

Truth = Callable[[Sequence[Line]], Sequence[object]]  # each line's entry, or None


@dataclass
class Case:
    look: Look
    truth: Truth
    entries: int


def _in_boxes(boxes: Boxes, size: tuple[float, float], lines: Sequence[Line]) -> list[int | None]:
    places, entries = (box_of(line, size, boxes) for line in lines), entries_of(boxes)
    return [None if place is None else entries[place] for place in places]


def _look(reader: EntryReader, name: str, pixels: Array) -> Look:
    look = reader.look(Page(name, [], Path()), pixels, Scan(name, "", pixels.shape[::-1]))
    if look is None:
        raise SystemExit(f"{name}: no line was found")
    return look


def real_case(reader: EntryReader, path: Path, boxes: Boxes) -> Case:
    pixels = read_scan(path)
    truth = partial(_in_boxes, boxes, pixels.shape[::-1])
    return Case(_look(reader, path.stem, pixels), truth, len(set(entries_of(boxes))))


def generated_case(reader: EntryReader, name: str, scan: TrueScan) -> Case:
    true = [outlined("", n.baseline, 2 * scan.unit, scan.pixels.shape) for n in scan.truth.lines]
    for line, known in zip(true, scan.truth.lines, strict=True):
        line.record, line.role = (str(known.entry), "") if known.entry else ("", ASIDE)
    count = len({line.record for line in true} - {""})
    return Case(_look(reader, name, scan.pixels), partial(true_entries, true), count)


def generated_books(
    reader: EntryReader, count: int, fonts: Path
) -> Iterator[tuple[str, list[Case]]]:
    hands = Hands.of(fonts)
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        book = Book(seed, Sources(hands.written, hands.printed), _UNIT)
        written = (scan for scan in book.scans() if any(n.entry for n in scan.truth.lines))
        scans = enumerate(islice(written, _SCANS_A_BOOK))
        yield book.style, [generated_case(reader, f"{seed}-{n}", scan) for n, scan in scans]


def _lines(reader: EntryReader, case: Case, form: Form) -> list[Line]:
    """Copies, so that the case keeps no trace of its records."""
    lines = [replace(line) for line in reader.arranged(case.look, form, False).lines]
    for marked in case.look.sheet.marked:
        marked.line.record = marked.line.role = marked.line.column = ""
    return lines


def _counts(reader: EntryReader, case: Case, form: Form) -> Counter[str]:
    lines = _lines(reader, case, form)
    found, widths = [n.record or None for n in lines], [n.box()[2] - n.box()[0] for n in lines]
    right = right_entries(case.truth(lines), found, widths)
    return Counter(right=right, true=case.entries, found=len(set(found) - {None}))


def _corrected(reader: EntryReader, case: Case, form: Form) -> Sheet:
    """As review hands a checked page to training."""
    lines = _lines(reader, case, form)
    for line, entry in zip(lines, case.truth(lines), strict=True):
        if entry is None:
            line.record, line.column, line.line_type = "", "", line.role or ASIDE
        else:
            line.record, line.region_type = f"entry {entry}", line.column
        line.role = ""
    return case.look.sheet.with_lines(lines)


def compare(reader: EntryReader, book: Sequence[Case], turns: int) -> list[Counter[str]]:
    """The counts before and after, summed over the `turns`."""
    judge, count = reader.structure.judge, min(_CORRECTED, len(book) - 1)
    surveyed = learn_form([case.look.sheet for case in book], judge)
    before, after = Counter[str](), Counter[str]()
    for turn in range(turns):
        cases = [*book[turn:], *book[:turn]]
        sheets = [_corrected(reader, case, surveyed) for case in cases[:count]]
        taught = learn_form(sheets, judge, binding=True)
        for case in cases[count:]:
            before += _counts(reader, case, surveyed)
            after += _counts(reader, case, taught)
    return [before, after]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--boxes", nargs=2, type=Path, metavar=("BOXES", "SCANS"))
    source.add_argument("--generated", nargs=2, metavar=("COUNT", "FONTS"))
    parser.add_argument("--books", nargs="+", default=["*"], metavar="PATTERN")
    return parser.parse_args()


def _real_books(
    reader: EntryReader, table: Path, scans: Path, patterns: Sequence[str]
) -> Iterator[tuple[str, list[Case]]]:
    boxes = read_boxes(table)
    for pattern in patterns:
        names = sorted(matching(boxes, pattern))
        yield pattern, [real_case(reader, scans / name, boxes[name]) for name in names]


def main() -> None:
    options = _options()
    reader = PageReader(find_model(options.model)).entries
    if reader is None:
        raise SystemExit(f"{options.model}: finds no entries, since its layout is not learned")
    if options.boxes:
        books = _real_books(reader, options.boxes[0], options.boxes[1], options.books)
    else:
        books = generated_books(reader, int(options.generated[0]), Path(options.generated[1]))
    totals = [Counter[str](), Counter[str]()]
    for name, book in books:
        counts = compare(reader, book, len(book) if options.boxes else 1)
        totals = [total + own for total, own in zip(totals, counts, strict=True)]
        print(f"{name}: before, {figures(counts[0])}. After, {figures(counts[1])}", flush=True)
    print(f"all: before, {figures(totals[0])}. After, {figures(totals[1])}")


if __name__ == "__main__":
    main()
