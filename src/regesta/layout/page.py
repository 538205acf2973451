"""The lines of a bare scan, and the record boundaries that its layout shows."""

from dataclasses import dataclass, field

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.layout import blocks
from regesta.layout.lines import Ridge, density, find_ridges, outlines, usual_peak
from regesta.layout.sheet import BODY, prepare_sheet

_MARGIN_SHARE = 0.15  # a column with less of its side's writing than this is a margin
_RECORD_GAP = 1.45  # in usual line distances


@dataclass
class Layout:
    lines: list[Line] = field(default_factory=list)
    after_gap: set[str] = field(default_factory=set)  # ids of lines with blank paper above them
    marked: set[str] = field(default_factory=set)  # ids of lines with a mark in the right margin


def _without_strays(ridges: list[Ridge], height: int) -> list[Ridge]:
    """Drop scraps, such as folio numbers and stains, that stand apart from all other lines."""
    if len(ridges) < 4:
        return ridges
    levels = np.array([ridge.ys.mean() for ridge in ridges])
    gaps, usual = np.diff(levels), np.median([ridge.mass for ridge in ridges])
    apart = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf)) > 1.5 * np.quantile(
        gaps, 0.3
    )
    stray = np.array([ridge.mass for ridge in ridges]) < 0.1 * usual
    for end in (0, -1):
        at_edge = not 2 * BODY < levels[end] < height - 2 * BODY
        stray[end] |= at_edge or ridges[end].mass < 0.3 * usual
    return [ridge for ridge, dropped in zip(ridges, stray & apart, strict=True) if not dropped]


def find_layout(scan: Array, columns_expected: int, at_rules: bool | None = None) -> Layout:
    """Lines stop at upright rules if `at_rules`; by default, if there are too few sides."""
    layout = Layout()
    if min(scan.shape) < 4 * BODY:
        return layout
    sheet = prepare_sheet(scan)
    sides = blocks.sides(sheet)
    at_rules = columns_expected > len(sides) if at_rules is None else at_rules
    peak = usual_peak(density(sheet.ink))
    for side in sides:
        spans = blocks.columns(sheet, side, at_rules)
        fields = {span: density(sheet.ink[:, slice(*span)]) / peak for span in spans}
        found = {span: find_ridges(fields[span]) for span in spans}
        masses = {span: sum(ridge.mass for ridge in ridges) for span, ridges in found.items()}
        main = [span for span in found if masses[span] > _MARGIN_SHARE * max(masses.values())]
        for number, (left, right) in enumerate(main):
            limit = main[number + 1][0] if number + 1 < len(main) else side[1]
            margins = [span for span in spans if right <= span[0] < limit]
            marks = [mark for span in margins for mark in find_ridges(fields[span], BODY)]
            ridges = _without_strays(found[left, right], len(sheet.ink))
            region = f"block{len({n.region for n in layout.lines}) + 1}"
            levels = np.array([ridge.ys.mean() for ridge in ridges])
            pitch = np.quantile(np.diff(levels), 0.3) if len(ridges) > 1 else np.inf
            for index, (polygon, baseline) in enumerate(outlines(sheet.ink[:, left:right], ridges)):
                shape = (sheet.on_scan(polygon + (left, 0)), sheet.on_scan(baseline + (left, 0)))
                line = Line(
                    f"line{len(layout.lines) + 1}",
                    polygon=shape[0],
                    baseline=shape[1],
                    region=region,
                )
                layout.lines.append(line)
                if index and levels[index] - levels[index - 1] > _RECORD_GAP * pitch:
                    layout.after_gap.add(line.id)
                if any(
                    abs(mark.ys.mean() - ridges[index].ys[-1]) < min(pitch / 2, 2 * BODY)
                    for mark in marks
                ):
                    layout.marked.add(line.id)
    return layout
