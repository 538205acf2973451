"""The E step: align lines with their text and gather each Gaussian's statistics."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from regesta.base.arrays import Array
from regesta.base.vectors import LANES
from regesta.hmm import trellis
from regesta.hmm.gaussians import BlockScores, accumulate, tile_frames
from regesta.hmm.model import Gmm

WIDEST_BEAM = 650.0  # what a float64 can hold


@dataclass(frozen=True)
class Alignment:
    """How lines are matched with their text."""

    beam: float
    space_probability: float
    scale: float = 1.0
    viterbi: bool = False


@dataclass
class Statistics:
    sums: Array  # states x Gaussians x (x, x*x, 1), padded to whole vectors
    visits: Array  # states x (frames, self-loops)
    likelihood: float = 0.0
    frames: int = 0
    failed: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, model: Gmm, dtype: type = np.float64) -> "Statistics":
        states, gaussians, size = model.means.shape
        padded = -(-(2 * size + 1) // LANES) * LANES
        return cls(np.zeros((states, gaussians, padded), dtype), np.zeros((states, 2)))

    def add(self, other: "Statistics") -> None:
        self.sums += other.sums
        self.visits += other.visits
        self.likelihood += other.likelihood
        self.frames += other.frames
        self.failed += other.failed

    def moments(self, size: int) -> tuple[Array, Array, Array]:
        """Counts (with a last axis of one), sums and sums of squares."""
        sums = self.sums.astype(np.float64, copy=False)
        return sums[..., 2 * size, None], sums[..., :size], sums[..., size : 2 * size]


class LineTrellis:
    """One line's forward pass. The beam widens when the text's end is out of reach."""

    def __init__(self, model: Gmm, frames: Array, units: Array, how: Alignment) -> None:
        self.model, self.frames, self.viterbi = model, frames, how.viterbi
        self.tiles = tile_frames(frames)
        self.states, self.moves = model.chain(units, how.space_probability)
        for beam in sorted({min(how.beam, WIDEST_BEAM), WIDEST_BEAM}):
            self.scores = BlockScores.empty(len(self.tiles), model.weights)
            self.likelihood, self.bands, self.alpha, self.reach = trellis.forward(
                self.tiles,
                len(frames),
                model.weights,
                model.sizes,
                self.states,
                self.moves,
                how.scale,
                beam,
                how.viterbi,
                *self.scores,
            )
            if self.aligned:
                break

    @property
    def aligned(self) -> bool:
        return bool(self.likelihood > -np.inf)

    def path(self) -> Array:
        """Each frame's position in the chain of states."""
        return np.asarray(trellis.best_path(self.moves, self.bands, self.alpha))

    def accumulate(self, occupancy: Array, occupied: Array, statistics: Statistics) -> None:
        mixtures = (self.model.weights, self.model.sizes)
        shares = (occupancy, occupied, *self.scores)
        accumulate(self.frames, self.tiles, *mixtures, *shares, statistics.sums)

    def add_to(self, statistics: Statistics) -> None:
        model = self.model
        occupancy = np.empty((len(self.tiles), len(model.sizes), LANES), np.float32)
        occupied = np.zeros(occupancy.shape[:2], np.bool_)
        counted = (occupancy, occupied, statistics.visits)
        if self.viterbi:
            trellis.occupy_path(self.states, self.path(), *counted)
        else:
            trellis.backward(self.states, self.moves, self.bands, self.alpha, self.reach, *counted)
        self.accumulate(occupancy, occupied, statistics)
        statistics.likelihood += self.likelihood
        statistics.frames += len(self.frames)


def gather(model: Gmm, lines: Iterable[tuple[str, Array, Array]], how: Alignment) -> Statistics:
    """Statistics of a few (key, frames, units): the sums are single precision."""
    statistics = Statistics.empty(model, np.float32)
    for key, frames, units in lines:
        line = LineTrellis(model, frames, units, how)
        if line.aligned:
            line.add_to(statistics)
        else:
            statistics.failed.append(key)
    return statistics
