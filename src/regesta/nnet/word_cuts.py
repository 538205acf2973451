"""Where a training line can be cut, by forced alignment with the network that is fine-tuned."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.base.progress import progress
from regesta.corpus.alphabet import SPACE
from regesta.decode.ctc import unit_frames
from regesta.nnet.model import Recogniser
from regesta.nnet.stream import Run

_TOGETHER = 200


def _emptiest(ink: Array, columns: Array, reach: float) -> Array:
    """For each of `columns`, the one near it that cuts through the least ink."""
    filled = np.convolve(ink.sum(axis=0), (1, 2, 1), "same")
    distances = np.arange(len(filled)) - columns[:, None]
    return np.asarray((filled + (distances / reach) ** 2).argmin(axis=1))


def _cut(line: Run, ink: Array, posteriors: Array, stride: int) -> Run:
    frames = unit_frames(posteriors, line.units)
    if frames is None:
        return line
    height = len(ink)
    spaces = np.flatnonzero(np.equal(line.units, SPACE))
    gaps = _emptiest(ink[height // 3 : 3 * height // 4], (frames[spaces] + 0.5) * stride, stride)
    edges = np.array([0, *gaps, ink.shape[1]])
    if np.diff(edges).min() <= 0:
        return line
    firsts, ends = np.append(0, spaces + 1), np.append(spaces, len(frames))
    seconds = frames[np.minimum(firsts + 1, len(frames) - 1)]
    tails = _emptiest(ink, seconds * stride - 1, 0.6 * stride)
    usable = (ends - firsts > 2) & (edges[:-1] < tails) & (tails < edges[1:] - 2)
    return replace(line, gaps=tuple(gaps.tolist()), tails=tuple((tails * usable).tolist()))


def with_cuts(lines: Sequence[Run], model: Recogniser) -> list[Run]:
    """Finds the lines' spaces, and where each word goes on after its first letter."""
    done, units, stride = [], len(model.alphabet) + 1, model.network.shape.stride
    for first in progress(range(0, len(lines), _TOGETHER), "batches aligned"):
        batch = lines[first : first + _TOGETHER]
        inks = [1 - line.image.astype(np.float32) / 255 for line in batch]
        for line, ink, scores in zip(
            batch, inks, model.scores_of([i.T for i in inks]), strict=True
        ):
            done.append(_cut(line, ink, scores[:, :units], stride))
    return done
