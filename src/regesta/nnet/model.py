"""A trained network as an optical model."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import torch

from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.errors import RegestaError
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.graph.topology import State, Topology
from regesta.nnet.devices import device
from regesta.nnet.network import Network, Shape
from regesta.nnet.together import log_posteriors


def to_arrays(tensors: Mapping[str, torch.Tensor], prefix: str) -> dict[str, Array]:
    return {prefix + name: tensor.detach().cpu().numpy().copy() for name, tensor in tensors.items()}


def to_tensors(arrays: Mapping[str, Array], prefix: str) -> dict[str, torch.Tensor]:
    return {
        k.removeprefix(prefix): torch.from_numpy(v)
        for k, v in arrays.items()
        if k.startswith(prefix)
    }


def _with_beginnings(posteriors: Array) -> Array:
    """Log posteriors of the units and the blank, then the score of beginning each unit.

    CTC reads two like frames as one letter. Beginning a unit therefore also needs the frame before
    not to be that unit, which keeps "l" from being read as "ll" in any graph:

        beginning(t, u) = log y(t, u) + log(1 - y(t - 1, u))
    """
    beginning = posteriors[:, :-1].copy()
    beginning[1:] += np.log(np.maximum(-np.expm1(posteriors[:-1, :-1]), 1e-7))
    return np.hstack([posteriors, beginning])


@dataclass
class Recogniser:
    """`bonuses` were added to the output biases after training, and further training takes back."""

    network: Network
    alphabet: Alphabet
    bonuses: Array | None = None

    def topology(self, kind: str) -> Topology:
        """The CTC topology: a unit for one or more frames, then the blank for none or more.

        Each unit has two states with self-loops, and may end after the first. Its paths are those
        that CTC's mapping collapses to the unit. Source: A. Graves et al., "Connectionist temporal
        classification", ICML 2006. CTC's blank between two like units is not a state here: the
        column on which a unit is entered charges for it, as `_with_beginnings` says.
        """
        blank = len(self.alphabet)
        units = [
            [
                State(unit if unit == SPACE else blank + 1 + unit, unit, may_end=True),
                State(blank, blank),
            ]
            for unit in range(blank)
        ]
        return Topology(kind, self.alphabet, units)

    def _padded(self, features: Array) -> Array:
        shape = self.network.shape
        if features.shape[1] != shape.inputs:
            raise RegestaError("the features are not of the type that the model was trained on")
        return np.pad(features, ((0, -len(features) % shape.stride), (0, 0)), "edge")

    def scores(self, features: Array) -> Array:
        """From (frames, inputs) to (ceil(frames / stride), 2 units + 1)."""
        with torch.inference_mode():
            frames = torch.from_numpy(self._padded(features))[None].to(device())
            return _with_beginnings(self.network(frames)[0][:, 0].log_softmax(dim=1).cpu().numpy())

    def scores_of(self, lines: Sequence[Array]) -> list[Array]:
        """As `scores` of each line, in a fraction of the time."""
        padded = list(map(self._padded, lines))
        return list(map(_with_beginnings, log_posteriors(self.network, padded)))

    def save(self, path: Path) -> None:
        about = {
            "shape": json.dumps(asdict(self.network.shape)),
            "units": self.alphabet.units,
            "marks": self.alphabet.marks,
        }
        bonuses = {} if self.bonuses is None else {"bonuses": self.bonuses}
        save_arrays(path, to_arrays(self.network.state_dict(), "weights/") | about | bonuses)

    @classmethod
    def load(cls, path: Path) -> "Recogniser":
        arrays = load_arrays(path)
        try:
            alphabet = Alphabet(arrays["units"].tolist(), str(arrays["marks"]))
            network = Network(Shape(**json.loads(str(arrays["shape"]))), len(alphabet))
            network.load_state_dict(to_tensors(arrays, "weights/"))
        except (KeyError, TypeError, ValueError, RuntimeError):
            raise RegestaError(f"{path}: not a network, or a damaged one") from None
        return cls(network.to(device()).eval(), alphabet, arrays.get("bonuses"))

    def for_alphabet(self, alphabet: Alphabet, dropout: float) -> Network:
        """A copy to fine-tune. A new unit starts as a less likely twin of a look-alike."""
        network = Network(self.network.shape, len(alphabet), dropout)
        weights = self.network.state_dict()
        if self.bonuses is not None:
            weights["output.bias"] = weights["output.bias"].cpu() - torch.from_numpy(self.bonuses)
        rows = [self.alphabet.unit(unit) for unit in alphabet.units]
        new = torch.tensor([unit not in self.alphabet.units for unit in alphabet.units])
        for layer, blank in (("output", [-1]), ("guide", [])):
            for name in (f"{layer}.weight", f"{layer}.bias"):
                weights[name] = weights[name][rows + blank].cpu()
            weights[f"{layer}.bias"][: len(new)] -= 1.0 * new
        network.load_state_dict(weights)
        return network
