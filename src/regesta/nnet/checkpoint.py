"""Where a training run is saved, so that it can be taken up again."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from torch import Tensor, nn

from regesta.base.arrays import Array, load_checkpoint, save_arrays
from regesta.nnet.model import to_arrays, to_tensors

Moments = dict[int, dict[str, Tensor]]  # an optimiser's state, by the number of the parameter


@dataclass(frozen=True)
class Checkpoint:
    """A checkpoint is taken up only if it was saved under the same `key`."""

    path: Path
    key: str

    def save(
        self, network: nn.Module, averaged: nn.Module, moments: Moments, rest: Mapping[str, Any]
    ) -> None:
        arrays = to_arrays(network.state_dict(), "now/") | to_arrays(averaged.state_dict(), "mean/")
        for index, state in moments.items():
            arrays |= to_arrays(state, f"optimiser/{index}/")
        save_arrays(self.path, {**arrays, **rest, "key": self.key})

    def restore(
        self, network: nn.Module, averaged: nn.Module
    ) -> tuple[Moments, dict[str, Array]] | None:
        """Loads both networks' weights. Returns the optimiser's state and all that was saved."""
        saved = load_checkpoint(self.path, self.key)
        if saved is None:
            return None
        network.load_state_dict(to_tensors(saved, "now/"))
        averaged.load_state_dict(to_tensors(saved, "mean/"))
        count = len(list(network.parameters()))
        return {index: to_tensors(saved, f"optimiser/{index}/") for index in range(count)}, saved
