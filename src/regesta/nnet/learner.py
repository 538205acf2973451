"""A fixed number of training steps that can be stopped and taken up again at any of them."""

import copy
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from regesta.base.digests import seed_from
from regesta.base.errors import RegestaError
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.devices import training_type
from regesta.nnet.muon import Muon

_WARM_UP, _DECAY = 0.03, 0.65  # shares of the steps
_WEIGHT_DECAY = 0.05
_SAVE_SECONDS, _SHOW_SECONDS = 60, 20
_VALIDATIONS = 10

Model = TypeVar("Model", bound=nn.Module)


@dataclass(frozen=True)
class Course:
    """`settled` is the share of the steps after which batch statistics are no longer used."""

    steps: int
    rate: float
    seed: int
    settled: float
    seconds: float = math.inf  # the course ends after these, if its steps take longer


def time_left(seconds: float) -> str:
    return f"{seconds / 60:.0f} min left" if seconds > 90 else f"{seconds:.0f} s left"


class Learner(Generic[Model]):
    """Trains `network` in place. `averaged`, a running mean of its weights, is the result."""

    def __init__(self, network: Model, outputs: Iterable[nn.Module], course: Course) -> None:
        self.network, self.course = network, course
        self.averaged = copy.deepcopy(network).eval()
        self.device = next(network.parameters()).device
        self.dtype = training_type(self.device)
        self.optimiser = Muon(network, outputs, _WEIGHT_DECAY, self.dtype)
        self.losses: list[float] = []
        self.validations: list[tuple[int, float]] = []
        self.seconds = 0.0

    def _done(self) -> float:
        return max(len(self.losses) / self.course.steps, self.seconds / self.course.seconds)

    def _save(self, checkpoint: Checkpoint) -> None:
        history = {"losses": self.losses, "validations": self.validations, "seconds": self.seconds}
        moments = dict(enumerate(self.optimiser.state.values()))
        checkpoint.save(self.network, self.averaged, moments, history)

    def _resume(self, checkpoint: Checkpoint) -> None:
        restored = checkpoint.restore(self.network, self.averaged)
        if restored is None:
            return
        moments, saved = restored
        for state, stored in zip(self.optimiser.state.values(), moments.values(), strict=True):
            state.update({name: tensor.to(self.device) for name, tensor in stored.items()})
        self.losses = saved["losses"].tolist()
        self.seconds = float(saved.get("seconds", 0))
        self.validations = [(int(step), figure) for step, figure in saved["validations"].tolist()]
        print(f"continuing after step {len(self.losses)}", flush=True)

    def _step(self, step: int, loss_at: Callable[[int, np.random.Generator], Tensor]) -> float:
        done, seed = self._done(), seed_from(self.course.seed, "step", step)
        torch.manual_seed(seed)
        self.network.train()
        # Batches differ in kind (all short cells, or all of one page), and reading has no batches.
        for layer in self.network.modules():
            if isinstance(layer, nn.BatchNorm2d):
                layer.momentum = 0.03
                layer.train(done < self.course.settled)
        with torch.autocast(self.device.type, self.dtype, self.dtype != torch.float32):
            loss = loss_at(step, np.random.default_rng(seed))
        if not math.isfinite(loss.item()):
            raise RegestaError("training diverged; lower the learning rate")
        share = min(0.05 + done / _WARM_UP, 1.0, 0.02 + (1 - done) / _DECAY)
        self.network.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        nn.utils.clip_grad_norm_(self.network.parameters(), 3.0)
        self.optimiser.step(self.course.rate * share)
        average(self.averaged, self.network, min(0.99, 1 - 8 / (8 + step)))
        return loss.item()

    def learn(
        self,
        loss_at: Callable[[int, np.random.Generator], Tensor],
        checkpoint: Checkpoint,
        validate: Callable[[], float] | None = None,
        figure: str = "",
    ) -> None:
        """`loss_at(step, random)` gives a batch's loss, and `validate()` the named `figure`."""
        self._resume(checkpoint)
        steps, first = self.course.steps, self._done()
        began = saved = shown = now = time.monotonic()
        while (before := self._done()) < 1:
            self.losses.append(self._step(len(self.losses), loss_at))
            self.seconds += time.monotonic() - now
            step, done, now = len(self.losses), self._done(), time.monotonic()
            due = int(done * _VALIDATIONS) > int(before * _VALIDATIONS)
            if validate and (done >= 1 or (due and steps > 3000)):
                self.validations.append((step, validate()))
                print(f"step {step}: validation {figure} {self.validations[-1][1]:.2f}", flush=True)
            if now - shown > _SHOW_SECONDS:
                left = time_left((now - began) / (done - first) * max(0, 1 - done))
                loss = np.mean(self.losses[-50:])
                print(f"step {step}/{steps}: loss {loss:.3f}, {left}", flush=True)
                shown = now
            if now - saved > _SAVE_SECONDS:
                self._save(checkpoint)
                saved = now


def average(means: nn.Module, network: nn.Module, keep: float) -> None:
    """A running mean of the weights reads better than their last value."""
    for mean, value in zip(means.state_dict().values(), network.state_dict().values(), strict=True):
        if mean.is_floating_point():
            mean.lerp_(value, 1 - keep)
