"""Training the sequence model, on what the marker makes of the training scans."""

import math
import pickle
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from local.generators.pages.book import TrueScan
from local.generators.pages.dice import Dice
from local.generators.pages.spread import TrueLine
from local.structure.fit_marker import seen
from local.structure.mistakes import misread
from regesta.base.arrays import Array
from regesta.base.files import write_bytes
from regesta.corpus.model import Line
from regesta.entries.blocks import own_blocks
from regesta.entries.evidence import Evidence, gather
from regesta.entries.formulas import Memory, likenesses
from regesta.entries.judging import ROUNDS, SHIFTS, TEXT, first_guess, parts_of, voted
from regesta.entries.rows import Row, find_rows
from regesta.entries.sheet import Sheet
from regesta.layout.kinds import Kind
from regesta.layout.marks import FIRST, SEEN
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.learner import Course, Learner
from regesta.nnet.marker import Marker
from regesta.nnet.sequence import SequenceModel, verdict_of

_SHEETS_A_STEP = 8
_WIDER_GAP, _PLACE_ON_PAGE, _FILLED = 3, 4, 8  # among the features of a row
_UNKNOWN = -100  # which the loss leaves out


@dataclass
class Case:
    """A sheet's evidence, and the right answers. A row without text has the start -1."""

    evidence: Evidence
    starts: Array
    kinds: Array
    shifts: Array

    def memory(self) -> Memory:
        parts = parts_of(self.evidence, self.starts.clip(0), np.eye(len(Kind))[self.kinds])
        return Memory(self.evidence.phrases, parts.tolist())


def _answers(
    rows: Sequence[Row], truth: Sequence[TrueLine], entry: int
) -> tuple[Array, Array, Array]:
    """`entry` is the one that goes on from the page before, if any."""
    starts, kinds, shifts = [], [], []
    for row in rows:
        lines = [(truth[int(line.line.id)], line.width) for line in row.lines]
        widths = {true.entry: 0.0 for true, _ in lines if true.kind in TEXT}
        for true, width in lines:
            if true.kind in TEXT:
                widths[true.entry] += width
        own = max(entry, max(widths, key=widths.__getitem__, default=0))
        starts.append(own != entry if widths else -1)
        kinds += [true.kind for true, _ in lines]
        steps = [true.entry - own if true.entry and own else 2 for true, _ in lines]
        shifts += [SHIFTS.index(step) if step in SHIFTS else _UNKNOWN for step in steps]
        entry = own
    return np.array(starts, np.float32), np.array(kinds), np.array(shifts)


def cases_of(scans: Iterable[TrueScan], marker: Marker, dice: Dice) -> list[Case]:
    """Of one book, which is read more or less well."""
    cases, rate = [], dice.size(0.04, 0.8)
    for scan in (scan for scan in scans if scan.truth.lines):
        image, truth, zoom = seen(scan, dice)
        lines = [
            Line(
                str(n),
                misread(true.text, rate * dice.size(0.6, 1.5), dice).split(),
                baseline=true.baseline.tolist(),
            )
            for n, true in enumerate(truth)
        ]
        height, width = scan.pixels.shape
        sheet = Sheet(marker.mark(image), lines, (width, height), SEEN / zoom, "")
        rows = [
            row for block in own_blocks(sheet) if block.lines for row in find_rows(sheet, block)
        ]
        cases.append(Case(gather(rows), *_answers(rows, truth, scan.truth.continued)))
    return cases


def kept_cases(path: Path, scans: Iterable[TrueScan], marker: Marker, seed: int) -> list[Case]:
    """`path` is a cache of this machine's own making."""
    if not path.exists():
        write_bytes(path, pickle.dumps(cases_of(scans, marker, Dice(seed))))
    return list(pickle.loads(path.read_bytes()))


def _shaken(chances: Array, trust: float, noise: Array) -> Array:
    inside = chances.clip(0.002, 0.998)
    return np.asarray(1 / (1 + np.exp(-trust * (np.log(inside / (1 - inside)) + 1) + 1 - noise)))


