"""Compiled kernels that score mixtures and gather their statistics, 16 frames at a time.

A frame x becomes the row (x, x*x, 1), so a diagonal Gaussian's log density is a dot product with
its row of `weights`, and its statistics are a weighted sum of frame rows.
"""

import numpy as np

from regesta.base import vectors as v
from regesta.base.arrays import Array
from regesta.base.compiled import kernel
from regesta.base.vectors import LANES

GROUP = 4  # Gaussians scored together: enough independent sums to hide the multiplier's latency
MIN_POSTERIOR = 1e-3


@kernel
def tile_frames(frames: Array) -> Array:
    """Blocks x row entries x 16 frames."""
    count, size = frames.shape
    tiles = np.zeros(((count + LANES - 1) // LANES, 2 * size + 1, LANES), np.float32)
    for t in range(count):
        block, lane = t // LANES, t % LANES
        for d in range(size):
            tiles[block, d, lane] = frames[t, d]
            tiles[block, size + d, lane] = frames[t, d] * frames[t, d]
        tiles[block, 2 * size, lane] = 1
    return tiles


@kernel
def score_block(
    tiles: Array,
    block: int,
    weights: Array,
    state: int,
    size: int,
    each: Array,
    out: Array,
    at: int,
) -> None:
    """Leave each Gaussian's scores in `each` and the mixture's at `out`'s flat offset `at`."""
    width = weights.shape[2]
    tile = block * width * LANES
    peak = v.splat(np.float32(-1e30))
    for first in range(0, size, GROUP):
        row = (state * weights.shape[1] + first) * width
        a = b = c = d = v.splat(np.float32(0))
        for k in range(width):
            x = v.load(tiles, tile + k * LANES)
            a = v.multiply_add(v.load_splat(weights, row + k), x, a)
            b = v.multiply_add(v.load_splat(weights, row + width + k), x, b)
            c = v.multiply_add(v.load_splat(weights, row + 2 * width + k), x, c)
            d = v.multiply_add(v.load_splat(weights, row + 3 * width + k), x, d)
        v.store(each, first * LANES, a)
        v.store(each, (first + 1) * LANES, b)
        v.store(each, (first + 2) * LANES, c)
        v.store(each, (first + 3) * LANES, d)
        peak = v.maximum(peak, v.maximum(v.maximum(a, b), v.maximum(c, d)))
    total = v.splat(np.float32(0))
    for gaussian in range(size):
        total = v.add(total, v.exp(v.subtract(v.load(each, gaussian * LANES), peak)))
    v.store(out, at, v.add(peak, v.log(total)))


@kernel
def score_all(frames: Array, weights: Array, sizes: Array) -> Array:
    """Frames x states log likelihoods."""
    tiles = tile_frames(frames)
    states = len(sizes)
    scores = np.empty((len(tiles) * LANES, states), np.float32)
    each = np.empty((weights.shape[1], LANES), np.float32)
    mixture = np.empty((states, LANES), np.float32)
    for block in range(len(tiles)):
        for state in range(states):
            score_block(tiles, block, weights, state, sizes[state], each, mixture, state * LANES)
        for lane in range(LANES):
            for state in range(states):
                scores[block * LANES + lane, state] = mixture[state, lane]
    return scores[: len(frames)]


@kernel
def accumulate(
    frames: Array,
    tiles: Array,
    weights: Array,
    sizes: Array,
    occupancy: Array,
    occupied: Array,
    sums: Array,
) -> None:
    """Share `occupancy` (blocks x states x 16, valid where `occupied`) among the Gaussians."""
    size, padded = frames.shape[1], sums.shape[2]
    rows = np.zeros((LANES, padded), np.float32)
    each = np.empty((weights.shape[1], LANES), np.float32)
    mixture = np.empty(LANES, np.float32)
    for block in range(len(tiles)):
        for lane in range(LANES):
            for k in range(2 * size + 1):
                rows[lane, k] = tiles[block, k, lane]
        for state in range(len(sizes)):
            if not occupied[block, state]:
                continue
            score_block(tiles, block, weights, state, sizes[state], each, mixture, 0)
            for gaussian in range(sizes[state]):
                at = gaussian * LANES
                v.store(each, at, v.exp(v.subtract(v.load(each, at), v.load(mixture, 0))))
            for lane in range(LANES):
                share = occupancy[block, state, lane]
                if share < MIN_POSTERIOR:
                    continue
                for gaussian in range(sizes[state]):
                    posterior = share * each[gaussian, lane]
                    if posterior < MIN_POSTERIOR:
                        continue
                    factor = v.splat(posterior)
                    target = (state * sums.shape[1] + gaussian) * padded
                    for k in range(0, padded, LANES):
                        row = v.load(rows, lane * padded + k)
                        total = v.multiply_add(factor, row, v.load(sums, target + k))
                        v.store(sums, target + k, total)
