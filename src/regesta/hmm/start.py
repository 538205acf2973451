"""The first model, and the number of states that each unit gets."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.config.gmm import GmmConfig
from regesta.corpus.alphabet import SPACE, UNKNOWN
from regesta.features import projections
from regesta.hmm.lines import TrainingLines
from regesta.hmm.model import Gmm

_MAX_STATES = 24
_RUN_STATES = 3  # leader dots and rules have no length of their own
_POOLED_LINES = 100


def flat_start(lines: TrainingLines, keys: Sequence[str], config: GmmConfig) -> Gmm:
    transform = lines.normaliser()
    if config.transform != "none":
        frames = (transform(lines.raw(key)) for key in keys)
        transform = transform.followed_by(projections.pca(frames, config.dimension))
    lines.prepare(keys, transform)
    width = np.median([len(frames) / len(units) for _, frames, units in lines.read(keys)])
    count = int(np.clip(0.45 * width, 1, _MAX_STATES)) if config.states == "auto" else config.states
    lengths = np.full(len(lines.alphabet), count)
    lengths[SPACE], lengths[lines.runs] = 1, _RUN_STATES
    pooled = np.vstack([lines.frames(key) for key in keys[:_POOLED_LINES]], dtype=np.float64)
    variance, runs = pooled.var(axis=0), np.repeat(lines.runs, lengths)
    model = Gmm.flat(lines.alphabet, transform, lengths, pooled.mean(axis=0), variance)
    model.stay[:] = np.clip(1 - count / width, 0.1, 0.95)
    model.stay[SPACE] = model.stay[runs] = 0.9
    # Spaces and leaders start from the stillest frames, or a letter would learn blank paper.
    motion = np.square(np.diff(pooled, axis=0, append=pooled[-1:])).sum(axis=1)
    motion = np.convolve(motion, np.ones(3), "same")
    for states, share in ((runs, 0.3), (SPACE, 0.12)):
        still = pooled[motion <= np.quantile(motion, share)]
        model.means[states, 0] = still.mean(axis=0)
        model.variances[states, 0] = 0.7 * still.var(axis=0) + 0.3 * variance + 1e-3
    return model


def fit_widths(model: Gmm, visits: Array, runs: Array, states_per_frame: float) -> Gmm:
    """Give each unit states in proportion to the frames that it took in the last pass."""
    frames = np.add.reduceat(visits[:, 0], model.first_states)
    seen = (visits[:, 0] - visits[:, 1])[model.first_states]
    typical = frames[UNKNOWN:].sum() / seen[UNKNOWN:].sum()
    widths = (frames + typical) / (seen + 1)
    # A flourish is wide on average but may be short, so no unit is far longer than a letter.
    longest = min(_MAX_STATES, max(1, round(2 * typical * states_per_frame)))
    lengths = np.clip(np.rint(widths * states_per_frame), 1, longest).astype(np.int64)
    lengths[SPACE], lengths[runs] = 1, _RUN_STATES
    return model.with_lengths(lengths, widths)