def _less_sure(evidence: Evidence, dice: Dice) -> Evidence:
    """Real scans mislead more than generated ones, so no evidence must be relied on alone."""
    lines, rows, random = evidence.lines.copy(), evidence.rows.copy(), dice.numpy
    if dice.chance(0.5):
        trust, spread = dice.between(0.3, 1), dice.between(0.2, 1.5)
        noise = random.normal(0, spread, len(rows))
        noise += dice.maybe(0.4, 1, 5) * rows[:, _WIDER_GAP].clip(
            0, 1
        )  # any gap looks like a start
        noise -= dice.maybe(0.3, 1, 6)  # or none does
        rows[:, 0] = _shaken(rows[:, 0], trust, noise)
        lines[:, FIRST] = _shaken(lines[:, FIRST], trust, noise[evidence.row_of])
    if dice.chance(0.4):
        logs = np.log(lines[:, :FIRST] + 0.003) * dice.between(0.6, 1)
        noise = random.normal(0, dice.between(0.3, 1.2), (len(rows), FIRST))[evidence.row_of]
        lines[:, :FIRST] = np.exp(logs + noise) / np.exp(logs + noise).sum(axis=1, keepdims=True)
    if dice.chance(0.7):  # each other sign is now and then that of another line or row
        often = dice.size(0.03, 0.5)
        for signs in (lines[:, FIRST:], rows[:, 1:_PLACE_ON_PAGE], rows[:, _FILLED:]):
            swapped = random.random(signs.shape) < often * random.random(signs.shape[1]) ** 2 * 2
            signs[swapped] = signs[random.permutation(len(signs))][swapped]
    return replace(evidence, lines=lines, rows=rows)


def _loss(case: Case, starts: Tensor, lines: Tensor) -> Tensor:
    wanted = torch.from_numpy(case.starts)
    kinds, shifts = lines.float().tensor_split([len(Kind)], 1)
    of_starts = functional.binary_cross_entropy_with_logits(
        starts.float(), wanted.clamp(0), (wanted >= 0).float(), reduction="sum"
    )
    of_lines = sum(
        functional.cross_entropy(logits, torch.from_numpy(right), reduction="sum")
        for logits, right in ((kinds, case.kinds), (shifts, case.shifts))
    )
    return (of_starts + 0.3 * of_lines) / math.sqrt(60 * len(wanted))


def fit_sequence(
    books: Sequence[Sequence[Case]], course: Course, checkpoint: Checkpoint
) -> SequenceModel:
    torch.manual_seed(course.seed)
    model = SequenceModel()
    # A batch takes sheets of one length, so that little of it is padding.
    order = sorted(
        ((book, n) for book in books for n in range(len(book))),
        key=lambda o: len(o[0][o[1]].starts),
    )

    def loss_at(_step: int, random: np.random.Generator) -> Tensor:
        dice, sheets = Dice(int(random.integers(1 << 62))), []
        middle, reach = dice.count(0, len(order) - 1), len(order) // 10
        for _ in range(_SHEETS_A_STEP):
            book, number = order[(middle + dice.count(-reach, reach)) % len(order)]
            memory = book[number - 1].memory() if len(book) > 1 and dice.chance(0.45) else Memory()
            evidence = _less_sure(book[number].evidence, dice)
            sheets.append((book[number], evidence, likenesses(evidence.phrases, memory), memory))
        guesses = [first_guess(evidence) for _, evidence, _, _ in sheets]
        for rounds_left in reversed(range(dice.count(1, ROUNDS))):
            inputs = [
                (evidence, voted(alike, parts, memory), parts[:, 0].copy())
                for (_, evidence, alike, memory), parts in zip(sheets, guesses, strict=True)
            ]
            with torch.set_grad_enabled(not rounds_left), torch.autocast("cpu", enabled=False):
                outputs = model(inputs)
            if rounds_left:
                verdicts = (verdict_of(*output) for output in outputs)
                guesses = [
                    parts_of(sheet[1], verdict.start_chances, verdict.kinds)
                    for sheet, verdict in zip(sheets, verdicts, strict=True)
                ]
        return torch.stack(
            [_loss(s[0], *o[:2]) for s, o in zip(sheets, outputs, strict=True)]
        ).mean()

    learner = Learner(model, [model.start, model.of_line], course)
    learner.learn(loss_at, checkpoint)
    return learner.averaged
