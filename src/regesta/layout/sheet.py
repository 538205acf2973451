"""A scan made ready for finding lines: cropped, scaled, levelled, and its rules set apart."""

from dataclasses import dataclass

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.image import clean, measure

BODY = 8  # the height of small letters, in pixels, at the working scale
_SURVEY_WIDTH = 1600


@dataclass
class Sheet:
    ink: Array  # the writing alone, from 0 to 1
    rules: Array  # where upright rules run
    paper: Array  # the background's grey level
    to_scan: Array  # the affine map back to the scan's pixels

    def on_scan(self, points: Array) -> list[tuple[float, float]]:
        mapped = np.column_stack([points, np.ones(len(points))]) @ self.to_scan.T
        return [(x, y) for x, y in np.rint(mapped).tolist()]


def _scaled(image: Array, factor: float) -> Array:
    size = (max(1, round(image.shape[1] * factor)), max(1, round(image.shape[0] * factor)))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR)


def box(width: float, height: float) -> Array:
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def _photograph(scan: Array) -> tuple[slice, slice]:
    """Archives paste the photograph on a white page with captions: find it."""
    step = max(1, max(scan.shape) // 600)
    tinted = cv2.morphologyEx(
        (scan[::step, ::step] < 253).astype(np.uint8), cv2.MORPH_OPEN, box(9, 9)
    )
    _, _, stats, _ = cv2.connectedComponentsWithStats(tinted)
    left, top, width, height, area = (
        stats[1:][stats[1:, 4].argmax()] if len(stats) > 1 else (0,) * 5
    )
    if area < 0.2 * tinted.size or area < 0.9 * width * height:
        return slice(0, None), slice(0, None)
    return slice(top * step, (top + height) * step), slice(left * step, (left + width) * step)


def _ink_and_rules(grey: Array, body: float) -> tuple[Array, Array, Array]:
    paper = clean.paper(grey, 5 * body)
    dark = cv2.GaussianBlur(clean.darkness(grey, paper), (0, 0), 0.5)
    # The table, the cover and their edges are not the page.
    on_page = cv2.erode((paper > 0.4 * np.quantile(paper, 0.8)).astype(np.uint8), box(body, body))
    sample = dark[::2, ::2][on_page[::2, ::2] > 0]
    grain = float(1.5 * np.quantile(np.abs(sample), 0.68)) if sample.size else 1.0
    dark = np.where(on_page, dark, np.float32(0))
    upright = cv2.morphologyEx(cv2.dilate(dark, box(3, 3)), cv2.MORPH_OPEN, box(1, 9 * body))
    level = cv2.morphologyEx(cv2.dilate(dark, box(1, 3)), cv2.MORPH_OPEN, box(14 * body, 1))
    writing = np.maximum(dark - 1.5 * np.maximum(cv2.dilate(upright, box(3, 1)), level), 0)
    strokes = writing[writing > 2 * grain + 0.01]
    core = float(np.quantile(strokes, 0.8)) if strokes.size > 50 else 1.0
    rules = upright > max(2 * grain, 0.2 * core)
    # The edges of the leaves below look like many rules side by side.
    streaks = (
        cv2.blur((upright > 2 * grain).astype(np.float32), (int(5 * body), int(12 * body))) > 0.45
    )
    writing[cv2.dilate(streaks.astype(np.uint8), box(2 * body, 6 * body)) > 0] = 0
    # Stamps and blots lean against the frame of a table; no pen stroke is that solid.
    shade = clean.darkness(grey, cv2.dilate(paper, box(4 * body, 1)))
    solid = cv2.morphologyEx(
        (shade > 0.8 * core).astype(np.uint8), cv2.MORPH_OPEN, box(0.6 * body, 0.6 * body)
    )
    solid[cv2.dilate((rules | (on_page == 0)).astype(np.uint8), box(7 * body, 1)) == 0] = 0
    writing[cv2.dilate(solid, box(1.1 * body, 1.6 * body)) > 0] = 0
    return clean.stretch(writing, (grain, max(core, 4 * grain, 0.05))), rules, paper


def _body_height(ink: Array) -> float:
    """From how far down the rows' profile still resembles itself, in narrow slices of the page."""
    slices = cv2.resize(
        measure.stroke_energy(ink),
        (max(1, ink.shape[1] // 80), len(ink)),
        interpolation=cv2.INTER_AREA,
    )
    slices = np.sqrt(slices + 0.01)
    slices -= cv2.GaussianBlur(slices, (1, 0), 0, sigmaY=len(ink) / 40)
    likeness = np.fft.irfft(
        np.square(np.abs(np.fft.rfft(slices, 2 * len(ink), axis=0))).sum(axis=1)
    )
    if len(likeness) < 8 or likeness[1] <= 0:
        return float(BODY)
    level = 0.2 * likeness[1]
    lag = max(2, int(np.argmax(likeness < level)))
    return float(np.clip(1.25 * np.interp(level, likeness[[lag, lag - 1]], (lag, lag - 1)), 3, 80))


def prepare_sheet(scan: Array) -> Sheet:
    rows, columns = _photograph(scan)
    photograph = scan[rows, columns]
    survey = min(1.0, _SURVEY_WIDTH / max(photograph.shape))
    ink = _ink_and_rules(_scaled(photograph, survey), 10)[0]
    factor = min(2.0, survey * BODY / _body_height(ink))
    grey = _scaled(photograph, factor)
    turn = cv2.getRotationMatrix2D(
        (grey.shape[1] / 2, len(grey) / 2), np.degrees(measure.skew(ink)), 1
    )
    grey = cv2.warpAffine(grey, turn, grey.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
    to_scan = cv2.invertAffineTransform(turn) / factor
    to_scan[:, 2] += (columns.start, rows.start)
    return Sheet(*_ink_and_rules(grey, BODY), to_scan)
