"""Lines that stand level, and the evidence that such a row is a heading or begins a record."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz import fuzz, process

from regesta.base.arrays import Array
from regesta.corpus.marks import without_accents
from regesta.table.placed import PIXELS, Placed

RULE = 0.6  # the share of a table's width that a rule between two rows covers
_LEVEL_WITH_SPINE, _LEVEL_WITH_OTHERS = 0.7, 0.5


@dataclass(eq=False)
class Row:
    """`lead` is its line in the fullest column, if it has one there."""

    lead: Placed
    lines: list[Placed]
    gap: float = 1.0  # from the row above, in usual row distances
    rule: float = 0.0  # above it

    def phrase(self) -> list[Placed]:
        """The lead, and the lines that touch it: a heading is often found cut at a rule."""
        lead = self.lead
        return [n for n in self.lines if n.left < lead.right + 0.5 and lead.left < n.right + 0.5]

    def has(self, column: int) -> bool:
        return any(line.column == column for line in self.lines)


def _rule_between(rules: Array, upper: float, lower: float) -> float:
    """A rule that a line is written on, or just over, lies below that line."""
    first, last = (max(0, round((level - 0.2) * PIXELS)) for level in sorted((upper, lower)))
    return float(rules[first:last].max(initial=0))


def rule_below(rules: Array, level: float, reach: float) -> float:
    """The level of the first rule within `reach` below a line, or else the line's own."""
    first = max(0, round((level - 0.2) * PIXELS))
    found = np.flatnonzero(rules[first : first + round(reach * PIXELS)] > RULE)
    return float((first + found[0]) / PIXELS) if found.size else level


def _distance(line: Placed, lead: Placed) -> float:
    """Between the ends that face each other."""
    if line.middle < lead.left:
        return abs(line.level - lead.levels[0])
    return abs(line.level - (lead.levels[1] if line.middle > lead.right else lead.level))


def fullest_column(lines: Sequence[Placed]) -> int:
    return Counter(line.column for line in lines).most_common(1)[0][0]


def find_rows(lines: Sequence[Placed], rules: Array) -> list[Row]:
    """From the top. `rules` is each level's share of rule."""
    if not lines:
        return []
    spine = fullest_column(lines)
    rows: list[Row] = []
    levels: list[float] = []
    for line in sorted(lines, key=lambda line: (line.column != spine, line.level)):

        def cost(row: Row, line: Placed = line) -> float:
            overlap = min(line.core[1], row.lead.core[1]) - max(line.core[0], row.lead.core[0])
            if line.column == row.lead.column and overlap > 0:
                return np.inf
            beside = row.lead.column == spine != line.column
            apart = _distance(line, row.lead)
            if apart > 0.35 and _rule_between(rules, line.level, row.lead.level) > RULE:
                apart += 0.2
            return apart / (_LEVEL_WITH_SPINE if beside else _LEVEL_WITH_OTHERS)

        near = np.flatnonzero(np.abs(np.subtract(levels, line.level)) < 2)
        nearest = min((rows[index] for index in near), key=cost, default=None)
        if nearest is not None and cost(nearest) < 1:
            nearest.lines.append(line)
        else:
            rows.append(Row(line, [line]))
            levels.append(line.level)
    rows.sort(key=lambda row: row.lead.level)
    for row in rows:
        row.lines.sort(key=lambda line: (line.column, line.left))
        row.lead = next(line for line in row.lines if line.column == row.lead.column)
    gaps = np.diff([row.lead.level for row in rows])
    usual = max(float(np.quantile(gaps, 0.35)), 0.5) if gaps.size else 1.0
    for above, row, gap in zip(rows, rows[1:], gaps, strict=False):
        row.gap, row.rule = gap / usual, _rule_between(rules, above.lead.level, row.lead.level)
    return rows


def folded(text: str) -> str:
    """What two readings of one printed line share."""
    return re.sub(r"\d", "0", re.sub(r"[\W_]", "", without_accents(text).casefold()))


def likeness(text: str, known: Sequence[str]) -> float:
    """From 0 to 1, with the most alike of some folded texts."""
    best = process.extractOne(folded(text), known, scorer=fuzz.ratio)
    return best[1] / 100 if best else 0.0


def first_word(row: Row) -> str:
    return folded(row.lines[0].text.partition(" ")[0])[:4]


# A heading, before any page has been seen: a few words with a year, alone, and set apart.
HEADING_PRIOR = (-12.5, 3.0, 4.0, 3.0, 3.5, 2.0, 2.0)
SET_APART, LIKE_KNOWN = 4, 5  # among the evidence


def _usual_ends(rows: Sequence[Row], share: float) -> dict[int, Array]:
    """For each column, this quantile of where its rows' lines begin and of where they end."""
    return {
        column: np.quantile(
            [(r.lead.left, r.lead.right) for r in rows if r.lead.column == column], share, axis=0
        )
        for column in {row.lead.column for row in rows}
    }


def heading_evidence(rows: Sequence[Row], anchor: int, known: Sequence[str]) -> Array:
    evidence, usual = [], _usual_ends(rows, 0.5)
    for index, row in enumerate(rows):
        text = "".join(line.text for line in row.phrase())
        words = text.split()
        evidence.append(
            (
                1.0,
                len(row.lines) == 1 or not (anchor < 0 or row.has(anchor)),
                bool(re.search(r"(?<!\d)(1[4-9]|20)\d\d(?!\d)", text)),
                len(words) <= 7 and not text[:1].islower(),
                index == 0 or row.gap > 1.35,
                np.clip(likeness(text, known) * 4 - 2, 0, 2),
                min(abs(row.lead.left - usual[row.lead.column][0]) / 3, 0.25),
            )
        )
    return np.array(evidence, float).reshape(-1, len(HEADING_PRIOR))


def own_evidence(rows: Sequence[Row], columns: int, openings: Mapping[str, float]) -> Array:
    """What each row itself shows of beginning a record. It begins with 1, then its columns."""
    evidence, usual = [], _usual_ends(rows, 0.15)
    for row in rows:
        indent, text = row.lead.left - usual[row.lead.column][0], row.lead.text
        evidence.append(
            (
                1.0,
                *(row.has(column) for column in range(columns)),
                np.clip(indent, 0, 1.5),
                np.clip(indent - 2, 0, 3),
                text[:1].isupper(),
                text[:1].islower(),
                openings.get(first_word(row), 0.0),
            )
        )
    return np.array(evidence, float).reshape(-1, columns + 6)


def context_evidence(rows: Sequence[Row], columns: int) -> Array:
    """What the row above and the space between show, for each row but the first."""
    evidence, usual = [], _usual_ends(rows, 0.8)
    for above, row in zip(rows, rows[1:], strict=False):
        evidence.append(
            (
                *(above.has(column) for column in range(columns)),
                2 * np.clip(row.gap - 1, -0.5, 1),
                2 * (row.rule > RULE),
                np.clip((usual[above.lead.column][1] - above.lead.right) / 2, 0, 2),
                above.lead.text.endswith("."),
                above.lead.text.endswith((",", "-", "¬", "=")),
            )
        )
    return np.array(evidence, float).reshape(-1, columns + 5)
