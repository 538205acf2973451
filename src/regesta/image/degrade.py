"""Degradation models that make new training lines: Kanungo, character, geometric, jitter.

Sizes are the paper's, for lines 120 pixels high, and are scaled to the line's height. A binary
line stays binary.
"""

from collections.abc import Callable

import cv2
import numpy as np

from regesta.base.arrays import Array

_PAPER_HEIGHT = 120
_KANUNGO_DECAY = (7.0, 5.5, 4.5)
# The paper does not say where a pixel's distance is measured from. This offset from the nearest
# pixel of the other colour gives the numbers of flipped pixels that it reports.
_KANUNGO_OFFSET = 0.19
_SPOTS = ((8.5, 5, 5), (7.0, 3, 7), (7.0, 3, 10))  # decay, smallest and largest size
_FLATNESS = 0.6
_SURFACES = (("sinusoidal", 10, 0.5), ("sinusoidal", 15, 0.25), ("parabolic", 20, 0.2))
_JITTER = (0.5, 1.0, 1.5)


def is_binary(image: Array) -> bool:
    return not cv2.countNonZero(cv2.inRange(image, np.array(1), np.array(254)))


def flipped_pixels(image: Array, decay: float, offset: float, random: np.random.Generator) -> Array:
    """Flat indices, each chosen with probability exp(-decay d^2) at distance d from an edge."""
    ink = (image < 128).astype(np.uint8)
    if not 0 < ink.sum() < ink.size:
        return np.zeros(0, np.int64)
    distance = sum(cv2.distanceTransform(side, cv2.DIST_L2, 5) for side in (ink, 1 - ink))
    near = np.flatnonzero(np.asarray(distance) < 2.1)  # further out the chance is below 1e-6
    chance = np.exp(-decay * (np.ravel(distance)[near] - offset) ** 2)
    return np.asarray(near[random.random(len(near)) < chance])


def kanungo(image: Array, level: int, random: np.random.Generator) -> Array:
    noisy = image.copy()
    flipped = flipped_pixels(image, _KANUNGO_DECAY[level - 1], _KANUNGO_OFFSET, random)
    noisy.flat[flipped] = np.where(image.flat[flipped] < 128, 255, 0)
    # A closing of the ink; the two anchors undo each other's half-pixel shift.
    square = np.ones((2, 2), np.uint8)
    return cv2.dilate(cv2.erode(noisy, square, anchor=(0, 0)), square, anchor=(1, 1))


def character(image: Array, level: int, random: np.random.Generator) -> Array:
    """Elliptic spots at stroke edges, laid across the stroke: white ones break, black ones join."""
    decay, smallest, largest = _SPOTS[level - 1]
    height, width = image.shape
    seeds = flipped_pixels(image, decay, 0.0, random)
    smooth = cv2.GaussianBlur(image, (5, 5), 0)
    across, down = (cv2.Sobel(smooth, cv2.CV_16S, dx, 1 - dx).ravel()[seeds] for dx in (1, 0))
    spotted, binary = image.astype(np.float32), is_binary(image)
    for seed, angle in zip(seeds, np.arctan2(down, across), strict=True):
        y, x = divmod(int(seed), width)
        major = max(
            1.0, 0.5 * random.integers(smallest, largest + 1) * height / _PAPER_HEIGHT + 0.5
        )
        minor, reach = max(0.7, major * (1 - _FLATNESS) + 0.5), int(1.5 * major) + 1
        window = np.s_[
            max(y - reach, 0) : min(y + reach + 1, height),
            max(x - reach, 0) : min(x + reach + 1, width),
        ]
        rows, columns = np.mgrid[window]
        along = (columns - x) * np.cos(angle) + (rows - y) * np.sin(angle)
        beside = (rows - y) * np.cos(angle) - (columns - x) * np.sin(angle)
        radius = (along / major) ** 2 + (beside / minor) ** 2
        cover = radius <= 1 if binary else np.minimum(1, 2 * np.exp(-1.4 * radius))
        spotted[window] += cover * ((255 if image[y, x] < 128 else 0) - spotted[window])
    return np.rint(spotted).astype(np.uint8)


def _warp(image: Array, columns: Array, rows: Array) -> Array:
    columns, rows = (
        np.ascontiguousarray(a, np.float32) for a in np.broadcast_arrays(columns, rows)
    )
    return cv2.remap(image, columns, rows, cv2.INTER_LINEAR, borderValue=255)


def _like(original: Array, image: Array) -> Array:
    return cv2.threshold(image, 127, 255, cv2.THRESH_BINARY)[1] if is_binary(original) else image


def geometric(image: Array, level: int, random: np.random.Generator) -> Array:
    """Bend the paper into a surface and look at it from slightly above.

    The wavelength is a share of the line's width, and the amplitude runs from trough to crest.
    """
    shape, amplitude, wavelength = _SURFACES[level - 1]
    height, width = image.shape
    phase = (np.arange(width) / max(wavelength * width, 2 * height) + random.random()) % 1
    wave = (
        np.sin(2 * np.pi * phase) / 2 if shape == "sinusoidal" else 4 * phase * (1 - phase) - 2 / 3
    )
    depth = wave * amplitude * height / _PAPER_HEIGHT
    # Paper does not stretch: a slope packs more of it into a column, and what is nearer is larger.
    nearer = 1 + depth / (1.5 * height)
    arc = np.cumsum(np.hypot(1, np.diff(depth, prepend=depth[0])) / nearer)
    columns = (arc - arc[0]) * (width - 1) / max(arc[-1] - arc[0], 1)
    rows = (np.arange(height)[:, None] - height / 2) / nearer + height / 2 + 0.35 * depth
    return _like(image, _warp(image, columns, rows))


def jitter(image: Array, level: int, random: np.random.Generator) -> Array:
    """Slant, letter width, height and stroke width, each drifting along the line."""
    height, width = image.shape
    strength, knots = _JITTER[level - 1], 2 + width // (2 * height)

    def drift(spread: float) -> Array:
        values = spread * strength * np.clip(random.normal(size=knots), -2, 2)
        return np.asarray(
            np.interp(np.linspace(0, knots - 1, width), np.arange(knots), values), np.float32
        )

    pace = np.cumsum(np.exp(drift(0.1)))
    offsets = (np.arange(height, dtype=np.float32) - height / 2)[:, None]
    columns = (pace * (width / pace[-1]) - 1).astype(np.float32) + offsets * drift(0.1)
    warped = _warp(
        image, columns, offsets * np.exp(drift(0.06)) + height / 2 + height * drift(0.018)
    )
    size = max(3, round(height / 40) | 1)
    pen = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (size, size))
    weight = np.clip(drift(0.4), -1, 1)
    other = np.where(weight > 0, cv2.erode(warped, pen), cv2.dilate(warped, pen))
    weight = np.where(weight > 0, weight, -0.6 * weight)
    return _like(image, (warped + weight * (other.astype(np.float32) - warped)).astype(np.uint8))


MODELS: dict[str, Callable[[Array, int, np.random.Generator], Array]] = {
    "kanungo": kanungo,
    "character": character,
    "geometric": geometric,
    "jitter": jitter,
}


def degrade(image: Array, name: str, random: np.random.Generator) -> Array:
    """`name` is a model and its level, such as `kanungo2`."""
    return MODELS[name[:-1]](image, int(name[-1]), random)
