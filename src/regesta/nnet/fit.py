"""Training a convolutional recogniser by CTC on streamed lines, from nothing or from another."""

import math
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from statistics import fmean

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.features import extract
from regesta.image.files import describe_image, read_grey
from regesta.nnet.capitals import Capitals
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.ctc_loss import ctc_loss
from regesta.nnet.devices import device, pace
from regesta.nnet.elastic import distort_elastically
from regesta.nnet.learner import Course, Learner, average
from regesta.nnet.model import Recogniser
from regesta.nnet.network import Network, Shape
from regesta.nnet.rare_letters import RareLetters
from regesta.nnet.starting import check_start, start_and_alphabet, validation_cer
from regesta.nnet.stream import (
    Change,
    Run,
    Sample,
    balanced,
    batches,
    forget_images,
    shared_out,
    units_of,
)
from regesta.nnet.word_cuts import with_cuts

_SHORTCUT = 0.2
_VALIDATION_LINES = 1200
_FINE_TUNING = 100_000  # line heights to train on, for 10,000 of writing
_FULLY_TUNED = 13_000  # line heights, after which rare letters need their whole bonus
_SPLICING_PASSES = 8  # lines that are seen less often than this are not learned by heart
_MOST_SPLICED = 10_000  # nor are more lines than this
_FEWEST_HOSTS, _MOST_HOSTS = 5, 1500  # lines with capitals, for grafting
_FEW_PAGES = 2000  # line heights of writing; with more, the start has less to add


class LineLoss:
    """The loss of each step's batch. Steps are asked for in order, but may begin anywhere."""

    def __init__(
        self,
        learner: Learner[Network],
        lines: Sequence[Run],
        chances: Array,
        columns: int,
        strength: float,
        change: Change | None = None,
    ) -> None:
        self.learner, self.strength, self.next = learner, strength, 0
        random = np.random.default_rng(learner.course.seed)
        self.batches = batches(lines, chances, columns, random, change)

    def _frames(self, sample: Sample, width: int, random: np.random.Generator) -> Array:
        image = np.hstack([run.image for run in sample])
        strength = max(self.strength * random.uniform(0.4, 1.2), 1e-3)
        return distort_elastically(image, width, strength, random).T

    def __call__(self, step: int, random: np.random.Generator) -> Tensor:
        width, samples = next(islice(self.batches, step - self.next, None))
        self.next = step + 1
        grey = torch.from_numpy(np.stack([self._frames(s, width, random) for s in samples]))
        logits, early = self.learner.network(1 - grey.to(self.learner.device) / 255)
        targets = list(map(units_of, samples))
        # A second CTC loss straight on the convolutions makes them learn letters sooner (Retsinas
        # et al., 2022). Its layer has no blank, so the blank's logit is held at zero.
        return ctc_loss(logits, targets) + _SHORTCUT * ctc_loss(
            functional.pad(early, (0, 1)), targets
        )


def _steps(length: float, config: NetworkConfig) -> int:
    """`length` is the amount of writing, in line heights."""
    seen = _FINE_TUNING * (length / 1e4) ** 0.35 if config.init_model else 40 * length
    usual = min(seen, 200 * length) / config.batch_length * pace()
    return max(
        1, round(config.fit_share * (usual if config.fit_steps == "auto" else config.fit_steps))
    )


def _draw_back(model: Recogniser, start: Recogniser, share: float) -> None:
    """Towards the start, which knew names that the pages lack (Wortsman et al., 2022)."""
    average(model.network, start.for_alphabet(model.alphabet, 0).to(device()), 1 - share)
    if model.bonuses is not None:
        model.bonuses *= 1 - share


def fit_recogniser(
    train: DataDir,
    valid: DataDir,
    config: NetworkConfig,
    features: FeatureConfig,
    checkpoint: Checkpoint,
) -> tuple[Recogniser, Learner[Network]]:
    forget_images()
    start, alphabet = start_and_alphabet(train, config)
    paths = [Path(train["images.scp"][key]) for key in train.keys]
    sizes = [describe_image(path)[:2] for path in paths]
    height = sizes[0][1]
    if not height == features.pixel_rows == features.columns_per_height:
        raise RegestaError(
            "trainer=steps reads lines as they are, so line_height, pixel_rows and "
            "columns_per_height must be equal"
        )
    lines = [
        Run(path, 0, width, tuple(alphabet.encode(train.ink(key))[1:-1]))
        for key, path, (width, _) in zip(train.keys, paths, sizes, strict=True)
    ]
    torch.manual_seed(config.seed)
    if start:
        check_start(start, height, config)
        network = start.for_alphabet(alphabet, config.dropout)
    else:
        network = Network(Shape.from_config(config, height), len(alphabet), config.dropout)
    lengths = [width / height for width, _ in sizes]
    steps = _steps(sum(lengths), config)
    # A trained network keeps the batch statistics of all the hands that it has seen.
    settled, seconds = 0.0 if start else 0.8, 60 * config.fit_minutes or math.inf
    course = Course(steps, config.learning_rate, config.seed, settled, seconds)
    units = (line.units for line in lines)
    capitals = Capitals(alphabet, height, config.grafted_capitals if start else 0)
    hosts = [n for n, line in enumerate(lines) if not capitals.forms.keys().isdisjoint(line.units)]
    grafted = capitals.units if len(hosts) >= _FEWEST_HOSTS else []
    rare = RareLetters(network, alphabet, start.alphabet, units, grafted) if start else None
    learner = Learner(network.to(device()), [network.output, network.guide], course)
    model = Recogniser(learner.averaged, alphabet)
    often = steps * config.batch_length > _SPLICING_PASSES * sum(lengths)
    splices = start and often and len(lines) < _MOST_SPLICED
    cut = range(len(lines)) if splices else hosts[:: 1 + len(hosts) // _MOST_HOSTS]
    for index, line in zip(cut, with_cuts([lines[n] for n in cut], model), strict=True):
        lines[index] = line
    pages = [train["utt2spk"][key] for key in train.keys]
    chances = balanced(pages, lengths, config.hand_balance)
    if config.page_shares:
        chances = shared_out(chances, pages, lengths, config.page_shares)

    def validate() -> float:
        keys = spread(valid.keys, _VALIDATION_LINES)
        frames = (extract(read_grey(Path(valid["images.scp"][key])), features) for key in keys)
        texts = (" ".join(valid.words(key)) for key in keys)
        return validation_cer(model, zip(frames, texts, strict=True), config.fillers)

    columns, change = config.batch_length * height, capitals.grafted if grafted else None
    loss = LineLoss(learner, lines, chances, columns, config.distortion, change)
    learner.learn(loss, checkpoint, validate, "CER")
    if start and rare:
        tuned = 1 if start.bonuses is not None else steps * config.batch_length / _FULLY_TUNED
        rare.restore(model, config.rare_letter_bonus * min(1, tuned))
        known = fmean(alphabet.units[u] in start.alphabet.units for n in lines for u in n.units)
        _draw_back(model, start, config.init_share * known * min(1, _FEW_PAGES / sum(lengths)))
    return model, learner
