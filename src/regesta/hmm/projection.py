"""LDA and MLLT from a model's alignments. Frames are read a few lines at a time."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from regesta.base.arrays import Array
from regesta.base.parallel import ordered_map
from regesta.config.gmm import GmmConfig
from regesta.features.projections import Moments, class_covariances, lda, mllt
from regesta.features.transform import Transform, splice
from regesta.hmm.lines import TrainingLines
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, LineTrellis, Statistics

_STRETCH = 12_000  # frames at a time


def _best_states(
    model: Gmm, lines: TrainingLines, keys: Sequence[str], how: Alignment
) -> dict[str, Array]:
    def align(keys: Sequence[str]) -> dict[str, Array]:
        trellises = ((k, LineTrellis(model, x, units, how)) for k, x, units in lines.read(keys))
        return {k: t.states[t.path()].astype(np.int32) for k, t in trellises if t.aligned}

    lines.prepare(keys, model.transform)
    return reduce(operator.ior, lines.map(align, keys))


def _lda(
    lines: TrainingLines, states: Mapping[str, Array], classes: int, config: GmmConfig
) -> Transform:
    reach = config.splice
    offsets = np.arange(-reach, reach + 1) * config.splice_step
    plain = lines.normaliser()
    scale, size = np.diag(plain.matrix).copy(), len(offsets) * len(plain.mean)

    def stacked(key: str) -> Array:
        return np.asarray(splice(lines.raw(key), offsets, plain.mean, scale))

    def gather(keys: Sequence[str]) -> Moments:
        return Moments.of(((stacked(key), states[key]) for key in keys), classes, size)

    moments = reduce(operator.add, lines.map(gather, list(states)))
    return plain.spliced(offsets).followed_by(lda(moments, config.dimension))


def project(
    old: Gmm, lines: TrainingLines, keys: Sequence[str], how: Alignment, config: GmmConfig
) -> tuple[Gmm, Statistics]:
    """A flat model on spliced and projected frames, and the statistics that will shape it."""
    states, classes = _best_states(old, lines, keys, replace(how, viterbi=True)), len(old.sizes)
    transform = _lda(lines, states, classes, config)
    lines.prepare(list(states), transform)
    labels, size = np.concatenate(list(states.values())), transform.matrix.shape[1]

    def moments_of(view: Callable[[Array], Array], by_class: bool) -> Moments:
        def gather(start: int) -> Moments:
            wanted = labels[start : start + _STRETCH]
            frames = view(lines.stretch(start, len(wanted)))
            return Moments.of([(frames, wanted)], classes, frames.shape[1], by_class)

        starts = range(0, len(labels), _STRETCH)
        return reduce(operator.add, ordered_map(gather, starts, lines.threads))

    rotation = np.eye(size)
    if config.mllt:
        rotation = mllt(*class_covariances(moments_of(np.asarray, True)))

    def with_squares(frames: Array) -> Array:
        frames = frames @ rotation.astype(np.float32)
        return np.hstack([frames, np.square(frames)])

    moments = moments_of(with_squares, False)
    mean, square = np.split(moments.sums.sum(axis=0) / len(labels), 2)
    transform = transform.followed_by(rotation)
    model = Gmm.flat(old.alphabet, transform, old.lengths, mean, square - mean**2)
    statistics = Statistics.empty(model)
    statistics.sums[:, 0, : 2 * size + 1] = np.column_stack([moments.sums, moments.counts])
    return model, statistics
