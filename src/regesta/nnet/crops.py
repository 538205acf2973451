"""Training crops for the line finder, with the maps that it should draw on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.image.files import encode
from regesta.layout.ink import SPACING, baselines_of, page_ink, writing_size
from regesta.nnet.unet import BASELINE, END, MAPS, SIZE, START, STRIDE

CROP = (256, 448)
_KEPT_SPACING = 32
_LEVELS = 200  # grey levels for a full stroke


@dataclass(frozen=True)
class DrawnPage:
    """A page's ink, compressed so that thousands fit in memory, and its baselines on that ink."""

    ink: bytes
    baselines: Sequence[Array]

    @classmethod
    def of(cls, scan: Array, lines: Sequence[Line], size: tuple[float, float]) -> "DrawnPage":
        """`size` is what the lines' coordinates span."""
        spacing = max(writing_size(lines) or size[1] / 30, max(size) / 250)
        ink = page_ink(scan, _KEPT_SPACING / spacing * size[1] / len(scan), _KEPT_SPACING)
        scale = np.divide(ink.shape[::-1], size)
        content = encode(np.rint(ink * _LEVELS).astype(np.uint8), ".jpg")
        return cls(content, [line * scale for line in baselines_of(lines)])


def _maps(baselines: Sequence[Array], spacing: float) -> Array:
    """The MAPS, and after them each pixel's weight in the loss."""
    shape, unit = (CROP[0] // STRIDE, CROP[1] // STRIDE), spacing / STRIDE
    maps = np.zeros((len(MAPS) + 1, *shape), np.uint8)
    thick, blob = int(np.clip(round(0.16 * unit), 2, 4)), (round(3.5 * unit), round(2.6 * unit))
    for line in baselines:
        if line[:, 1].max() < -spacing or line[:, 1].min() > CROP[0] + spacing:
            continue
        points = np.rint(((line + 0.5) / STRIDE - 0.5) * 16).astype(np.int32)
        # Drawn a little short, so that lines which touch across a rule have a gap to learn.
        inset = min(round(2.4 * unit), (points[-1, 0] - points[0, 0]) // 4)
        inner = points.copy()
        inner[:, 0] = np.clip(inner[:, 0], points[0, 0] + inset, points[-1, 0] - inset)
        inner[:, 1] = np.interp(inner[:, 0], *points.T)
        cv2.polylines(maps[BASELINE], [inner], False, 1, thick, cv2.LINE_8, 4)
        for index, end in ((START, points[0]), (END, points[-1])):
            cv2.ellipse(maps[index], tuple(end.tolist()), blob, 0, 0, 360, 1, -1, cv2.LINE_8, 4)
    # A lone digit is as much a line as a long one, so the ends of lines weigh more.
    near_ends = cv2.dilate(maps[START] | maps[END], np.ones((5, 5), np.uint8))
    maps[-1] = 1 + 2 * near_ends
    result = maps.astype(np.float32)
    result[SIZE] = np.log(spacing / SPACING)
    return result


def _damaged(ink: Array, random: np.random.Generator) -> Array:
    height, width = ink.shape
    pen, mirror, rule, gap, grain = random.random(5)
    if pen < 0.12:
        ink = cv2.dilate(ink, np.ones((2, 2), np.uint8))
    elif pen < 0.3:
        ink = 1.15 * cv2.GaussianBlur(ink, (0, 0), random.uniform(0.4, 0.9))
    ink = ink ** np.float32(np.exp(0.25 * random.normal()))
    if mirror < 0.15:  # the other side shows through
        behind = cv2.blur(np.roll(ink[:, ::-1], random.integers(height), 0), (2, 2))
        ink = np.maximum(ink, behind * random.uniform(0.1, 0.3))
    ink = np.ascontiguousarray(ink * np.exp(random.uniform(-0.9, 0.3)), np.float32)
    if rule < 0.15:  # a crease or a rule, which the writing runs over
        x, shade = int(random.integers(width)), random.uniform(0.08, 0.5)
        cv2.line(ink, (x, 0), (x + int(random.integers(-8, 9)), height), shade)
    if gap < 0.05:
        x = int(random.integers(width))
        ink[:, x : x + random.integers(2, 6)] = 0
    if grain < 0.3:
        noise = random.standard_normal((height // 2, width // 2), np.float32)
        ink += cv2.resize(noise, (width, height)) * random.uniform(0.01, 0.07)
    return np.asarray(np.clip(ink, 0, 1.25))


def crops(
    page: DrawnPage, count: int, variety: float, random: np.random.Generator
) -> list[tuple[Array, Array]]:
    """Pairs of ink and maps. With `variety` 1, some are far too large or small, to teach SIZE."""
    whole = cv2.imdecode(np.frombuffer(page.ink, np.uint8), cv2.IMREAD_GRAYSCALE)
    assert whole is not None
    pairs = []
    for _ in range(count):
        far = random.random() < 0.14 * variety
        change = random.uniform(-1.0, 1.1) if far else random.normal(0, 0.1 + 0.12 * variety)
        spacing = SPACING * float(np.exp(change))
        centre = random.random(2) * whole.shape[::-1]
        if page.baselines and random.random() < 0.75:
            line = page.baselines[int(random.integers(len(page.baselines)))]
            centre = line[random.integers(len(line))] + random.uniform(-0.45, 0.45, 2) * CROP[::-1]
        zoom, turn = spacing / _KEPT_SPACING, random.normal(0, 0.015 + 0.015 * variety)
        wide, shear = random.normal(0, (0.07 + 0.08 * variety, 0.02 + 0.04 * variety))
        linear = zoom * np.array([[np.exp(wide), shear - turn], [turn, 1]])
        offset = np.divide(CROP[::-1], 2) - linear @ centre
        source = cv2.blur(whole, (2, 2)) if zoom < 0.6 else whole
        ink = cv2.warpAffine(source, np.column_stack([linear, offset]), CROP[::-1])
        maps = _maps([line @ linear.T + offset for line in page.baselines], spacing)
        pairs.append((_damaged(ink.astype(np.float32) / _LEVELS, random), maps))
    return pairs
