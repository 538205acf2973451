"""Distortions that turn a line into one that another hand, pen or scanner might have made."""

import cv2
import numpy as np

from regesta.base.arrays import Array


def _field(shape: tuple[int, int], knots: tuple[int, int], random: np.random.Generator) -> Array:
    """Smooth noise with so many independent values down and across."""
    coarse = np.clip(random.standard_normal(knots, np.float32), -2, 2)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


def _warped(ink: Array, width: int, strength: float, random: np.random.Generator) -> Array:
    height = len(ink)
    tall, shear, shift = strength * np.clip(random.normal(size=3), -2, 2) * (0.12, 0.16, 0.035)
    down = np.arange(height, dtype=np.float32)[:, None] - 0.6 * height
    across = (np.arange(width, dtype=np.float32) + 0.5) * (ink.shape[1] / width) - 0.5
    letters, words = (4, 2 + 4 * width // height), (1, 2 + width // (3 * height))
    wobble = strength * random.uniform(0, 0.03) * height
    shape = (height, width)
    columns = across + shear * down + wobble * _field(shape, letters, random)
    rows = down * np.exp(tall) + (0.6 + shift) * height + wobble * _field(shape, letters, random)
    rows += 0.025 * strength * height * _field((1, width), words, random)
    return cv2.remap(ink, columns.astype(np.float32), rows.astype(np.float32), cv2.INTER_LINEAR)


def _shown_through(ink: Array, random: np.random.Generator) -> Array:
    """The leaf's other side: mirrored, pale, and leaning, as its slant adds to the one removed."""
    shear, lift = random.uniform(-0.3, 1.8), random.uniform(-0.4, 0.4) * len(ink)
    mirror = np.array([[-1, shear, ink.shape[1]], [0, 1, lift]])
    behind = cv2.warpAffine(ink, mirror, ink.shape[::-1], borderMode=cv2.BORDER_WRAP)
    return np.asarray(np.maximum(ink, random.uniform(0.15, 0.5) * cv2.blur(behind, (3, 2))))


def _inked(ink: Array, strength: float, random: np.random.Generator) -> Array:
    height, width = ink.shape
    pen, blur, fade, rule, behind, grain, gaps = random.random(7) / strength
    if pen < 0.3:
        other = (cv2.dilate if pen < 0.2 else cv2.erode)(ink, np.ones((2, 2), np.uint8))
        ink = ink + random.uniform(0.3, 1.0 if pen < 0.2 else 0.6) * (other - ink)
    if blur < 0.15:
        ink = 1.2 * cv2.GaussianBlur(ink, (0, 0), random.uniform(0.4, 1.0))
    elif blur > 0.93 / strength:  # as on microfilm
        ink = (ink - random.uniform(0.15, 0.35)) * 5
    ink = np.clip(ink, 0, 1) ** np.float32(np.exp(0.25 * strength * random.normal()))
    if fade < 0.3:
        ink = ink * (0.85 + 0.15 * _field((height, width), (3, 2 + 2 * width // height), random))
    if behind < 0.12:
        ink = _shown_through(ink, random)
    if rule < 0.12:
        rows = (random.uniform(0.3, 0.95) + random.normal(0, 0.03, 2)) * height
        ruled = np.zeros_like(ink)
        cv2.line(ruled, (0, int(rows[0])), (width, int(rows[1])), random.uniform(0.1, 0.6))
        ink = np.maximum(ink, ruled)
    if grain < 0.25:
        noise = _field((height, width), (height // 2, 1 + width // 2), random)
        ink = ink + random.uniform(0.02, 0.08) * noise
    if gaps < 0.3:  # so that no single stroke is relied on
        for _ in range(1 + width // (2 * height)):
            x, y = random.integers(width), random.integers(height)
            ink[max(0, y - height // 5) : y + height // 5, x : x + height // 10] = 0
    return ink


def distort_elastically(
    image: Array, width: int, strength: float, random: np.random.Generator
) -> Array:
    """A line of dark ink on white, `width` pixels wide."""
    ink = (255 - image).astype(np.float32) * np.float32(1 / 255)
    ink = _inked(_warped(ink, width, strength, random), strength, random)
    return np.asarray(255.5 - 255 * np.clip(ink, 0, 1)).astype(np.uint8)
