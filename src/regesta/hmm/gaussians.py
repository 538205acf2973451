"""Compiled kernels that score mixtures and gather their statistics, 16 frames at a time.

A frame x becomes the row (x, x*x, 1), so a diagonal Gaussian's log density is a dot product with
its row of `weights`, and its statistics are a weighted sum of frame rows.
"""

from typing import NamedTuple

import numpy as np

from regesta.base import vectors as v
from regesta.base.arrays import Array
from regesta.base.compiled import inlined, kernel
from regesta.base.vectors import LANES, Vector

GROUP = 4  # Gaussians are padded to a multiple of this: enough to hide the multiplier's latency
MIN_POSTERIOR = 1e-3
_SPAN = 8  # blocks whose frames stay in the first-level cache; even
_KEPT_ROWS = 1 << 16  # 4 MB, which is room for a usual line with 64 Gaussians a state
_PAIRED = v.FILLS_ONE_REGISTER  # then there is room for two blocks' sums, and need of them
_IN_TWOS = v.FILLS_FOUR_REGISTERS  # the sums of more Gaussians would spill into memory
Pair = tuple[Vector, Vector]  # for a block and the next


@kernel
def _aligned(first: int, second: int) -> Array:
    """First x second x 16 zeros. Numba's own arrays may put each vector across two cache lines."""
    count = first * second * LANES
    spare = np.zeros(count + LANES, np.float32)
    skip = -(np.int64(spare.ctypes.data) // 4) % LANES
    return spare[skip : skip + count].reshape((first, second, LANES))


@kernel
def tile_frames(frames: Array) -> Array:
    """Blocks x row entries x 16 frames."""
    count, size = frames.shape
    tiles: Array = _aligned((count + LANES - 1) // LANES, 2 * size + 1)
    for t in range(count):
        block, lane = t // LANES, t % LANES
        for d in range(size):
            tiles[block, d, lane] = frames[t, d]
            tiles[block, size + d, lane] = frames[t, d] * frames[t, d]
        tiles[block, 2 * size, lane] = 1
    return tiles


@inlined
def _gain(sums: Pair, frames: Pair, weights: Array, entry: int) -> Pair:
    weight = v.load_splat(weights, entry)
    return v.multiply_add(weight, frames[0], sums[0]), v.multiply_add(weight, frames[1], sums[1])


@inlined
def _keep(
    both: bool, sums: Pair, peaks: Pair, weights: Array, entry: int, each: Array, at: int
) -> Pair:
    constant = v.load_splat(weights, entry)
    first, second = v.add(sums[0], constant), v.add(sums[1], constant)
    v.store(each, at, first)
    if both:
        v.store(each, at + weights.shape[1] * LANES, second)
    return v.maximum(peaks[0], first), v.maximum(peaks[1], second)


@inlined
def _group(
    count: int,
    both: bool,
    tiles: Array,
    block: int,
    weights: Array,
    row: int,
    each: Array,
    at: int,
    peaks: Pair,
) -> Pair:
    """Two, or four to six Gaussians, whose sums stay in registers. `count` must be a constant."""
    width, zero = weights.shape[2], v.splat(np.float32(0))
    tile, following = block * width * LANES, min(block + 1, len(tiles) - 1) * width * LANES
    a = b = c = d = e = f = (zero, zero)
    for k in range(width - 1):
        x = v.load(tiles, tile + k * LANES), v.load(tiles, following + k * LANES)
        a = _gain(a, x, weights, row + k)
        b = _gain(b, x, weights, row + width + k)
        if count > 2:
            c = _gain(c, x, weights, row + 2 * width + k)
            d = _gain(d, x, weights, row + 3 * width + k)
        if count > 4:
            e = _gain(e, x, weights, row + 4 * width + k)
        if count > 5:
            f = _gain(f, x, weights, row + 5 * width + k)
    row += width - 1
    peaks = _keep(both, a, peaks, weights, row, each, at)
    peaks = _keep(both, b, peaks, weights, row + width, each, at + LANES)
    if count > 2:
        peaks = _keep(both, c, peaks, weights, row + 2 * width, each, at + 2 * LANES)
        peaks = _keep(both, d, peaks, weights, row + 3 * width, each, at + 3 * LANES)
    if count > 4:
        peaks = _keep(both, e, peaks, weights, row + 4 * width, each, at + 4 * LANES)
    if count > 5:
        peaks = _keep(both, f, peaks, weights, row + 5 * width, each, at + 5 * LANES)
    return peaks


@inlined
def _densities(
    both: bool,
    tiles: Array,
    block: int,
    weights: Array,
    state: int,
    size: int,
    each: Array,
    at: int,
) -> Pair:
    """Leave each Gaussian's scores in `each`, from flat offset `at`, and return the highest.

    With `both`, a constant, the next block's scores follow. Without it, ignore the second result,
    and the compiler drops that half of the work.
    """
    width, first, lowest = weights.shape[2], 0, v.splat(np.float32(-1e30))
    peaks = (lowest, lowest)
    while first < size:
        left, row, to = size - first, (state * weights.shape[1] + first) * width, at + first * LANES
        if _IN_TWOS:
            peaks, first = _group(2, both, tiles, block, weights, row, each, to, peaks), first + 2
        # Sixes are fastest. Only 1, 2, 3 and 7 Gaussians have no exact sum, and use the padding.
        elif left == 6 or (left > 9 and left != 13):
            peaks, first = _group(6, both, tiles, block, weights, row, each, to, peaks), first + 6
        elif left % 4 == 1 and left > 1:
            peaks, first = _group(5, both, tiles, block, weights, row, each, to, peaks), first + 5
        else:
            peaks, first = _group(4, both, tiles, block, weights, row, each, to, peaks), first + 4
    return peaks


@inlined
def _sum_below(peak: Vector, each: Array, at: int, size: int) -> Vector:
    """The sum of exp(score - peak)."""
    total = v.splat(np.float32(0))
    for gaussian in range(0, size - 1, 2):
        a = v.exp(v.subtract(v.load(each, at + gaussian * LANES), peak))
        b = v.exp(v.subtract(v.load(each, at + (gaussian + 1) * LANES), peak))
        total = v.add(v.add(total, a), b)
    if size % 2:
        total = v.add(total, v.exp(v.subtract(v.load(each, at + (size - 1) * LANES), peak)))
    return total


class BlockScores(NamedTuple):
    """The scores that the forward pass computed, so that `accumulate` need not compute them again.

    A state's scores for a block are a row for the mixture and then a row a Gaussian. They begin at
    row `firsts[block, state]`. 0 means that they were not kept: the first rows are for scratch.
    """

    rows: Array
    firsts: Array

    @classmethod
    def empty(cls, blocks: int, weights: Array) -> "BlockScores":
        rows = np.empty((_KEPT_ROWS + weights.shape[1] + 1, LANES), np.float32)
        return cls(rows, np.zeros((blocks, len(weights)), np.int32))


@kernel
def score_block(
    tiles: Array, block: int, weights: Array, state: int, size: int, rows: Array, first: int
) -> None:
    """Write the mixture's scores in row `first` of `rows`, and its Gaussians' in the next ones."""
    at = (first + 1) * LANES
    peak = _densities(False, tiles, block, weights, state, size, rows, at)[0]
    v.store(rows, first * LANES, v.add(peak, v.log(_sum_below(peak, rows, at, size))))


@kernel
def score_all(frames: Array, weights: Array, sizes: Array) -> Array:
    """Frames x states log likelihoods.

    Products, exponentials and logarithms each run over several blocks in turn, so that none waits
    for the result before it, and a state's weights are fetched once for all of them.
    """
    tiles, states = tile_frames(frames), len(sizes)
    stride, room = max(states, LANES), weights.shape[1] * LANES
    scores = np.empty((len(tiles) * LANES, stride), np.float32)
    each, peaks = _aligned(_SPAN, weights.shape[1]), _aligned(_SPAN, stride)
    totals = _aligned(_SPAN, stride)
    totals[:] = 1
    for start in range(0, len(tiles), _SPAN):
        span = min(_SPAN, len(tiles) - start)
        for state in range(states):
            size = sizes[state]
            for n in range(0, span, 2 if _PAIRED else 1):
                peak = _densities(_PAIRED, tiles, start + n, weights, state, size, each, n * room)
                v.store(peaks, (n * stride + state) * LANES, peak[0])
                if _PAIRED:
                    v.store(peaks, ((n + 1) * stride + state) * LANES, peak[1])
            for n in range(span):
                at = (n * stride + state) * LANES
                v.store(totals, at, _sum_below(v.load(peaks, at), each, n * room, size))
        for at in range(0, span * stride * LANES, LANES):
            v.store(peaks, at, v.add(v.load(peaks, at), v.log(v.load(totals, at))))
        for n in range(span):
            for step in range(0, stride, LANES):
                state = min(step, stride - LANES)  # the last square overlaps the one before
                source, target = (n * stride + state) * LANES, (start + n) * LANES * stride + state
                v.transpose(peaks, source, scores, target, stride)
    return scores[: len(frames)] if states == stride else scores[: len(frames), :states].copy()


@kernel
def accumulate(
    frames: Array,
    tiles: Array,
    weights: Array,
    sizes: Array,
    occupancy: Array,
    occupied: Array,
    scores: Array,
    firsts: Array,
    sums: Array,
) -> None:
    """Share `occupancy` (blocks x states x 16, valid where `occupied`) among the Gaussians.

    `scores` and `firsts` are a `BlockScores`.
    """
    size, padded = frames.shape[1], sums.shape[2]
    rows = np.zeros((LANES, padded), np.float32)
    each = np.empty((weights.shape[1], LANES), np.float32)
    for block in range(len(tiles)):
        for lane in range(LANES):
            for k in range(2 * size + 1):
                rows[lane, k] = tiles[block, k, lane]
        for state in range(len(sizes)):
            if not occupied[block, state]:
                continue
            first = np.int64(firsts[block, state])
            if not first:
                score_block(tiles, block, weights, state, sizes[state], scores, first)
            mixture = v.load(scores, first * LANES)
            for gaussian in range(sizes[state]):
                score = v.load(scores, (first + 1 + gaussian) * LANES)
                v.store(each, gaussian * LANES, v.exp(v.subtract(score, mixture)))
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
