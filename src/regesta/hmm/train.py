"""The training schedule: flat start, fitted widths, projection, splitting, MMI."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array, load_arrays
from regesta.base.errors import RegestaError
from regesta.base.files import seed_from
from regesta.base.parallel import ordered_map
from regesta.base.settings import Settings
from regesta.corpus.alphabet import SPACE, UNKNOWN, Alphabet
from regesta.corpus.datadir import DataDir
from regesta.features import transform as transforms
from regesta.features.archive import read_matrix
from regesta.hmm import mmi
from regesta.hmm.lines import TrainingLines
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, LineTrellis, Statistics, gather
from regesta.hmm.update import reestimate, split

_FLAT_START_SCALES = (1.0, 0.05, 0.05, 0.1, 0.1, 0.2, 0.2, 0.4)  # soft first, against bad optima
_START_LINES = 400  # lines that single Gaussians are trained on
_PROJECTION_LINES = 1500
_MAX_STATES = 24
_LONGEST_STAY = 0.7
_RUN_STATES = 3  # leader dots and rules have no length of their own


class Trainer:
    def __init__(self, data: DataDir, settings: Settings, scratch: Path, threads: int) -> None:
        self.settings, self.threads, self.source = settings, threads, data.path
        words = (word for key in data.keys if "+" not in key for word in data.ink(key))
        self.alphabet = Alphabet.from_text(
            words, settings.text("marks"), settings.integer("min_character_count")
        )
        self.lines = TrainingLines(data, self.alphabet, scratch, threads)
        self.cmvn = data["cmvn.scp"]
        self.keys = data.keys
        # Clean lines first, then their degraded copies, each in a seeded order.
        seed = settings.integer("seed")
        self.sample = sorted(self.keys, key=lambda key: ("+" in key, seed_from(seed, key)))
        self.how = Alignment(
            settings.number("train_beam"),
            settings.number("space_probability"),
            viterbi=settings.text("training") == "viterbi",
        )
        self.visits = np.zeros((0, 2))
        self.failed: list[str] = []
        self.history: list[float] = []
        self.model: Gmm

    def schedule(self) -> list[tuple[str, Callable[[], None]]]:
        settings = self.settings
        few = self.sample[:_START_LINES]
        steps: list[tuple[str, Callable[[], None]]] = [("flat start", self.flat_start)]

        def passes(name: str, keys: Sequence[str], scales: Sequence[float]) -> None:
            steps.extend((name, partial(self.iterate, keys, scale)) for scale in scales)

        passes("1 Gaussian", few, _FLAT_START_SCALES)
        for _ in range(3 if settings.text("states") == "auto" else 0):
            steps.append(("states fitted to widths", self.fit_widths))
            passes("1 Gaussian", few, (0.2, 0.4))
        if settings.text("transform") == "lda":
            for size in (2, 4):
                steps.append(("split", partial(self.split, size)))
                passes(f"{size} Gaussians", few, (0.5, 0.5))
            steps.append(("LDA", self.project))
        target, scale = settings.integer("gaussians"), settings.number("train_scale")
        passes("1 Gaussian", self.keys, (scale,))
        for doubling in range(math.ceil(math.log2(target)) - 1, -1, -1):
            size = math.ceil(target / 2**doubling)
            steps.append(("split", partial(self.split, size)))
            passes(f"{size} Gaussians", self.keys, [scale] * settings.integer("iterations"))
        passes(f"{target} Gaussians", self.keys, [scale] * settings.integer("iterations"))
        return steps + [("MMI", self.discriminate)] * settings.integer("mmi_iterations")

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
        try:
            saved = load_arrays(checkpoint)
        except (RegestaError, FileNotFoundError):
            return 0
        if str(saved["key"]) != fingerprint:
            return 0
        self.model, self.visits = Gmm.load(checkpoint), saved["visits"]
        self.failed, self.history = saved["failed"].tolist(), saved["history"].tolist()
        print(f"continuing after step {saved['done']}", flush=True)
        return int(saved["done"])

    def _normaliser(self) -> transforms.Transform:
        return transforms.normaliser(np.sum([read_matrix(p) for p in self.cmvn.values()], axis=0))

    def flat_start(self) -> None:
        settings, few = self.settings, self.sample[:_START_LINES]
        transform = self._normaliser()
        if settings.text("transform") != "none":
            frames = (transform(self.lines.raw(key)) for key in few)
            transform = transform.followed_by(transforms.pca(frames, settings.integer("dimension")))
        raw = [self.lines.raw(key) for key in few]
        width = np.median(
            [len(x) / len(self.lines.units[k]) for k, x in zip(few, raw, strict=True)]
        )
        auto = settings.text("states") == "auto"
        count = int(np.clip(0.45 * width, 1, _MAX_STATES)) if auto else settings.integer("states")
        lengths = np.full(len(self.alphabet), count)
        lengths[SPACE], lengths[self.lines.runs] = 1, _RUN_STATES
        pooled = np.vstack([transform(frames) for frames in raw[:100]]).astype(np.float64)
        self.model = self._single_gaussians(transform, lengths, pooled)
        self.model.stay[:] = np.clip(1 - count / width, 0.1, 0.95)
        self.model.stay[SPACE] = self.model.stay[np.repeat(self.lines.runs, lengths)] = 0.9
        # Spaces and leaders start from the stillest frames, or a letter would learn blank paper.
        motion = np.square(np.diff(pooled, axis=0, append=pooled[-1:])).sum(axis=1)
        motion = np.convolve(motion, np.ones(3), "same")
        for states, share in ((np.repeat(self.lines.runs, lengths), 0.3), (SPACE, 0.12)):
            still = pooled[motion <= np.quantile(motion, share)]
            self.model.means[states, 0] = still.mean(axis=0)
            self.model.variances[states, 0] = (
                0.7 * still.var(axis=0) + 0.3 * pooled.var(axis=0) + 1e-3
            )

    def _single_gaussians(
        self, transform: transforms.Transform, lengths: Array, frames: Array
    ) -> Gmm:
        count = int(lengths.sum())
        means = np.tile(frames.mean(axis=0, dtype=np.float64), (count, 1, 1))
        variances = np.tile(frames.var(axis=0, dtype=np.float64) + 1e-3, (count, 1, 1))
        stay, priors = np.full(count, 0.5), np.ones((count, 1))
        return Gmm(self.alphabet, transform, lengths, stay, priors, means, variances)

    def _check(self, statistics: Statistics) -> None:
        if not statistics.frames:
            raise RegestaError(
                f"{self.source}: every line is too short for its text; raise "
                "frames_per_height or lower states"
            )
        self.visits, self.failed = statistics.visits, statistics.failed

    def _reestimate(self, statistics: Statistics) -> None:
        limits = (
            self.settings.number("variance_floor"),
            self.settings.number("variance_smoothing"),
        )
        self.model = reestimate(self.model, statistics, *limits)
        # A letter's state that may linger learns whatever stands before or after the letter.
        letters = np.repeat(~self.lines.runs, self.model.lengths)
        letters[SPACE] = False
        self.model.stay[letters] = np.minimum(self.model.stay[letters], _LONGEST_STAY)

    def iterate(self, keys: Sequence[str], scale: float) -> None:
        self.lines.prepare(keys, self.model.transform)
        # A Viterbi path through a flat model is arbitrary, so the first passes always sum paths.
        viterbi = self.how.viterbi and len(self.history) >= 3
        how = replace(self.how, scale=scale, beam=self.how.beam * scale**0.5, viterbi=viterbi)
        total = Statistics.empty(self.model)
        work = partial(gather, self.model, how=how)
        for statistics in ordered_map(work, self.lines.chunks(keys), self.threads):
            total.add(statistics)
        self._check(total)
        self.history.append(total.likelihood / total.frames / scale)
        self._reestimate(total)

    def fit_widths(self) -> None:
        model = self.model
        frames = np.add.reduceat(self.visits[:, 0], model.first_states)
        seen = (self.visits[:, 0] - self.visits[:, 1])[model.first_states]
        typical = frames[UNKNOWN:].sum() / seen[UNKNOWN:].sum()
        widths = (frames + typical) / (seen + 1)
        wanted = np.rint(widths * self.settings.number("states_per_frame"))
        # A flourish is wide on average but may be short, so no unit is far longer than a letter.
        longest = min(
            _MAX_STATES, max(1, round(2 * typical * self.settings.number("states_per_frame")))
        )
        lengths = np.clip(wanted, 1, longest).astype(np.int64)
        lengths[SPACE], lengths[self.lines.runs] = 1, _RUN_STATES
        self.model = model.with_lengths(lengths, widths)

    def split(self, size: int) -> None:
        minimum = self.settings.number("frames_per_gaussian")
        self.model = split(self.model, self.visits[:, 0], size, minimum)

    def project(self) -> None:
        """Replace the model by single Gaussians on spliced frames under LDA and MLLT."""
        settings, old = self.settings, self.model
        keys = self.sample[:_PROJECTION_LINES]
        self.lines.prepare(keys, old.transform)

        def align(key: str) -> Array | None:
            how = replace(self.how, viterbi=True)
            line = LineTrellis(old, self.lines.frames(key), self.lines.units[key], how)
            return line.states[line.path()].astype(np.int32) if line.aligned else None

        found = zip(keys, ordered_map(align, keys, self.threads), strict=True)
        paths = {key: path for key, path in found if path is not None}
        reach = settings.integer("splice")
        offsets = np.arange(-reach, reach + 1) * settings.integer("splice_step")
        transform = self._normaliser().spliced(offsets)
        scale = np.diag(transform.matrix)
        stacked = (
            ((transforms.splice(self.lines.raw(key), offsets) - transform.mean) * scale, path)
            for key, path in paths.items()
        )
        count = len(old.sizes)
        transform = transform.followed_by(
            transforms.lda(stacked, count, settings.integer("dimension"))
        )
        frames = np.vstack([transform(self.lines.raw(key)) for key in paths])
        states = np.concatenate(list(paths.values()))
        if settings.flag("mllt"):
            rotation = transforms.mllt(*transforms.class_covariances(frames, states))
            transform, frames = (
                transform.followed_by(rotation),
                frames @ rotation.astype(np.float32),
            )
        self.model = self._single_gaussians(transform, old.lengths, frames)
        statistics = Statistics.empty(self.model)
        for column, values in enumerate((*frames.T, *np.square(frames.T), None)):
            statistics.sums[:, 0, column] = np.bincount(states, values, count)
        self._reestimate(statistics)
        self.model = replace(self.model, stay=old.stay)

    def discriminate(self) -> None:
        self.lines.prepare(self.keys, self.model.transform)
        scale = self.settings.number("mmi_scale")
        how = replace(self.how, scale=scale, beam=self.how.beam * scale**0.5, viterbi=False)
        bigram = mmi.unit_bigram(self.lines.units.values(), len(self.alphabet))
        right, rival = Statistics.empty(self.model), Statistics.empty(self.model)
        work = partial(mmi.gather_both, self.model, how=how, bigram=bigram)
        for true_part, rival_part in ordered_map(work, self.lines.chunks(self.keys), self.threads):
            right.add(true_part)
            rival.add(rival_part)
        self._check(right)
        self.model = mmi.update(self.model, right, rival, self.settings.number("variance_floor"))
