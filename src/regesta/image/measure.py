"""Skew, slant, body height and stroke pitch of ink, from projection profiles."""

import cv2
import numpy as np

from regesta.base.arrays import Array

SLANTS = np.radians(np.arange(-45.0, 60.1, 3.0))  # positive leans to the right


def peak(positions: Array, scores: Array) -> float:
    """The best position, refined by the parabola through it and its neighbours."""
    best = int(scores.argmax())
    if np.ptp(scores) <= 0:
        return 0.0
    if not 0 < best < len(scores) - 1:
        return float(positions[best])
    before, here, after = scores[best - 1 : best + 2]
    shift = 0.5 * (before - after) / (before - 2 * here + after - 1e-12)
    return float(positions[best] + shift * (positions[1] - positions[0]))


def stroke_energy(ink: Array) -> Array:
    """The edges of upright strokes. Rules, dashes and joins have next to none."""
    return np.abs(cv2.Sobel(ink, cv2.CV_32F, 1, 0, ksize=1))


def skew(ink: Array, widest: float = 6.0) -> float:
    """The angle in radians, downhill to the right, at which the rows' profile is sharpest."""
    height, width = ink.shape
    slices = int(np.clip(width // 16, 1, 48))
    profiles = cv2.resize(stroke_energy(ink), (slices, height), interpolation=cv2.INTER_AREA)
    centres = ((np.arange(slices) + 0.5) / slices - 0.5) * width
    angles = np.radians(np.arange(-widest, widest + 0.01, 0.15))
    shifts = np.rint(np.tan(angles)[:, None] * centres).astype(int)
    reach = int(np.abs(shifts).max())
    padded = np.pad(profiles.T, ((0, 0), (2 * reach, 2 * reach)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, height + 2 * reach, axis=1)
    scores = np.array(
        [np.square(windows[np.arange(slices), reach + s].sum(axis=0)).sum() for s in shifts]
    )
    # A short line fits many angles about equally well: prefer the level one.
    return peak(
        angles, np.convolve(np.pad(scores, 1, "edge"), (1, 2, 1), "valid") * (1 - angles**2)
    )


def shear_rows(ink: Array, angle: float) -> Array:
    """Level a line that runs downhill at `angle`, keeping its columns."""
    height, width = ink.shape
    margin = int(abs(np.tan(angle)) * width / 2)
    matrix = np.array([[1, 0, 0], [-np.tan(angle), 1, np.tan(angle) * width / 2 + margin]])
    return cv2.warpAffine(ink, matrix, (width, height + 2 * margin))


def shear_columns(ink: Array, angle: float, pivot: float) -> Array:
    """Set strokes upright that lean by `angle`; the row `pivot` stays in place."""
    matrix = np.array([[1, np.tan(angle), -np.tan(angle) * pivot], [0, 1, 0]])
    return cv2.warpAffine(ink, matrix, ink.shape[::-1])


def slant_scores(ink: Array) -> Array:
    """For each of SLANTS, how sharply the columns' profile changes once it is undone."""
    height, width = ink.shape
    margin = int(height * np.abs(np.tan(SLANTS)).max() / 2) + 1
    # Blurred first, or whole-pixel shifts would favour the angle that needs none.
    padded = np.pad(cv2.GaussianBlur(ink, (0, 0), 0.8), ((0, 0), (2 * margin, 2 * margin)))
    windows = np.lib.stride_tricks.sliding_window_view(padded, width + 2 * margin, axis=1)
    rows = np.arange(height)
    shifts = margin - np.rint(np.tan(SLANTS)[:, None] * (rows - height / 2)).astype(int)
    profiles = np.array([windows[rows, shift].sum(axis=0) for shift in shifts])
    changes = np.square(profiles[:, 2:] - profiles[:, :-2])
    # One ruled line would outweigh a hundred strokes, so no column counts for more than a stroke.
    cap = np.quantile(changes[::2, ::3], 0.985) + 1e-9
    return np.asarray(np.log1p(changes / cap).sum(axis=1) * cap)


def body_height(profile: Array) -> float:
    """The width of the profile's main peak at half its height."""
    smooth = np.pad(np.convolve(profile, (1, 2, 3, 2, 1))[2:-2], 1)
    top = int(smooth.argmax())
    level = 0.55 * smooth[top]
    if level <= 0:
        return len(profile) / 3
    upper = top - int(np.argmax(smooth[top::-1] < level))
    lower = top + int(np.argmax(smooth[top:] < level))
    begin = upper + (level - smooth[upper]) / (smooth[upper + 1] - smooth[upper])
    end = lower - (level - smooth[lower]) / (smooth[lower - 1] - smooth[lower])
    return max(3.0, float(end - begin))


def body_centres(energy: Array, body: float, baseline: float | None, follow: bool) -> Array:
    """The middle row of the body zone, for each column."""
    height, width = energy.shape
    slices = max(1, round(width / (2 * body)))
    bands = cv2.resize(energy, (slices, height), interpolation=cv2.INTER_AREA)
    bands = cv2.GaussianBlur(bands, (1, 0), 0, sigmaY=0.35 * body, borderType=cv2.BORDER_CONSTANT)
    rows = np.arange(height, dtype=float)
    expected, spread = (
        (height / 2, height / 2) if baseline is None else (baseline - body / 2, 1.5 * body)
    )
    profile = bands.sum(axis=1) * np.exp(-0.5 * ((rows - expected) / spread) ** 2)
    centre = peak(rows, profile) if profile.any() and height > 2 else expected
    if not follow or slices < 3 or not profile.any():
        return np.full(width, centre)
    nearby = bands * np.exp(-0.5 * ((rows - centre) / (1.2 * body)) ** 2)[:, None]
    local = cv2.GaussianBlur(nearby.astype(np.float32), (0, 1), 1.5)
    weights = local.max(axis=0) + 1e-9
    found = np.array([peak(rows, column) for column in local.T])
    kernel = np.exp(-0.5 * (np.subtract.outer(*[np.arange(slices)] * 2) / 1.5) ** 2) * weights
    prior = 0.1 * weights.mean()
    smooth = (kernel @ found + prior * centre) / (kernel.sum(axis=1) + prior)
    return np.asarray(
        np.interp(np.arange(width), (np.arange(slices) + 0.5) * width / slices, smooth)
    )


def stroke_gaps(band: Array, body: float) -> Array:
    """The distances between neighbouring strokes that cross the middle of the body zone."""
    profile = cv2.GaussianBlur(band.mean(axis=0)[None], (0, 1), 0.06 * body + 0.3)[0]
    middle = profile[1:-1]
    strokes = np.flatnonzero(
        (middle > profile[:-2]) & (middle >= profile[2:]) & (middle > 0.3 * profile.max())
    )
    return np.diff(strokes).astype(float)


def weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values)
    totals = np.cumsum(weights[order] + 1e-9)
    return float(np.interp(totals[-1] / 2, totals - weights[order] / 2, values[order]))
