"""The training schedule: flat start, fitted widths, projection, splitting, MMI."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from regesta.base.arrays import load_checkpoint
from regesta.base.digests import seed_from
from regesta.base.errors import RegestaError
from regesta.config.gmm import GmmConfig
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.corpus.datadir import DataDir
from regesta.hmm import mmi, start
from regesta.hmm.lines import Result, TrainingLines
from regesta.hmm.model import Gmm
from regesta.hmm.projection import project
from regesta.hmm.statistics import Alignment, Statistics, gather
from regesta.hmm.update import reestimate, split

_FLAT_START_SCALES = (1.0, 0.05, 0.05, 0.1, 0.1, 0.2, 0.2, 0.4)  # soft first, against bad optima
_START_LINES = 400  # lines that single Gaussians are trained on
_PROJECTION_LINES = 1500
_LONGEST_STAY = 0.7
_MOST_PARTS = 4


class Trainer:
    def __init__(self, data: DataDir, config: GmmConfig, scratch: Path, threads: int) -> None:
        self.config, self.source = config, data.path
        words = (word for key in data.keys if "+" not in key for word in data.ink(key))
        self.alphabet = Alphabet.from_text(words, config.marks, config.min_character_count)
        self.lines = TrainingLines(data, self.alphabet, scratch, threads)
        self.keys = data.keys
        # Clean lines first, then their degraded copies, each in a seeded order.
        seed = config.seed
        self.sample = sorted(self.keys, key=lambda key: ("+" in key, seed_from(seed, key)))
        self.how = Alignment(
            config.train_beam,
            config.space_probability,
            viterbi=config.training == "viterbi",
        )
        self.visits = np.zeros((0, 2))
        self.failed: list[str] = []
        self.history: list[float] = []
        self.model: Gmm

    def schedule(self) -> list[tuple[str, Callable[[], None]]]:
        config = self.config
        few = self.sample[:_START_LINES]
        steps: list[tuple[str, Callable[[], None]]] = [("flat start", self.flat_start)]

        def passes(name: str, keys: Sequence[str], scales: Sequence[float]) -> None:
            steps.extend((name, partial(self.iterate, keys, scale)) for scale in scales)

        passes("1 Gaussian", few, _FLAT_START_SCALES)
        for _ in range(3 if config.states == "auto" else 0):
            steps.append(("states fitted to widths", self.fit_widths))
            passes("1 Gaussian", few, (0.2, 0.4))
        if config.transform == "lda":
            for size in (2, 4):
                steps.append(("split", partial(self.split, size)))
                passes(f"{size} Gaussians", few, (0.5, 0.5))
            steps.append(("LDA", self.project))
        target, doubles = config.gaussians, config.splitting == "double"

        def turns(name: str, step: Callable[[int], None], count: int) -> None:
            first = len(steps)
            steps.extend((name, partial(step, first + turn)) for turn in range(count))

        turns("1 Gaussian", self.iterate_on_part, 1 if doubles else config.iterations)
        halvings = reversed(range(math.ceil(math.log2(target))))
        doubled = [math.ceil(target / 2**count) for count in halvings]
        for size in doubled if doubles else range(2, target + 1):
            steps.append(("split", partial(self.split, size)))
            if doubles or size < target:
                turns(f"{size} Gaussians", self.iterate_on_part, config.iterations)
        if doubles or target > 1:
            passes(f"{target} Gaussians", self.keys, [config.train_scale] * config.iterations)
        turns("MMI", self.discriminate, config.mmi_iterations)
        return steps

    def train(self, checkpoint: Path, fingerprint: str) -> Gmm:
        """Run the schedule, continuing from a checkpoint made with the same fingerprint."""
        steps, done = self.schedule(), self._resume(checkpoint, fingerprint)
        try:
            for index, (name, step) in enumerate(steps[done:], done + 1):
                before = len(self.history)
                step()
                fit = "".join(f", log likelihood {x:.3f} a frame" for x in self.history[before:])
                print(f"step {index}/{len(steps)}: {name}{fit}", flush=True)
                progress = {"done": index, "failed": np.array(self.failed, str)}
                self.model.save(
                    checkpoint,
                    key=fingerprint,
                    visits=self.visits,
                    history=self.history,
                    **progress,
                )
        finally:
            self.lines.close()
        return self.model

    def _resume(self, checkpoint: Path, fingerprint: str) -> int:
        saved = load_checkpoint(checkpoint, fingerprint)
        if saved is None:
            return 0
        self.model, self.visits = Gmm.load(checkpoint), saved["visits"]
        self.failed, self.history = saved["failed"].tolist(), saved["history"].tolist()
        print(f"continuing after step {saved['done']}", flush=True)
        return int(saved["done"])

    def flat_start(self) -> None:
        self.model = start.flat_start(self.lines, self.sample[:_START_LINES], self.config)

    def _each_chunk(self, work: Callable[..., Result], keys: Sequence[str]) -> Iterator[Result]:
        self.lines.prepare(keys, self.model.transform)
        return self.lines.map(lambda chunk: work(self.model, self.lines.read(chunk)), keys)

    def _check(self, statistics: Statistics) -> None:
        if not statistics.frames:
            raise RegestaError(
                f"{self.source}: every line is too short for its text; raise "
                "frames_per_height or lower states"
            )
        self.visits, self.failed = statistics.visits, statistics.failed

    def _reestimate(self, statistics: Statistics) -> None:
        limits = (
            self.config.variance_floor,
            self.config.variance_smoothing,
        )
        self.model = reestimate(self.model, statistics, *limits)
        # A letter's state that may linger learns whatever stands before or after the letter.
        letters = np.repeat(~self.lines.runs, self.model.lengths)
        letters[SPACE] = False
        self.model.stay[letters] = np.minimum(self.model.stay[letters], _LONGEST_STAY)

    def iterate(self, keys: Sequence[str], scale: float) -> None:
        # A Viterbi path through a flat model is arbitrary, so the first passes always sum paths.
        viterbi = self.how.viterbi and len(self.history) >= 3
        how = replace(self.how, scale=scale, beam=self.how.beam * scale**0.5, viterbi=viterbi)
        total = Statistics.empty(self.model)
        for statistics in self._each_chunk(partial(gather, how=how), keys):
            total.add(statistics)
        self._check(total)
        self.history.append(total.likelihood / total.frames / scale)
        self._reestimate(total)

    def _part(self, turn: int) -> tuple[Sequence[str], int]:
        """The lines whose turn it is, and the number of parts."""
        self.lines.prepare(self.keys, self.model.transform)
        limit = self.config.pass_frames
        parts = int(np.clip(self.lines.prepared_frames // limit, 1, _MOST_PARTS)) if limit else 1
        return self.keys if parts == 1 else self.sample[turn % parts :: parts], parts

    def iterate_on_part(self, turn: int) -> None:
        keys, parts = self._part(turn)
        self.iterate(keys, self.config.train_scale)
        self.visits = self.visits * parts  # a split goes by the frames of all lines

    def fit_widths(self) -> None:
        share = self.config.states_per_frame
        self.model = start.fit_widths(self.model, self.visits, self.lines.runs, share)

    def split(self, size: int) -> None:
        minimum = self.config.frames_per_gaussian
        self.model = split(self.model, self.visits[:, 0], size, minimum)

    def project(self) -> None:
        """Replace the model by single Gaussians on spliced frames under LDA and MLLT."""
        old, keys = self.model, self.sample[:_PROJECTION_LINES]
        self.model, statistics = project(old, self.lines, keys, self.how, self.config)
        self._reestimate(statistics)
        self.model = replace(self.model, stay=old.stay)

    def discriminate(self, turn: int) -> None:
        scale, (keys, parts) = self.config.mmi_scale, self._part(turn)
        how = replace(self.how, scale=scale, beam=self.how.beam * scale**0.5, viterbi=False)
        bigram = mmi.unit_bigram(self.lines.units.values(), len(self.alphabet))
        numerator, denominator = Statistics.empty(self.model), Statistics.empty(self.model)
        work = partial(mmi.gather_both, how=how, bigram=bigram)
        for numerator_part, denominator_part in self._each_chunk(work, keys):
            numerator.add(numerator_part)
            denominator.add(denominator_part)
        if parts == 1:  # else the last pass over all lines has listed those that are left out
            self._check(numerator)
        self.model = mmi.update(self.model, numerator, denominator, self.config.variance_floor)
