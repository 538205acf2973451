"""A cursive stand-in hand: Hershey's script strokes, bent and inked anew for every letter."""

import unicodedata
from collections.abc import Sequence
from functools import cache

import cv2
import numpy as np
from HersheyFonts import HersheyFonts

from local.generators.wear import smooth_noise
from regesta.base.arrays import Array

HEIGHT = 88
BASELINE = 54.0
_UNIT = 1.75  # pixels a font unit; the body of a letter is 9 units high
_SUBPIXEL_BITS = 4
_ACCENTS = {
    "\u0301": [(0, -12), (3, -15)],
    "\u0300": [(-1, -15), (2, -12)],
    "\u0302": [(-2, -12), (1, -15), (3, -12)],
    "\u0303": [(-3, -12), (-1, -14), (2, -12), (5, -14)],
    "\u0308": [(-1, -13), (0, -13), (3, -13)],
    "\u0327": [(0, 0), (1, 3), (-2, 5)],
}


@cache
def _font() -> dict[str, object]:
    font = HersheyFonts()
    font.load_default_font("cursive")
    return dict(font.all_glyphs)


@cache
def _glyph(letter: str) -> tuple[list[Array], float]:
    """Strokes with the origin at the left end of the baseline, and the letter's width."""
    base, *accents = list(unicodedata.normalize("NFD", letter))
    if base == "#":  # crossed-out writing
        return [
            np.array([(3 * i, -9 * (i % 2)) for i in range(9)], float),
            np.array([(-1, -4), (26, -5)], float),
        ], 26
    glyph = _font().get(base) or _font()["?"]
    left, width = glyph.left_offset, glyph.char_width  # type: ignore[attr-defined]
    strokes = [np.array(stroke, float) - (left, 9) for stroke in glyph.strokes]  # type: ignore[attr-defined]
    lift = 10 * base.isupper()
    strokes += [
        np.array(_ACCENTS[a], float) + (width / 2, -lift * (a != "\u0327"))
        for a in accents
        if a in _ACCENTS
    ]
    return strokes, float(width)


def _word(
    word: str, x: float, noise: float, random: np.random.Generator
) -> tuple[list[Array], float]:
    strokes: list[Array] = []
    lean, size, level = random.normal((0, 1, 0), (0.15 * noise, 0.09 * noise, 1.0 * noise))
    for letter in word:
        shapes, width = _glyph(letter)
        wide, tall, tilt, lift = random.normal(
            (0, 0, 0, 0), np.array((0.16, 0.13, 0.11, 0.7)) * noise
        )
        wide, tall = 0.85 * size * np.exp(wide), size * np.exp(tall)
        waves, phases = random.normal(0, 0.3, (2, 2)), random.uniform(0, 2 * np.pi, 2)
        for shape in shapes:
            bent = (
                shape
                + 1.15 * noise * np.sin(shape @ waves + phases)
                + random.normal(0, 0.3 * noise, shape.shape)
            )
            y = bent[:, 1] * tall
            strokes.append(
                np.column_stack([x + bent[:, 0] * wide - (lean + tilt) * y, y + level + lift])
            )
        x += width * wide + random.normal(0, 0.6 * noise)
    return strokes, x


def _inked(
    strokes: Sequence[Array], width: int, noise: float, random: np.random.Generator
) -> Array:
    canvas = np.zeros((HEIGHT, width), np.uint8)
    points = [np.rint(stroke * 2**_SUBPIXEL_BITS).astype(np.int32) for stroke in strokes]
    cv2.polylines(canvas, points, False, 255, 2, cv2.LINE_AA, _SUBPIXEL_BITS)
    shape = (HEIGHT, width)
    pen = cv2.GaussianBlur(canvas.astype(np.float32) / 255, (0, 0), 0.9)
    # A moving threshold makes the pen swell and run dry.
    ink = np.clip(
        2.4 * (pen - 0.3 - 0.11 * noise * smooth_noise(shape, 14, random).clip(-2, 3)), 0, 1
    )
    ink *= np.clip(
        random.uniform(0.6, 0.85) + 0.12 * noise * smooth_noise(shape, 60, random), 0.2, 1
    )
    other_side = np.roll(
        cv2.GaussianBlur(pen[:, ::-1], (0, 0), 1.5), random.integers(-25, 25), axis=0
    )
    paper = (
        random.uniform(195, 225)
        + 7 * smooth_noise(shape, 70, random)
        + 3.5 * smooth_noise(shape, 2, random)
    )
    return np.asarray(
        np.clip(paper * (1 - 0.85 * ink) * (1 - 0.13 * noise * other_side), 0, 255), np.uint8
    )


def write_line(
    words: Sequence[str], noise: float, random: np.random.Generator
) -> tuple[Array, list[tuple[int, int]]]:
    """A grey line image, and the columns that each word spans."""
    strokes, spans, x = [], [], 10.0
    for word in words:
        written, end = _word(word, x, noise, random)
        strokes += written
        spans.append((int(x * _UNIT), int(max(end, x + 1) * _UNIT) + 1))
        x = end + max(0.0, random.normal(7, 3.5))
    slant, period, phase = random.normal(0.05, 0.07), random.uniform(25, 70), random.uniform(0, 7)
    slope = random.normal(0, 0.004)
    placed = []
    for across, down in (stroke.T for stroke in strokes):
        wave = 1.3 * noise * np.sin(across / period + phase) + slope * (across - x / 2)
        placed.append(np.column_stack([across - slant * down, down + wave]) * _UNIT + (0, BASELINE))
    return _inked(placed, int((x + 10) * _UNIT), noise, random), spans
