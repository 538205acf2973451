"""`cut=band`: a band of fixed height along each baseline, for networks.

No polygon masks the band, so a line that was drawn and one that was found look alike. Letter size,
slant and the baseline's place in the writing are measured over the whole scan, so a lone digit is
treated like its neighbours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.image import clean, measure

# Shares of the band's height.
_BODY, _BODY_MIDDLE, _STROKE_PITCH, _MARGIN = 0.21, 0.59, 0.12, 0.2
_WORKING_SPACING = 64  # pixels between lines, while a scan is measured
_MEASURED_LINES = 24
_MAX_ASPECT = 200
_MAX_SIDE = 32_000  # OpenCV cannot remap larger images


@dataclass(frozen=True)
class Hand:
    """What the lines of a scan share, in pixels of its ink."""

    body: float  # the height of letters without ascenders
    lift: float  # from the baseline up to the middle of those letters
    pitch: float  # between neighbouring strokes
    slant: float  # in radians
    strength: float  # the darkness of a stroke's core


@dataclass(frozen=True)
class Band:
    """Dark ink on white. Its edges are at `left` and `right` on the scan."""

    image: Array
    left: float
    right: float
    height: float


def usual_spacing(baselines: Sequence[Array]) -> float | None:
    """The distance from a line to its nearest neighbour above or below. Long lines count most."""
    lefts, rights = (np.array([line[end, 0] for line in baselines]) for end in (0, -1))
    levels = np.array([line[:, 1].mean() for line in baselines])
    gaps, weights = [], []
    for line, left, right in zip(baselines, lefts, rights, strict=True):
        shared = np.minimum(rights, right) - np.maximum(lefts, left)
        others = np.flatnonzero(shared > 0.3 * (right - left))
        others = others[np.argsort(np.abs(levels[others] - line[:, 1].mean()))[:8]]
        middles = (np.minimum(rights, right) + np.maximum(lefts, left))[others] / 2
        theirs = [np.interp(x, *baselines[int(i)].T) for i, x in zip(others, middles, strict=True)]
        distances = np.abs(theirs - np.interp(middles, *line.T))
        if (distances > 2).any():
            gaps.append(distances[distances > 2].min())
            weights.append(right - left)
    if len(gaps) < 3:
        return None
    return 1.05 * measure.weighted_median(np.array(gaps), np.array(weights))


def flattened(grey: Array, window: float) -> Array:
    """How much darker than the paper around it each pixel is, from 0 to 1.

    A closing finds the paper, so whatever is dark and wider than `window` counts as paper.
    """
    height, width = grey.shape
    small = cv2.resize(grey, (-(-width // 3), -(-height // 3)), interpolation=cv2.INTER_AREA)
    size = max(3, round(window / 3)) | 1
    closed = cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((size, size), np.uint8))
    paper = cv2.resize(cv2.blur(closed, (3, 3)), (width, height))
    depth = cv2.subtract(paper, grey) * (paper > 16)
    return np.asarray(cv2.divide(depth, np.maximum(paper, 16), dtype=cv2.CV_32F))


def _along(ink: Array, baseline: Array, xs: Array, offsets: Array, slant: float = 0.0) -> Array:
    """The ink at `offsets` below the baseline's points `xs`, with strokes set upright."""
    rows = offsets[:, None] + np.interp(xs, *baseline.T)
    columns = xs - np.tan(slant) * offsets[:, None]
    return cv2.remap(ink, columns.astype(np.float32), rows.astype(np.float32), cv2.INTER_LINEAR)


def _guessed_baseline(ink: Array, box: Sequence[float]) -> Array:
    """For a line that has only an outline, or is an image of its own."""
    left, top = (int(np.clip(box[i], 0, ink.shape[1 - i] - 1)) for i in (0, 1))
    window = ink[top : max(int(box[3]), top + 1), left : max(int(box[2]), left + 1)]
    energy = measure.stroke_energy(window)
    body = measure.body_height(energy.sum(axis=1))
    centres = measure.body_centres(energy, body, None, True)
    xs = np.linspace(0, len(centres), 2 + int(len(centres) / (4 * body)))
    levels = np.interp(xs, np.arange(len(centres)), centres) + body / 2
    return np.column_stack([left + xs, top + levels])


