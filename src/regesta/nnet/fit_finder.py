"""Training the line finder, from nothing or from another."""

import re
from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.progress import progress
from regesta.config.finder import FinderConfig
from regesta.corpus.model import Page
from regesta.image.pages import read_page
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.crops import DrawnPage, crops
from regesta.nnet.devices import device, pace
from regesta.nnet.finder import Finder
from regesta.nnet.learner import Course, Learner
from regesta.nnet.unet import BASELINE, SIZE, UNet

_PAGES_A_BATCH, _CROPS_A_PAGE = 3, 2
_FINE_TUNING = 1400  # steps, for 16 pages
_OWN_VARIETY = 0.4  # one register's scans differ less than all registers'


class CropLoss:
    """The loss of a batch of crops. `chances` are the pages' and sum to 1."""

    def __init__(
        self, learner: Learner[UNet], pages: Sequence[DrawnPage], chances: Array, variety: float
    ) -> None:
        self.learner, self.pages, self.chances, self.variety = learner, pages, chances, variety

    def __call__(self, _step: int, random: np.random.Generator) -> Tensor:
        chosen = random.choice(len(self.pages), _PAGES_A_BATCH, p=self.chances)
        pairs = [
            pair
            for n in chosen
            for pair in crops(self.pages[n], _CROPS_A_PAGE, self.variety, random)
        ]
        ink, maps = (
            torch.from_numpy(np.stack(arrays)).to(self.learner.device)
            for arrays in zip(*pairs, strict=True)
        )
        found = self.learner.network(ink).float().contiguous()
        marks = functional.binary_cross_entropy_with_logits(
            found[:, :SIZE], maps[:, :SIZE], maps[:, -1:], pos_weight=torch.tensor(2.0)
        )
        on_lines = maps[:, BASELINE]
        size = ((found[:, SIZE] - maps[:, SIZE]).abs() * on_lines).sum() / (on_lines.sum() + 500)
        return 10 * marks + 0.25 * size  # type: ignore[no-any-return]


def fit_finder(
    pages: Sequence[Page], start: Finder | None, config: FinderConfig, checkpoint: Checkpoint
) -> Finder:
    usual = _FINE_TUNING * min(len(pages) / 16, 1.5) ** 0.4 * pace() if start else 10_000
    steps = round(
        config.finder_share * (usual if config.finder_steps == "auto" else config.finder_steps)
    )
    if start and not (steps and pages):
        return start
    if not steps:
        raise RegestaError("finder_steps is 0, but there is no line finder; add --init-model start")
    drawn = []
    for page in progress(pages, "pages read"):
        scan, size = read_page(page)
        drawn.append(DrawnPage.of(scan, page.lines, size))
    chances = np.array([len(page.lines) for page in pages], float)
    for rule in config.finder_weights.splitlines():
        pattern, _, weight = rule.partition(" => ")
        try:
            chances *= [float(weight) if re.search(pattern, page.name) else 1 for page in pages]
        except ValueError:
            raise RegestaError(f"finder_weights: {rule!r} is not PATTERN => NUMBER") from None
    torch.manual_seed(config.seed)
    network = (start.network if start else UNet()).to(device())
    course = Course(steps, config.finder_rate, config.seed, 0.0 if start else 0.85)
    learner = Learner(network, [network.output, network.size], course)
    variety = config.finder_variety
    if variety == "auto":
        variety = _OWN_VARIETY if start else 1.0
    learner.learn(CropLoss(learner, drawn, chances / chances.sum(), variety), checkpoint)
    return Finder(learner.averaged)
