"""What every optical model offers the decoder: a frames x columns matrix of log scores."""

import importlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from regesta.base.arrays import Array
from regesta.config.search import GapConfig
from regesta.corpus.alphabet import SPACE, UNKNOWN
from regesta.graph.compose import Gap
from regesta.graph.topology import State, Topology

if TYPE_CHECKING:
    from regesta.hmm.model import Gmm

_TRANSITION_SCALE = 0.1  # transitions are weighed like the optical scores, not like words
_IMPOSSIBLE = -1000.0


def gmm_topology(model: "Gmm") -> Topology:
    stay, leave = (-_TRANSITION_SCALE * np.log(p) for p in (model.stay, 1 - model.stay))
    units = [
        [State(s, s, float(stay[s]), float(leave[s])) for s in range(first, first + length)]
        for first, length in zip(model.first_states, model.lengths, strict=True)
    ]
    return Topology("gmm", model.alphabet, units)


def word_gap(topology: Topology, config: GapConfig) -> Gap:
    space = config.space_probability
    fillers = {topology.alphabet.unit(filler) for filler in config.fillers} - {UNKNOWN}
    return Gap(sorted(fillers), 1.0, -math.log(space), -math.log(1 - space))


@dataclass(frozen=True)
class Optical:
    topology: Topology
    scores: Callable[[Array], Array]
    together: Callable[[Sequence[Array]], list[Array]] | None = None  # where that is faster

    @classmethod
    def load(cls, folder: Path) -> "Optical":
        topology = Topology.read(folder / "optical.json")
        if topology.kind == "gmm":
            from regesta.hmm.model import Gmm  # a graph is composed without loading Numba

            return cls(topology, Gmm.load(folder / "final.npz").scores)
        networks = importlib.import_module("regesta.nnet.model")  # PyTorch loads only if needed
        recogniser = networks.Recogniser.load(folder / "final.npz")
        return cls(topology, recogniser.scores, recogniser.scores_of)

    def scores_of(self, lines: Sequence[Array]) -> list[Array]:
        return self.together(lines) if self.together else list(map(self.scores, lines))

    @property
    def usual_scale(self) -> float:
        return 0.1 if self.topology.kind == "gmm" else 1.2

    def join(self, lines: Sequence[Array]) -> tuple[Array, list[int]]:
        """The scores of several lines as one matrix, and the frame at which each begins.

        A frame that only a space can read stands around each line, so no word spans two. Each
        frame's best score is zero, which keeps path costs small enough for single precision.
        """
        space = self.topology.units[SPACE][0]
        edge = np.full((1, self.topology.columns), _IMPOSSIBLE, np.float32)
        edge[0, [space.entry, space.loop]] = 0
        pieces, starts = [edge], [1]
        for scores in lines:
            pieces += [scores - scores.max(axis=1, keepdims=True), edge]
            starts.append(starts[-1] + len(scores) + 1)
        return np.concatenate(pieces), starts[:-1]
