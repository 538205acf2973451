"""`--augment best`: which systems to try next, from the validation scores of those tried."""

import itertools
import sys
from pathlib import Path
from typing import NamedTuple

from regesta.base.files import write_lines
from regesta.base.formats import read_versioned
from regesta.base.settings import Settings
from regesta.config.gmm import GmmConfig
from regesta.config.image import AugmentConfig
from regesta.config.run import ExperimentConfig
from regesta.pipeline.recipe import DEGRADATIONS


class Trial(NamedTuple):
    augment: str
    iterations: int
    gaussians: int

    def settings(self) -> list[str]:
        return [f"{name}={value}" for name, value in self._asdict().items()]


class _Fold:
    def __init__(self, settings: Settings, fold: str) -> None:
        self.experiment, self.fold = settings.get(ExperimentConfig), fold
        self.sizes, gmm = settings.get(AugmentConfig), settings.get(GmmConfig)
        self.usual = Trial("none", gmm.iterations, gmm.gaussians)
        self.prefix = f"gmm_{self.experiment.features}_"

    def system(self, trial: Trial) -> str:
        """Trials of the usual size are ordinary systems, which a later run can reuse."""
        if trial[1:] == self.usual[1:]:
            return self.prefix + trial.augment
        return f"{self.prefix}best/trials/{'_'.join(map(str, trial))}"

    def error(self, trial: Trial) -> float:
        lm = self.experiment.lms[0]
        search = f"{lm}_{self.experiment.vocab}_{self.experiment.level}"
        path = Path("exp", self.system(trial), f"fold{self.fold}", search, "tune/weights.json")
        return float(read_versioned(path, "weights")["validation_wer"])

    def levels(self, model: str) -> list[Trial]:
        return [self.usual._replace(augment=f"{model}{level}") for level in (1, 2, 3)]

    def models(self) -> list[Trial]:
        return [self.usual, *(trial for model in DEGRADATIONS for trial in self.levels(model))]

    def pairs(self) -> list[Trial]:
        best = [min(self.levels(model), key=self.error).augment for model in DEGRADATIONS]
        return [
            self.usual._replace(augment="+".join(pair)) for pair in itertools.combinations(best, 2)
        ]

    def _iterations(self, first: Trial) -> list[Trial]:
        return [first, *(first._replace(iterations=n) for n in self.sizes.best_iterations)]

    def _gaussians(self, first: Trial) -> list[Trial]:
        best = min(self._iterations(first), key=self.error)
        return [best, *(best._replace(gaussians=n) for n in self.sizes.best_gaussians)]

    def _rivals(self) -> tuple[Trial, Trial]:
        """The reference chooses its size too, or a larger model would pass for a gain."""
        return min(self.pairs(), key=self.error), self.usual

    def iterations(self) -> list[Trial]:
        return list(dict.fromkeys(t for first in self._rivals() for t in self._iterations(first)))

    def gaussians(self) -> list[Trial]:
        return list(dict.fromkeys(t for first in self._rivals() for t in self._gaussians(first)))

    def choice(self) -> list[Trial]:
        best, reference = (min(self._gaussians(own), key=self.error) for own in self._rivals())
        folder = Path("exp", f"{self.prefix}best", f"fold{self.fold}")
        tried = dict.fromkeys(self.models() + self.pairs() + self.iterations() + self.gaussians())
        rows = (f"{' '.join(map(str, trial))} {self.error(trial):.2f}" for trial in tried)
        write_lines(folder / "trials.txt", ["augment iterations gaussians validation_wer", *rows])
        levels = (
            f"{m}_level={min(self.levels(m), key=self.error).augment[-1]}" for m in DEGRADATIONS
        )
        write_lines(folder / "choice.conf", [*best.settings(), *levels])
        write_lines(folder / "reference.conf", reference.settings())
        print(
            f"  fold {self.fold} chose {' '.join(best.settings())}; name it with "
            f"--config {(folder / 'choice.conf').absolute()}",
            file=sys.stderr,
        )
        return [best]


def next_trials(settings: Settings, round_name: str, *folds: str) -> list[list[str]]:
    """Rows of fold, system, augment, iterations, Gaussians."""
    choosers = [_Fold(settings, fold) for fold in folds]
    return [
        [c.fold, c.system(trial), *map(str, trial)]
        for c in choosers
        for trial in getattr(c, round_name)()
    ]
