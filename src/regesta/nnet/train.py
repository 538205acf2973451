"""CTC training with early stopping. An epoch depends on the seed and the checkpoint alone."""

import copy
import math
import time
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional
from torch.nn.utils import clip_grad_norm_

from regesta.base.arrays import Array
from regesta.base.digests import seed_from
from regesta.base.errors import RegestaError
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.features import extract
from regesta.image.files import read_grey
from regesta.nnet import samples
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.ctc_loss import ctc_loss
from regesta.nnet.devices import device
from regesta.nnet.learner import average
from regesta.nnet.model import Recogniser, to_arrays, to_tensors
from regesta.nnet.network import Network, Shape
from regesta.nnet.starting import check_start, start_and_alphabet, validation_cer

_WARM_UP = 0.03  # shares of the whole training
_WHOLE_LINES = 0.25  # epochs that see lines as they are, with the words' real neighbours
_AVERAGING = 0.99


class Trainer:
    def __init__(
        self,
        train: DataDir,
        valid: DataDir,
        alignments: Path | None,
        config: NetworkConfig,
        features: FeatureConfig,
    ) -> None:
        self.config, self.features, self.source = config, features, train.path
        self.start, self.alphabet = start_and_alphabet(train, config)
        self.lines = samples.read_pieces(train, self.alphabet, alignments)
        self.aligned = any(line.edges is not None for line in self.lines)
        self.valid = [
            (
                extract(read_grey(Path(valid["images.scp"][key])), features),
                " ".join(valid.words(key)),
            )
            for key in spread(valid.keys, config.validation_lines or len(valid.keys))
        ]
        torch.manual_seed(config.seed)
        self.network = self._new_network().to(device())
        self.averaged = copy.deepcopy(self.network).eval()
        parameters, name = self.network.parameters(), config.optimiser
        self.optimiser: torch.optim.Optimizer = (
            torch.optim.AdamW(parameters, betas=(0.9, 0.98), weight_decay=0.05, fused=True)
            if name == "adamw"
            else torch.optim.RMSprop(parameters)
            if name == "rmsprop"
            else torch.optim.SGD(parameters, momentum=0.9)
        )
        self.losses: list[float] = []
        self.errors: list[float] = []
        self.best: dict[str, Array] = {}

    def _new_network(self) -> Network:
        config, dropout = self.config, self.config.dropout
        frames = np.vstack([extract(line.image, self.features) for line in self.lines[:100]])
        if self.start:
            check_start(self.start, frames.shape[1], config)
            return self.start.for_alphabet(self.alphabet, dropout)
        network = Network(Shape.from_config(config, frames.shape[1]), len(self.alphabet), dropout)
        if not network.shape.channels:
            network.mean[:] = torch.from_numpy(frames.mean(axis=0))
            network.deviation[:] = torch.from_numpy(
                frames.std(axis=0) + 0.1 * frames.std(axis=0).mean()
            )
        return network

    @property
    def epochs(self) -> int:
        if self.config.epochs != "auto":
            return self.config.epochs
        length = sum(line.image.shape[1] / len(line.image) for line in self.lines)
        return int(np.clip(self.config.training_length / length, 5, 200))

    def _rate(self, done: float) -> float:
        peak = self.config.learning_rate
        if self.config.schedule == "constant":
            return peak
        return peak * min(0.02 + done / _WARM_UP, 1.0, 0.02 + 1.6 * (1 - done))

    def _epoch(self, epoch: int) -> float:
        seed, epochs = seed_from(self.config.seed, epoch), self.epochs
        random = np.random.default_rng(seed)
        torch.manual_seed(seed)
        whole = not self.aligned or (epoch and random.random() < _WHOLE_LINES)
        chosen = [[line] for line in self.lines] if whole else samples.strips(self.lines, random)
        batches = samples.batches(chosen, self.config.batch_size, random)
        total = 0.0
        shown = time.monotonic()
        self.network.train()
        for index, batch in enumerate(batches):
            done = (epoch + index / len(batches)) / epochs
            frames, guide, targets = samples.assemble(
                batch, self.network.shape.stride, self.features, self.config, random
            )
            logits, guide_logits = self.network(torch.from_numpy(frames).to(device()))
            loss = ctc = ctc_loss(logits, targets)
            if (guide != samples.UNGUIDED).any():
                wanted = torch.from_numpy(guide).to(device()).flatten()
                loss = ctc + max(0.1, 1 - 2 * done) * functional.cross_entropy(
                    guide_logits.flatten(0, 1), wanted
                )
            if self.config.ctc_loss == "sum":
                loss = loss * max(1, sum(map(len, targets)))
            for group in self.optimiser.param_groups:
                group["lr"] = self._rate(done)
            self.optimiser.zero_grad()
            loss.backward()  # type: ignore[no-untyped-call]
            if self.config.gradient_limit:
                clip_grad_norm_(self.network.parameters(), self.config.gradient_limit)
            self.optimiser.step()
            keep = min(_AVERAGING, 1 - 5 / (5 + epoch * len(batches) + index))
            average(
                self.averaged, self.network, keep if self.config.kept_weights == "averaged" else 0
            )
            total += ctc.item()
            if time.monotonic() - shown > 60:
                print(f"epoch {epoch + 1}/{epochs}: batch {index + 1}/{len(batches)}", flush=True)
                shown = time.monotonic()
        return total / len(batches)

    def _validate(self) -> float:
        model = Recogniser(self.averaged, self.alphabet)
        return validation_cer(model, self.valid, self.config.fillers)

    def _save(self, checkpoint: Checkpoint) -> None:
        rest = {**self.best, "losses": self.losses, "errors": self.errors}
        checkpoint.save(self.network, self.averaged, self.optimiser.state_dict()["state"], rest)

    def _resume(self, checkpoint: Checkpoint) -> None:
        restored = checkpoint.restore(self.network, self.averaged)
        if restored is None:
            return
        state, (moments, saved) = self.optimiser.state_dict(), restored
        self.optimiser.load_state_dict(state | {"state": {k: v for k, v in moments.items() if v}})
        self.best = {name: array for name, array in saved.items() if name.startswith("best/")}
        self.losses, self.errors = saved["losses"].tolist(), saved["errors"].tolist()
        print(f"continuing after epoch {len(self.errors)}", flush=True)

    def _best_epoch(self) -> int:
        if self.config.kept_weights == "last" or not self.errors:
            return max(0, len(self.errors) - 1)
        return len(self.errors) - 1 - int(np.argmin(self.errors[::-1]))

    def train(self, checkpoint: Path, fingerprint: str) -> Recogniser:
        saving = Checkpoint(checkpoint, fingerprint)
        self._resume(saving)
        while len(self.errors) < min(self.epochs, self._best_epoch() + 1 + self.config.patience):
            self.losses.append(self._epoch(len(self.errors)))
            if not math.isfinite(self.losses[-1]):
                raise RegestaError(f"{self.source}: training diverged; lower learning_rate")
            self.errors.append(self._validate())
            if self._best_epoch() == len(self.errors) - 1:
                self.best = to_arrays(self.averaged.state_dict(), "best/")
            self._save(saving)
            figures = f"loss {self.losses[-1]:.3f}, validation CER {self.errors[-1]:.2f}"
            print(f"epoch {len(self.errors)}/{self.epochs}: {figures}", flush=True)
        self.averaged.load_state_dict(to_tensors(self.best, "best/"))
        return Recogniser(self.averaged, self.alphabet)
