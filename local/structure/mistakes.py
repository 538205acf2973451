"""What a line finder and a recogniser make of a page, imitated: they are too slow to train with."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from local.generators.pages.book import TrueScan
from local.generators.pages.dice import Dice
from local.generators.pages.spread import TrueLine
from regesta.base.arrays import Array
from regesta.layout.kinds import IN_ENTRIES, Kind

_LETTERS = "eeeeaaaiiinnnooorrrsssttuuullmmcdpvgbhfj  .,"


def _pieces(line: TrueLine, gap: float, dice: Dice) -> list[TrueLine]:
    (xs, ys), share = line.baseline.T, dice.between(0.15, 0.85)
    at, letters = xs[0] + share * (xs[-1] - xs[0]), round(share * len(line.text))
    parts = ((xs[0], at - gap, line.text[:letters]), (at + gap, xs[-1], line.text[letters:]))
    spans = ((np.linspace(left, right, 3), text) for left, right, text in parts if right > left)
    return [
        replace(line, baseline=np.column_stack([x, np.interp(x, xs, ys)]), text=text.strip())
        for x, text in spans
    ]


def _stray(scan: TrueScan, dice: Dice) -> list[TrueLine]:
    """Marks that pass for lines: mostly at the scan's edges, and some on the leaf."""
    (height, width), found = scan.pixels.shape, []
    points = np.vstack([line.baseline for line in scan.truth.lines])
    for _ in range(int(dice.size(1, 12)) * dice.chance(0.5)):
        x, y, edge = dice.between(0, 1), dice.between(0, 1), abs(dice.about(0.04))
        kind = Kind.NOTE if dice.chance(0.25) else Kind.OUTSIDE
        places = ((edge, y), (0.98 - edge, y), (x, edge), (x, 1 - edge))
        x, y = (0.1 + 0.8 * x, 0.1 + 0.8 * y) if kind == Kind.NOTE else dice.pick(places)
        length = dice.size(0.4, 2 if y > edge and y < 1 - edge else 8) * scan.unit
        baseline = np.array([(x * width, y * height), (min(x * width + length, width), y * height)])
        if np.abs((points - baseline.mean(axis=0)) / (3.5, 0.9)).max(axis=1).min() > scan.unit:
            found.append(
                TrueLine(
                    baseline, "".join(dice.pick(_LETTERS) for _ in range(dice.count(1, 4))), kind
                )
            )
    return found


def as_found(scan: TrueScan, dice: Dice) -> list[TrueLine]:
    """Lines are missed, found in pieces, a little off, or found where there are none."""
    missing, breaking, off = dice.size(0.002, 0.06), dice.size(0.005, 0.6), dice.size(0.02, 0.1)
    only_entries, found = dice.chance(0.12), []  # as when a finder has learned what to leave out
    overlooked = {kind: dice.maybe(0.25, 0.2, 0.8) for kind in (Kind.MARGIN, Kind.SIGNATURE)}
    faint_column, faintness = dice.pick((0, 0, 1)), dice.maybe(0.15, 0.2, 1.1)
    for line in scan.truth.lines:
        width = (line.baseline[-1, 0] - line.baseline[0, 0]) / scan.unit
        hard = 1 + 2 * (width < 1.5) + 3 * (line.kind in (Kind.SIGNATURE, Kind.HEADING))
        if line.kind in (Kind.MARGIN, Kind.SIGNATURE) and dice.chance(overlooked[line.kind]):
            continue
        if line.column == faint_column and dice.chance(faintness):
            continue
        if dice.chance(missing * hard * (0.3 if width > 10 else 1)):
            continue
        if only_entries and line.kind not in (*IN_ENTRIES, Kind.HEADING):
            continue
        line = replace(line, baseline=line.baseline + dice.about(off * scan.unit))
        while np.ptp(line.baseline[:, 0]) > 3 * scan.unit and dice.chance(breaking):
            *before, line = _pieces(line, dice.size(0.1, 0.6) * scan.unit, dice)
            found += before
        found.append(line)
    return (found or scan.truth.lines) + _stray(scan, dice)


def run_together(lines: Sequence[TrueLine], unit: float, dice: Dice) -> list[Array]:
    """The strokes by which a finder joins lines across a rule, a margin or the gutter."""
    starts, ends = (np.array([line.baseline[side] for line in lines]) for side in (0, -1))
    apart, often = (starts - ends[:, None]) / unit, dice.size(0.05, 1)
    pairs = np.argwhere((np.abs(apart - (0.6, 0)) < (0.6, 0.25)).all(axis=2))
    return [np.array([ends[left], starts[right]]) for left, right in pairs if dice.chance(often)]


def misread(text: str, rate: float, dice: Dice) -> str:
    """With about this share of its characters wrong. A figure is mostly taken for another."""
    letters = []
    for letter, luck in zip(text, dice.numpy.random(len(text)) / rate, strict=True):
        if luck < 0.55:
            other = dice.pick("0123456789" if letter.isdigit() and luck < 0.4 else _LETTERS)
            letter = other.upper() if letter.isupper() == (luck > 0.08) else other
        elif luck < 1:
            letter = "" if luck < 0.85 else letter + dice.pick(_LETTERS)
        letters.append(letter)
    return " ".join("".join(letters).split())
