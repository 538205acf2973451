"""Cutting a line out of its page, along its baseline or by its polygon."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line


@dataclass
class Strip:
    """A line's pixels. Column 0 is at `left` on the page; `mask` is 1 inside the polygon."""

    grey: Array
    mask: Array
    left: float = 0.0
    baseline: float | None = None

    @classmethod
    def whole(cls, image: Array) -> "Strip":
        return cls(image, np.ones(image.shape, np.uint8))


def line_spacing(lines: Sequence[Line], page_height: float) -> float:
    """The usual distance to the next line below, for lines that have no polygon."""
    boxes = np.array([line.box() for line in lines]).reshape(-1, 4)
    levels = (boxes[:, 1] + boxes[:, 3]) / 2
    gaps = []
    for box, level in zip(boxes, levels, strict=True):
        below = (levels > level + 2) & (boxes[:, 0] < box[2]) & (boxes[:, 2] > box[0])
        if below.any():
            gaps.append(levels[below].min() - level)
    return float(np.median(gaps)) if gaps else page_height / 30


def cut_line(
    page: Array, line: Line, scale: tuple[float, float], spacing: float, straighten: bool
) -> Strip:
    """`scale` takes the line's coordinates to the page's pixels."""
    height, width = page.shape
    polygon = np.array(line.polygon, float).reshape(-1, 2) * scale
    baseline = np.array(sorted(line.baseline), float).reshape(-1, 2) * scale
    outline = polygon if len(polygon) else baseline
    left = int(np.clip(outline[:, 0].min(), 0, width - 1))
    right = int(np.clip(np.ceil(outline[:, 0].max()), left + 1, width))
    columns = np.arange(left, right, dtype=np.float32)
    follows = len(baseline) > 1 and (straighten or not len(polygon))
    level = np.interp(columns, *baseline.T) if follows else np.zeros(len(columns))
    if len(polygon):
        offsets = polygon[:, 1] - np.interp(polygon[:, 0], columns, level)
        top, bottom = offsets.min(), offsets.max()
    else:
        top, bottom = -0.7 * spacing * scale[1], 0.35 * spacing * scale[1]
    top = int(np.clip(top, -level.max(), height - 1 - level.max()))
    bottom = int(np.clip(np.ceil(bottom), top + 1, height - level.min()))
    rows = np.arange(top, bottom, dtype=np.float32)[:, None] + level.astype(np.float32)
    across = np.ascontiguousarray(np.broadcast_to(columns - left, rows.shape))
    first = int(np.clip(rows.min(), 0, height - 1))
    window = page[first : int(max(rows.max(), first)) + 2, left:right]
    grey = cv2.remap(
        window, across, rows - first, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    )
    mask: Array = np.ones(grey.shape, np.uint8)
    if len(polygon):
        inside = np.zeros(window.shape, np.uint8)
        cv2.fillPoly(
            inside, [np.rint(np.clip(polygon - (left, first), -3e4, 3e4)).astype(np.int32)], 1
        )
        mask = cv2.remap(inside, across, rows - first, cv2.INTER_NEAREST)
    return Strip(grey, mask, left, -top if follows else None)
