"""What age and the scanner do to a page: paper, stains, stamps, creases, borders and skew."""

import cv2
import numpy as np

from regesta.base.arrays import Array


def smooth_noise(shape: tuple[int, ...], grain: float, random: np.random.Generator) -> Array:
    knots = (int(shape[0] / grain) + 2, int(shape[1] / grain) + 2)
    return cv2.resize(random.standard_normal(knots, np.float32), shape[::-1], interpolation=2)


def _blot(ink: Array, spacing: float, random: np.random.Generator) -> None:
    """A stamp, a star or a blot, none of which is a line."""
    centre = random.random(2) * ink.shape[::-1]
    kind, shade = random.choice(3, p=(0.15, 0.4, 0.45)), random.uniform(0.4, 1)
    radius = spacing * (random.uniform(1, 2.2) if kind == 0 else random.uniform(0.05, 0.4))
    x, y = map(int, centre)
    if kind == 2:
        axes = (int(radius) + 1, int(radius * random.uniform(0.4, 1.6)) + 1)
        cv2.ellipse(ink, (x, y), axes, random.uniform(0, 180), 0, 360, shade, -1)
        return
    for ring in (1.0, 0.72) if kind == 0 else ():
        cv2.circle(ink, (x, y), int(radius * ring), shade, max(1, int(spacing / 25)))
    for _ in range(120 if kind == 0 else 7):
        start = centre + (random.uniform(-0.65, 0.65, 2) * radius if kind == 0 else 0)
        end = start + random.normal(size=2) * (0.1 if kind == 0 else 0.8) * radius
        cv2.line(ink, tuple(map(int, start)), tuple(map(int, end)), shade, 2)


def worn(
    ink: Array, spacing: float, gutter: int | None, wear: float, random: np.random.Generator
) -> Array:
    """Grey levels of a sheet that bears this ink. `wear` scales blots and bleed-through."""
    width = ink.shape[1]
    behind = np.roll(ink[:, ::-1], random.integers(-int(spacing), int(spacing), 2), (0, 1))
    for _ in range(random.poisson(4 * wear)):
        _blot(ink, spacing, random)
    dark = ink * np.clip(0.85 + 0.12 * smooth_noise(ink.shape, 2 * spacing, random), 0.4, 1)
    if random.random() < 0.45:
        behind = cv2.GaussianBlur(behind, (0, 0), spacing / random.uniform(20, 50))
        dark = np.maximum(dark, behind * random.uniform(0.08, 0.35) * wear)
    paper = 1 + random.uniform(0, 0.05) * smooth_noise(ink.shape, 8 * spacing, random)
    across = np.arange(width, dtype=np.float32)
    if gutter is not None:
        reach = spacing * random.uniform(0.2, 1.5)
        paper *= 1 - random.uniform(0.2, 0.8) * np.exp(-np.abs(across - gutter) / reach)
    if random.random() < 0.3:  # a crease
        paper *= 1 - random.uniform(0.05, 0.25) * (np.abs(across - random.random() * width) < 1.5)
    grey = random.uniform(130, 240) * paper * (1 - random.uniform(0.35, 1) * dark)
    grey += random.uniform(0.5, 4) * smooth_noise(ink.shape, random.uniform(1.5, 5), random)
    return np.asarray(np.clip(cv2.GaussianBlur(grey, (0, 0), 0.6), 0, 255), np.uint8)


def scanned(sheet: Array, spacing: float, random: np.random.Generator) -> tuple[Array, Array]:
    """The sheet askew on a dark or white ground, and the affine map from sheet to scan."""
    height, width = sheet.shape
    border = random.uniform(0, 2.5, 2) * spacing
    matrix: Array = cv2.getRotationMatrix2D((width / 2, height / 2), random.normal(0, 1.0), 1)
    matrix[:, 2] += border
    size = (int(width + 2 * border[0]), int(height + 2 * border[1]))
    ground = int(random.choice((5, 30, 120, 255)))
    return cv2.warpAffine(sheet, matrix, size, borderValue=ground), matrix
