"""From grey levels to ink: 0 is paper and 1 is a full stroke."""

import cv2
import numpy as np

from regesta.base.arrays import Array


def paper(grey: Array, window: float) -> Array:
    """The background, by a median filter wider than any stroke."""
    height, width = grey.shape
    step = max(1, int(window / 9))
    small = cv2.resize(
        grey, (max(1, width // step), max(1, height // step)), interpolation=cv2.INTER_AREA
    )
    return cv2.resize(cv2.medianBlur(small, 9), (width, height))


def without_rules(page: Array, line_height: float) -> Array:
    """Lighten the upright rules, which are thin and longer than any letter is tall."""
    height, width = page.shape
    step, slack = max(1, int(line_height / 12)), int(line_height / 50) * 2 + 1
    # Widened first, so that a rule which leans a little still fills a column.
    low = cv2.erode(
        cv2.resize(page, (width, max(1, height // step)), interpolation=cv2.INTER_AREA),
        np.ones((1, slack), np.uint8),
    )
    upright = cv2.morphologyEx(
        low, cv2.MORPH_CLOSE, np.ones((int(1.5 * line_height / step) | 1, 1), np.uint8)
    )
    beside = cv2.morphologyEx(
        upright, cv2.MORPH_CLOSE, np.ones((1, int(line_height / 3) | 1), np.uint8)
    )
    depth = cv2.convertScaleAbs(cv2.subtract(beside, upright), alpha=1.3)
    paper = cv2.add(beside, cv2.convertScaleAbs(beside, alpha=0.01))
    lightened = cv2.add(page, cv2.resize(depth, (width, height), interpolation=cv2.INTER_NEAREST))
    return cv2.max(
        page,
        cv2.min(lightened, cv2.resize(paper, (width, height), interpolation=cv2.INTER_NEAREST)),
    )


def darkness(grey: Array, background: Array | float) -> Array:
    return np.asarray(1 - grey.astype(np.float32) / np.maximum(background, 1).astype(np.float32))


def ink_levels(values: Array) -> tuple[float, float]:
    """The darkness of the paper's grain, and of a typical stroke's core."""
    if not values.size:
        return 0.0, 1.0
    middle = float(np.median(values))
    grain = middle + 1.5 * (middle - float(np.quantile(values, 0.16)))
    threshold, _ = cv2.threshold(
        np.clip(values * 255, 0, 255).astype(np.uint8), 0, 255, cv2.THRESH_OTSU
    )
    strokes = values[values > max(threshold / 255, grain)]
    core = float(np.quantile(strokes, 0.75)) if strokes.size else 1.0
    # A blank line has no strokes: its grain must not be stretched into some.
    return grain, max(core, grain + 3 * (grain - middle), grain + 0.04)


def stretch(dark: Array, levels: tuple[float, float]) -> Array:
    grain, core = levels
    return np.asarray(np.clip((dark - grain) * (1 / (core - grain)), 0, 1))


def full_strength(ink: Array) -> Array:
    strokes = ink[ink > 0.2]
    return (
        np.minimum(ink / np.float32(max(np.quantile(strokes, 0.8), 0.4)), 1)
        if strokes.size
        else ink
    )


def sauvola(grey: Array, window: int, k: float = 0.2) -> Array:
    values, size = grey.astype(np.float32), (window | 1, window | 1)
    mean = cv2.blur(values, size)
    deviation = np.sqrt(np.maximum(cv2.blur(values * values, size) - mean * mean, 0))
    return np.asarray(values < mean * (1 + k * (deviation / 128 - 1)), np.float32)


def difference_of_gaussians(grey: Array, window: int) -> Array:
    """Local edge enhancement, then one threshold for the whole line."""
    values = grey.astype(np.float32)
    edges = cv2.GaussianBlur(values, (0, 0), window / 6) - cv2.GaussianBlur(values, (0, 0), 0.6)
    threshold, _ = cv2.threshold(np.clip(edges, 0, 255).astype(np.uint8), 0, 255, cv2.THRESH_OTSU)
    return np.asarray(edges > max(threshold, 4), np.float32)
