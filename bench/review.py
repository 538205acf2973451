"""What checking gains: the share of cells right against the share checked, least certain first.

The true pages stand in for the person, who mends each cell that review shows. A true cell that
review has no cell for, as in a missed record, stays wrong.
"""

import argparse
import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from regesta.app.folder import stored_pages
from regesta.corpus.drawn import read_drawn
from regesta.corpus.model import Page
from regesta.export.rows import NO_COLUMN, page_rows
from regesta.page.transcript import Transcript
from regesta.pipeline.steps.score_scans import cells_of
from regesta.score.layout import align_records

_SHARES = (0, 10, 20, 30, 40, 50, 60, 75, 100)
_SHUFFLES = 200


@dataclass(frozen=True)
class Judged:
    true: str
    read: str
    confidence: float | None  # None if review does not point to the cell


def judge(page: Page, transcript: Transcript) -> list[Judged]:
    """Page by page, as the cell score is: a record's part after a page break is a record."""
    rows = [row for row, _ in page_rows(transcript, False, ()) if not row.role]
    found = [
        {name: cell.text for name, cell in row.cells.items() if cell.text and name != NO_COLUMN}
        for row in rows
    ]
    row_of = {id(texts): row for texts, row in zip(found, rows, strict=True)}
    judged = []
    for true, read in align_records(cells_of(page.lines), found):
        cells = row_of[id(read)].cells if id(read) in row_of else {}
        for name in sorted({*true, *cells} - {NO_COLUMN}):
            confidence = cells[name].confidence if name in cells else None
            judged.append(Judged(true.get(name, ""), read.get(name, ""), confidence))
    return judged


def exact_share(checked: Sequence[Judged], rest: Sequence[Judged]) -> float:
    """Of the cells that are true or were read; a surplus one goes when it is checked."""
    right = sum(bool(cell.true) for cell in checked)
    left = [cell for cell in rest if cell.true or cell.read]
    return 100 * (right + sum(cell.true == cell.read for cell in left)) / (right + len(left))


def curve(order: Sequence[Judged], unseen: Sequence[Judged]) -> list[float]:
    counts = (len(order) * share // 100 for share in _SHARES)
    return [exact_share(order[:count], [*order[count:], *unseen]) for count in counts]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the true pages' bare scans, transcribed")
    parser.add_argument("truth", type=Path, help="a data directory, such as data/forms/fold0/test")
    options = parser.parse_args()
    read = {(Path(t.scans[0].image).name, t.scans[0].frame): t for t in stored_pages(options.out)}
    pages = [page for page in read_drawn(options.truth) if cells_of(page.lines)]
    if not pages:
        raise SystemExit(f"{options.truth}: has no page with columns; name data/forms/fold0/test")
    if missing := [p.source.name for p in pages if (p.source.name, p.frame) not in read]:
        raise SystemExit(f"{options.out} lacks {', '.join(missing)}")
    judged = [cell for page in pages for cell in judge(page, read[page.source.name, page.frame])]
    unseen = [cell for cell in judged if cell.confidence is None]
    shown = [cell for cell in judged if cell.confidence is not None]
    expected = sum(1 - (cell.confidence or 0.0) for cell in shown)
    print(f"{len(pages)} pages, {len(shown)} cells shown, {len(unseen)} true cells not shown")
    print(f"wrong: {sum(cell.true != cell.read for cell in judged)}; expected: {expected:.0f}")
    chance = random.Random(0)
    shuffled = [curve(chance.sample(shown, len(shown)), unseen) for _ in range(_SHUFFLES)]
    print("| cells checked |", *(f"{share}% |" for share in _SHARES))
    for name, values in (
        ("least certain first", curve(sorted(shown, key=lambda c: c.confidence or 0.0), unseen)),
        ("in any order", [sum(column) / _SHUFFLES for column in zip(*shuffled, strict=True)]),
    ):
        print(f"| exact, {name} |", *(f"{value:.1f} |" for value in values))


if __name__ == "__main__":
    main()
