"""A scan as the line finder sees it: ink on nothing, with lines a fixed distance apart."""

from collections.abc import Sequence

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line, Points
from regesta.image.band import flattened, usual_spacing

SPACING = 28  # pixels between lines


def page_ink(scan: Array, zoom: float, spacing: float = SPACING) -> Array:
    """From 0 for paper to about 1 for a full stroke. `spacing` is that of the zoomed scan."""
    size = (max(8, round(scan.shape[1] * zoom)), max(8, round(len(scan) * zoom)))
    grey = cv2.resize(scan, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    dark = flattened(grey, 0.5 * spacing)
    grain, core = np.quantile(dark[::3, ::3], (0.5, 0.995))
    # A blank page's grain must not be stretched into strokes.
    return np.asarray(np.clip((dark - grain) / max(core - grain, 0.1), 0, 1.25), np.float32)


def baselines_of(lines: Sequence[Line]) -> list[Array]:
    """Left to right. A line with only an outline gets one two thirds of the way down."""
    found = []
    for line in lines:
        left, top, right, bottom = line.box()
        level = top + 0.68 * (bottom - top)
        found.append(np.array(sorted(line.baseline) or [(left, level), (right, level)], float))
    return found


def writing_size(lines: Sequence[Line]) -> float | None:
    """The distance between lines, or what it would be if lines that stand far apart did not."""
    heights = [line.box()[3] - line.box()[1] for line in lines if line.polygon]
    sizes = [usual_spacing(baselines_of(lines)), 1.4 * float(np.median(heights or [0]))]
    return min(filter(None, sizes), default=None)


def outlined(name: str, baseline: Array, spacing: float, shape: tuple[int, ...]) -> Line:
    """A line with an outline of even height, inside a scan of this shape."""

    def points(rows: Array) -> Points:
        inside = np.clip(np.rint(rows), 0, (shape[1] - 1, shape[0] - 1))
        return [(x, y) for x, y in inside.tolist()]

    outline = np.vstack([baseline - (0, 0.7 * spacing), baseline[::-1] + (0, 0.35 * spacing)])
    return Line(name, polygon=points(outline), baseline=points(baseline))
