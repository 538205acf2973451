"""Scores of a reading from bare scans: its lines, their text, and the cells of its table."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from regesta.corpus.model import Line
from regesta.corpus.order import level
from regesta.score.align import character_errors
from regesta.score.metrics import percent

Cells = Mapping[str, str]  # one record's text, by column


def _extent(line: Line) -> tuple[float, float]:
    xs = [x for x, _ in line.baseline or line.polygon]
    return min(xs), max(xs)


def match_lines(true: Sequence[Line], found: Sequence[Line]) -> list[tuple[int, int]]:
    """One to one: within 0.4 of a usual line's height, and sharing half their joint width."""
    heights = [line.box()[3] - line.box()[1] for line in true if line.polygon]
    heights = heights or [line.box()[3] - line.box()[1] for line in found] or [0.0]
    reach, extents = 0.4 * float(np.median(heights)), list(map(_extent, found))
    offers = []
    for i, wanted in enumerate(true):
        a = _extent(wanted)
        for j, b in enumerate(extents):
            left, right = max(a[0], b[0]), min(a[1], b[1])
            if right - left >= 0.5 * (max(a[1], b[1]) - min(a[0], b[0])):
                middle = (left + right) / 2
                offers.append((abs(level(wanted, middle) - level(found[j], middle)), i, j))
    pairs: dict[int, int] = {}
    for distance, i, j in sorted(offers):
        if distance <= reach and i not in pairs and j not in pairs.values():
            pairs[i] = j
    return sorted(pairs.items())


def true_entries(true: Sequence[Line], found: Sequence[Line]) -> list[str | None]:
    """For each found line, the record of the true line that holds its baseline's middle."""
    boxes, entries = [line.box() for line in true], []
    for line in found:
        x = sum(_extent(line)) / 2
        y = level(line, x)
        holders = (
            n for n, (a, b, c, d) in zip(true, boxes, strict=True) if a <= x <= c and b <= y <= d
        )
        nearest = min(holders, key=lambda other: abs(level(other, x) - y), default=None)
        entries.append(nearest.record if nearest and not nearest.role else None)
    return entries


def right_entries(true: Sequence[object], found: Sequence[object], widths: Sequence[float]) -> int:
    """How many true entries share 80% of their joint lines, by width, with one record.

    `true` and `found` give each found line's entry and record, or None where it has none.
    """
    sizes: Counter[tuple[str, object]] = Counter()
    shared: Counter[tuple[object, object]] = Counter()
    for entry, record, width in zip(true, found, widths, strict=True):
        sizes.update({("entry", entry): width, ("record", record): width})
        if entry is not None and record is not None:
            shared.update({(entry, record): width})
    return sum(
        width >= 0.8 * (sizes["entry", entry] + sizes["record", record] - width)
        for (entry, record), width in shared.items()
    )


def cell_score(true: str, found: str) -> float:
    return max(0.0, 1 - character_errors(true, found) / len(true)) if true else 0.0


def align_records(true: Sequence[Cells], found: Sequence[Cells]) -> list[tuple[Cells, Cells]]:
    """The pairing, in order, whose cells score most. An unpaired record stands beside {}."""
    best = np.zeros((len(true) + 1, len(found) + 1))
    for i, wanted in enumerate(true):
        for j, record in enumerate(found):
            # Of pairings that score alike, the one that leaves fewest cells over.
            gain = sum(cell_score(wanted[c], record[c]) + 1e-6 for c in wanted if c in record)
            best[i + 1, j + 1] = max(best[i, j] + gain, best[i, j + 1], best[i + 1, j])
    pairs: list[tuple[Cells, Cells]] = []
    i, j = len(true), len(found)
    while i or j:
        skip_true = bool(i) and best[i, j] == best[i - 1, j]
        skip_found = not skip_true and bool(j) and best[i, j] == best[i, j - 1]
        pairs.append(({} if skip_found else true[i - 1], {} if skip_true else found[j - 1]))
        i, j = i - (not skip_found), j - (not skip_true)
    return pairs[::-1]


@dataclass
class ScanCounts:
    """Sums over pages. A missed line counts as empty, and a surplus one as inserted."""

    true_lines: int = 0
    found_lines: int = 0
    matched_lines: int = 0
    characters: int = 0
    errors: int = 0
    true_records: int = 0
    found_records: int = 0
    cells: int = 0  # the true ones, and the surplus
    exact_cells: int = 0
    cell_scores: float = 0.0
    true_entries: int = 0
    found_entries: int = 0
    right_entries: int = 0

    def add_lines(self, true: Sequence[Line], found: Sequence[Line]) -> None:
        pairs = dict(match_lines(true, found))
        self.true_lines += len(true)
        self.found_lines += len(found)
        self.matched_lines += len(pairs)
        for index, line in enumerate(true):
            if line.words:  # a line that nobody transcribed cannot be scored
                read = found[pairs[index]].words if index in pairs else []
                self.characters += len(" ".join(line.words))
                self.errors += character_errors(" ".join(line.words), " ".join(read))
        surplus = set(range(len(found))) - set(pairs.values())
        self.errors += sum(len(" ".join(found[index].words)) for index in surplus)

    def add_entries(self, true: Sequence[Line], found: Sequence[Line]) -> None:
        records = [None if line.role else line.record for line in found]
        widths = [_extent(line)[1] - _extent(line)[0] for line in found]
        self.true_entries += len({line.record for line in true if not line.role})
        self.found_entries += len(set(records) - {None})
        self.right_entries += right_entries(true_entries(true, found), records, widths)

    def add_records(self, true: Sequence[Cells], found: Sequence[Cells]) -> None:
        self.true_records += len(true)
        self.found_records += len(found)
        for wanted, record in align_records(true, found):
            self.cells += len({*wanted, *record})
            self.exact_cells += sum(text == record.get(name) for name, text in wanted.items())
            self.cell_scores += sum(cell_score(t, record.get(c, "")) for c, t in wanted.items())

    def figures(self) -> dict[str, float]:
        rates = {
            "line_f1": percent(2 * self.matched_lines, self.true_lines + self.found_lines),
            "cer": percent(self.errors, self.characters),
        }
        if self.true_entries:
            rates["entry_f1"] = percent(
                2 * self.right_entries, self.true_entries + self.found_entries
            )
        if self.cells:
            rates["cell_score"] = 100 * self.cell_scores / self.cells
            rates["exact_cells"] = percent(self.exact_cells, self.cells)
        counts = {f"count_{item.name}": getattr(self, item.name) for item in fields(self)}
        return {name: round(value, 2) for name, value in (rates | counts).items()}
