"""Text blocks: the sides of a double page, their columns, and the cells between rules."""

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.layout.sheet import BODY, Sheet, box

Span = tuple[int, int]


def spans(marked: Array) -> list[Span]:
    edges = np.flatnonzero(np.diff(np.pad(marked.astype(np.int8), 1)))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def run_length_smoothing(marked: Array, gap: float) -> Array:
    """Fill the horizontal gaps that are shorter than `gap`."""
    return cv2.morphologyEx(marked.astype(np.uint8), cv2.MORPH_CLOSE, box(gap, 1))


def sides(sheet: Sheet) -> list[Span]:
    """Split a wide scan at its gutter: a line near the middle that is blank from top to bottom."""
    height, width = sheet.ink.shape
    if width < 1.1 * height or width < 40 * BODY:
        return [(0, width)]
    middle = np.arange(int(0.4 * width), int(0.6 * width))
    paper = cv2.GaussianBlur(
        np.median(sheet.paper[height // 8 : -height // 8], axis=0)[None], (0, 1), BODY / 2
    )[0]
    shadow = 1 - paper[middle] / np.quantile(paper[middle], 0.8)
    written = run_length_smoothing(sheet.ink > 0.4, BODY).mean(axis=0)
    crossing = cv2.blur(written[None], (BODY, 1))[0][middle] / max(np.quantile(written, 0.8), 1e-6)
    best = int((shadow - 0.3 * crossing).argmax())
    if shadow[best] < 0.04 and crossing[best] > 0.1:
        return [(0, width)]
    return [(0, int(middle[best])), (int(middle[best]), width)]


def columns(sheet: Sheet, side: Span, at_rules: bool) -> list[Span]:
    """Stretches of the side whose vertical projection shows writing."""
    left, right = side
    marked = (sheet.ink[:, left:right] > 0.35) | (sheet.rules[:, left:right] & (not at_rules))
    profile = run_length_smoothing(marked, 3 * BODY).sum(axis=0)
    written = (
        run_length_smoothing((profile > 0.05 * np.quantile(profile, 0.9))[None], 2 * BODY)[0] > 0
    )
    if at_rules:
        rules = cv2.dilate(sheet.rules[:, left:right].astype(np.uint8), box(BODY, 1))
        for start, end in spans(rules.mean(axis=0) > 0.4):
            written[(start + end) // 2] = False
    return [(left + start, left + end) for start, end in spans(written) if end - start > 1.5 * BODY]