def measure_hand(ink: Array, baselines: Sequence[Array], spacing: float) -> Hand:
    longest = sorted(baselines, key=lambda line: line[0, 0] - line[-1, 0])[:_MEASURED_LINES]
    offsets = np.arange(-round(0.7 * spacing), round(0.45 * spacing) + 1, dtype=float)
    spans = [np.arange(line[0, 0], min(line[-1, 0], line[0, 0] + 2000) + 4) for line in longest]
    strips = [_along(ink, line, xs, offsets) for line, xs in zip(longest, spans, strict=True)]
    strength = clean.ink_levels(np.concatenate([s[::2, ::2].ravel() for s in strips]))[1]
    near = np.exp(-0.5 * ((offsets + 0.1 * spacing) / (0.5 * spacing)) ** 2)
    profiles = [measure.stroke_energy(strip).sum(axis=1) * near for strip in strips]
    weights = np.array([profile.sum() for profile in profiles])
    bodies = [measure.body_height(profile - 0.7 * profile.min()) for profile in profiles]
    body = measure.weighted_median(np.array(bodies), weights)
    body = float(np.clip(body, spacing / 8, spacing / 2))
    smooth = (cv2.GaussianBlur(p[None], (0, 1), 0.35 * body)[0] for p in profiles)
    lift = -measure.weighted_median(offsets[[profile.argmax() for profile in smooth]], weights)
    zone = np.abs(offsets + lift) < 1.5 * body
    scores = [measure.slant_scores(strip[zone, :800]) for strip in strips[:10]]
    slant = measure.peak(measure.SLANTS, np.sum(scores, axis=0))
    middle = np.linspace(-0.25, 0.25, 5) * body - lift
    upright = (_along(ink, n, xs, middle, slant) for n, xs in zip(longest, spans, strict=True))
    gaps = np.sort(np.concatenate([measure.stroke_gaps(band, body) for band in upright]))
    even = body * _STROKE_PITCH / _BODY
    # The widest gaps are spaces.
    pitch = gaps[len(gaps) // 10 : len(gaps) * 7 // 10].mean() if len(gaps) >= 20 else even
    return Hand(body, lift, float(np.clip(pitch, 0.6 * even, 1.9 * even)), slant, strength)


def _band(ink: Array, baseline: Array, hand: Hand, height: int) -> tuple[Array, float, float]:
    tall, wide = hand.body / _BODY, hand.pitch / _STROKE_PITCH
    left, right = baseline[0, 0] - _MARGIN * wide, baseline[-1, 0] + _MARGIN * wide
    width = int(np.clip(round((right - left) / wide * height), 4, _MAX_ASPECT * height))
    xs = left + (np.arange(2 * width) + 0.5) * (right - left) / (2 * width)
    offsets = ((np.arange(2 * height) + 0.5) / (2 * height) - _BODY_MIDDLE) * tall
    fine = _along(ink, baseline - (0, hand.lift), xs, offsets, hand.slant)
    band = cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA)
    # Bold names stand beside pale text, so a line has some say in its own contrast.
    own = 1.1 * float(np.quantile(band[height // 3 : 3 * height // 4, ::2], 0.97))
    strength = np.clip(own, 0.5 * hand.strength, 1.2 * hand.strength)
    grain = float(np.quantile(band[::2, ::2], 0.4))
    band = np.clip((band - grain) / max(strength - grain, 0.03), 0, 1)
    return np.rint(255 - 255 * band).astype(np.uint8), left, right


def cut_bands(
    scan: Array, lines: Sequence[Line], scale: tuple[float, float], height: int
) -> list[Band]:
    """`scale` takes the lines' coordinates to the scan's pixels. No shape means all of it."""
    whole = np.array([0, 0, *scan.shape[::-1]], float)
    boxes = [
        np.multiply(line.box(), scale * 2) if line.polygon or line.baseline else whole
        for line in lines
    ]
    drawn = [np.array(sorted(line.baseline), float).reshape(-1, 2) * scale for line in lines]
    rough = [
        baseline if len(baseline) > 1 else np.array([[a, (b + d) / 2], [c, (b + d) / 2]])
        for baseline, (a, b, c, d) in zip(drawn, boxes, strict=True)
    ]
    outlined = [
        box[3] - box[1]
        for box, line in zip(boxes, lines, strict=True)
        if line.polygon or not line.baseline
    ]
    tall = float(np.median(outlined)) if outlined else len(scan) / 20
    # Lines that stand far apart say nothing about the size of their letters.
    spacing = max(6.0, min(usual_spacing(rough) or tall, 2 * tall))
    zoom = min(_WORKING_SPACING / spacing, 3.0, _MAX_SIDE / max(scan.shape))
    size = (max(1, round(scan.shape[1] * zoom)), max(1, round(len(scan) * zoom)))
    grey = cv2.resize(scan, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    spacing = max(8.0, spacing * zoom)
    ink = flattened(grey, 0.45 * spacing)
    baselines = [
        baseline * zoom if len(baseline) > 1 else _guessed_baseline(ink, box * zoom)
        for baseline, box in zip(drawn, boxes, strict=True)
    ]
    hand = measure_hand(ink, baselines, spacing)
    bands = (_band(ink, baseline, hand, height) for baseline in baselines)
    return [
        Band(image, left / zoom / scale[0], right / zoom / scale[0], hand.body / _BODY / zoom)
        for image, left, right in bands
    ]
