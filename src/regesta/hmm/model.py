"""Left-to-right character HMMs with diagonal Gaussian mixtures."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.errors import RegestaError
from regesta.corpus.alphabet import Alphabet
from regesta.features.transform import Transform
from regesta.hmm import trellis
from regesta.hmm.gaussians import GROUP, score_all

_ARRAYS = ("lengths", "stay", "priors", "means", "variances")


@dataclass(frozen=True)
class Gmm:
    """States are numbered unit by unit. Mixtures are padded with Gaussians of prior zero."""

    alphabet: Alphabet
    transform: Transform
    lengths: Array  # states a unit
    stay: Array  # each state's self-loop probability
    priors: Array  # states x Gaussians, the used ones first
    means: Array  # states x Gaussians x dimensions
    variances: Array

    @classmethod
    def flat(
        cls, alphabet: Alphabet, transform: Transform, lengths: Array, mean: Array, variance: Array
    ) -> "Gmm":
        """Every state has the same single Gaussian."""
        count = int(lengths.sum())
        means, variances = (np.tile(row, (count, 1, 1)) for row in (mean, variance + 1e-3))
        stay, priors = np.full(count, 0.5), np.ones((count, 1))
        return cls(alphabet, transform, lengths, stay, priors, means, variances)

    @cached_property
    def first_states(self) -> Array:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def sizes(self) -> Array:
        return np.asarray((self.priors > 0).sum(axis=1), np.int64)

    @cached_property
    def weights(self) -> Array:
        """The rows that `gaussians` multiplies frames with."""
        precisions = 1 / self.variances
        spread = np.log(2 * np.pi * self.variances) + self.means**2 * precisions
        constants = np.log(np.maximum(self.priors, 1e-300)) - 0.5 * spread.sum(axis=2)
        rows = np.dstack([self.means * precisions, -0.5 * precisions, constants])
        states, gaussians, width = rows.shape
        padded = np.zeros((states, -(-gaussians // GROUP) * GROUP, width), np.float32)
        padded[:, :, -1] = -1e30
        padded[:, :gaussians][self.priors > 0] = rows[self.priors > 0]
        return padded

    def scores(self, features: Array) -> Array:
        """Frames x states log likelihoods of raw features."""
        if features.shape[1] * len(self.transform.offsets) != len(self.transform.mean):
            raise RegestaError("the features are not of the type that the model was trained on")
        return np.asarray(score_all(self.transform(features), self.weights, self.sizes))

    def chain(self, units: Array, space_probability: float) -> tuple[Array, Array]:
        """The states of a line's units, and the moves between them (see `trellis`)."""
        states, moves = trellis.chain(
            units, self.first_states, self.lengths, self.stay, space_probability
        )
        return states, moves

    def with_lengths(self, lengths: Array, frames_per_unit: Array) -> "Gmm":
        """Stretch each unit over a new number of states."""
        sources = np.concatenate(
            [
                first + ((np.arange(new) + 0.5) * old / new).astype(int)
                for first, old, new in zip(self.first_states, self.lengths, lengths, strict=True)
            ]
        )
        stay = np.repeat(np.clip(1 - lengths / frames_per_unit, 0.2, 0.95), lengths)
        mixtures = {name: getattr(self, name)[sources] for name in ("priors", "means", "variances")}
        return replace(self, lengths=lengths, stay=stay, **mixtures)

    def save(self, path: Path, **extra: Any) -> None:
        arrays = {name: getattr(self, name) for name in _ARRAYS} | vars(self.transform)
        save_arrays(
            path, arrays | {"units": self.alphabet.units, "marks": self.alphabet.marks} | extra
        )

    @classmethod
    def load(cls, path: Path) -> "Gmm":
        arrays = load_arrays(path)
        try:
            model = cls(
                Alphabet(arrays["units"].tolist(), str(arrays["marks"])),
                Transform(arrays["offsets"], arrays["mean"], arrays["matrix"]),
                *(arrays[name] for name in _ARRAYS),
            )
        except KeyError as error:
            raise RegestaError(f"{path}: not a GMM: it has no array {error}") from None
        # The kernels check no bounds.
        shape = (model.lengths.sum(), model.priors.shape[-1], model.transform.matrix.shape[-1])
        if not model.means.shape == model.variances.shape == shape or len(model.priors) != shape[0]:
            raise RegestaError(f"{path}: damaged: the sizes of its arrays disagree")
        return model
