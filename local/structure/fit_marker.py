"""Training the marker on whole scans."""

from collections.abc import Sequence

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from local.generators.pages.book import TrueScan
from local.generators.pages.dice import Dice
from local.generators.pages.spread import TrueLine
from local.structure.library import Library
from local.structure.mistakes import as_found, run_together
from regesta.base.arrays import Array
from regesta.layout.kinds import IN_ENTRIES, Kind
from regesta.layout.marks import FIRST, LINE_STRIDE, RULE_STRIDE, SEEN, along, marker_input
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.learner import Course, Learner
from regesta.nnet.marker import Marker

_SCANS_A_STEP, _REAL_SHARE = 3, 0.05
_FIRST_BOOKS, _BOOKS_A_STEP = 60, 0.35


def seen(scan: TrueScan, dice: Dice) -> tuple[Array, list[TrueLine], float]:
    """The marker's input, the lines as found, and the zoom: the size of writing is misjudged."""
    zoom, lines = float(np.exp(dice.about(0.15) - 0.07)), as_found(scan, dice)
    baselines = [line.baseline for line in lines] + run_together(lines, scan.unit, dice)
    return marker_input(scan.pixels, baselines, zoom), lines, zoom


def _line_loss(logits: Tensor, lines: Sequence[TrueLine], zoom: float) -> Tensor:
    points = [along(line.baseline * (zoom / SEEN), 1.0) for line in lines]
    counts = np.array([len(own) for own in points])
    xs, ys = (np.vstack(points) * (SEEN / LINE_STRIDE)).astype(int).T
    found = logits[ys.clip(0, len(logits) - 1), xs.clip(0, logits.shape[1] - 1)].float()
    kinds, firsts = (np.repeat([getattr(n, a) for n in lines], counts) for a in ("kind", "first"))
    weights = torch.from_numpy(np.repeat(counts**-0.5, counts)).float()  # short lines count too
    of_kinds = functional.cross_entropy(found[:, :FIRST], torch.from_numpy(kinds), reduction="none")
    of_firsts = functional.binary_cross_entropy_with_logits(
        found[:, FIRST], torch.from_numpy(firsts).float(), reduction="none"
    )
    counted = torch.from_numpy(np.isin(kinds, IN_ENTRIES) & (kinds != Kind.MARGIN))
    return ((of_kinds + 2 * of_firsts * counted) * weights).sum() / (weights.sum() + 100)


def _rule_loss(logits: Tensor, scan: TrueScan, zoom: float) -> Tensor:
    maps, truth = [], scan.truth
    for shapes, thickness in ((truth.dividers, 3), (truth.edges, 1), (truth.boundaries, 2)):
        fine = [np.rint((s * zoom / RULE_STRIDE - 0.5) * 16).astype(np.int32) for s in shapes]
        drawn = np.zeros(logits.shape[:2], np.uint8)
        maps.append(cv2.polylines(drawn, fine, False, 255, thickness, cv2.LINE_AA, 4))
    maps[1] = cv2.dilate(maps[1], np.ones((1, 3), np.uint8))
    wanted = torch.from_numpy(np.dstack(maps) * np.float32(1 / 255))
    return functional.binary_cross_entropy_with_logits(logits.float(), wanted)


def fit_marker(
    marker: Marker,
    library: Library,
    real: Sequence[TrueScan],
    course: Course,
    checkpoint: Checkpoint,
) -> Marker:
    def loss_at(step: int, random: np.random.Generator) -> Tensor:
        dice, losses = Dice(int(random.integers(1 << 62))), []
        for _ in range(_SCANS_A_STEP):
            is_real = bool(real) and dice.chance(_REAL_SHARE)
            # The library grows, and newer books are shown more, so that all are seen alike.
            number = int((_FIRST_BOOKS + _BOOKS_A_STEP * step) * dice.between(0, 1) ** 0.4)
            scan = dice.pick(real if is_real else library.book(course.seed, number))
            if scan.truth.lines:
                image, lines, zoom = seen(scan, dice)
                of_lines, of_rules = marker(image)
                losses.append(_line_loss(of_lines, lines, zoom))
                losses += [] if is_real else [8 * _rule_loss(of_rules, scan, zoom)]
        return torch.stack(losses).sum() / _SCANS_A_STEP

    learner = Learner(marker, [marker.lines, marker.rules], course)
    learner.learn(loss_at, checkpoint)
    return learner.averaged
