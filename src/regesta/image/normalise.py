"""Stage 1's chain. Size and slant are measured over all the lines of a scan, which share a hand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.config.image import LineConfig
from regesta.corpus.model import Line
from regesta.corpus.turns import turn_of, turned, turned_size
from regesta.image import clean, measure
from regesta.image.band import Band, cut_bands
from regesta.image.cut import Strip, cut_line, line_spacing
from regesta.image.oversize import within_limits
from regesta.image.pages import upright

_HEADING = 1.9  # a line whose body is this many times the page's is scaled on its own
_MAX_ASPECT = 200


@dataclass
class NormalLine:
    """Dark ink on white. Its edges are at `left` and `right` in the line's coordinates."""

    image: Array
    left: float
    right: float
    original: Array
    turn: int = 0  # `left` and `right` are on the scan after so many quarter turns


def _ink(strip: Strip, config: LineConfig) -> Array:
    grey, inside = strip.grey, strip.mask > 0
    window, method = max(9, grey.shape[0] // 2), config.binarise
    if method != "none":
        binarise = clean.sauvola if method == "sauvola" else clean.difference_of_gaussians
        return np.asarray(binarise(grey, window) * strip.mask)
    flat = float(np.median(grey[::2, ::2]))
    dark = clean.darkness(grey, clean.paper(grey, window) if config.remove_background else flat)
    sample = dark[::2, ::2][inside[::2, ::2]]
    levels = clean.ink_levels(sample) if config.normalise_grey else (0.0, 1.0)
    return np.asarray(clean.stretch(dark, levels) * strip.mask)


def _resized(image: Array, width: float, height: int) -> Array:
    size = (int(np.clip(round(width), 1, _MAX_ASPECT * height)), height)
    shrinking = size[0] <= image.shape[1] and height <= image.shape[0]
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR)


def _levelled(ink: Array, centres: Array, body: float, config: LineConfig) -> Array:
    """The rows around the body zone, with its middle at the same height in every column."""
    above, below = body * (0.5 + config.ascender_zone), body * (0.5 + config.descender_zone)
    offsets = np.linspace(-above, below, max(4, round(above + below)), dtype=np.float32)
    rows = offsets[:, None] + centres.astype(np.float32)
    columns = np.ascontiguousarray(
        np.broadcast_to(np.arange(ink.shape[1], dtype=np.float32), rows.shape)
    )
    return cv2.remap(ink, columns, rows, cv2.INTER_LINEAR)


def _zoned(ink: Array, width: float, config: LineConfig) -> Array:
    """Give the ascender, body and descender zones their fixed shares of the height."""
    height, share = config.line_height, config.body_share
    above, below = config.ascender_zone, config.descender_zone
    source = np.array([0, above, above + 1, above + 1 + below]) / (above + 1 + below)
    top = (1 - share) * above / (above + below)
    fine = 3 * height
    rows = (
        np.interp((np.arange(fine) + 0.5) / fine, (0, top, top + share, 1), source) * len(ink) - 0.5
    )
    narrow = _resized(ink, width, len(ink))
    columns, rows = np.meshgrid(
        np.arange(narrow.shape[1], dtype=np.float32), rows.astype(np.float32)
    )
    return _resized(cv2.remap(narrow, columns, rows, cv2.INTER_LINEAR), narrow.shape[1], height)


def _by_zones(inks: list[Array], baselines: list[float | None], config: LineConfig) -> list[Array]:
    energies = [measure.stroke_energy(ink) for ink in inks]
    own = np.array([measure.body_height(energy.sum(axis=1)) for energy in energies])
    usual = measure.weighted_median(own, np.array([e.sum() for e in energies]) / own)
    tall = np.array([len(ink) for ink in inks])
    # Digits and capitals raise a line's own estimate; only a heading is also cut taller.
    bodies = np.where((own > _HEADING * usual) & (tall > 1.4 * np.median(tall)), own, usual)
    follow = config.follow_baseline
    inks = [
        _levelled(ink, measure.body_centres(energy, body, baseline, follow), body, config)
        for ink, energy, body, baseline in zip(inks, energies, bodies, baselines, strict=True)
    ]
    if config.normalise_grey:  # again, now that page edges and neighbours are cut off
        inks = [clean.full_strength(ink) for ink in inks]
    middle = 0.5 + config.ascender_zone
    plain = [ink for ink, body in zip(inks, bodies, strict=True) if body == usual] or inks
    if config.correct_slant:
        slant = _slant(plain)
        inks = [
            measure.shear_columns(ink, slant if body == usual else _slant([ink]), middle * body)
            for ink, body in zip(inks, bodies, strict=True)
        ]
    height = config.line_height
    stretch = config.body_share * height / usual
    if config.normalise_width:
        band = slice(round((middle - 0.25) * usual), round((middle + 0.25) * usual) + 1)
        found = [
            measure.stroke_gaps(ink[band], usual)
            for ink, b in zip(inks, bodies, strict=True)
            if b == usual
        ]
        gaps = np.sort(np.concatenate([np.zeros(0), *found]))
        if len(gaps) >= 20:
            pitch = gaps[len(gaps) // 10 : len(gaps) * 7 // 10].mean()  # the rest are spaces
            stretch = height / config.strokes_per_height / pitch
    return [
        _zoned(ink, ink.shape[1] * stretch * usual / b, config)
        for ink, b in zip(inks, bodies, strict=True)
    ]


def _slant(inks: Sequence[Array]) -> float:
    sample = inks[:: max(1, len(inks) // 16)]
    return measure.peak(
        measure.SLANTS, np.sum([measure.slant_scores(ink) for ink in sample], axis=0)
    )


def normalise_strips(strips: Sequence[Strip], margin: int, config: LineConfig) -> list[Array]:
    """`margin` blank columns on each side give the first and last letters room to stand up."""
    inks = [np.pad(_ink(strip, config), ((0, 0), (margin, margin))) for strip in strips]
    baselines = [strip.baseline for strip in strips]
    if config.correct_skew:
        # Drawn baselines are often a little off the writing, so those lines are levelled too.
        for index, (ink, baseline) in enumerate(zip(inks, baselines, strict=True)):
            inks[index] = measure.shear_rows(
                ink, measure.skew(ink, 6.0 if baseline is None else 1.5)
            )
            baselines[index] = baseline and baseline + (len(inks[index]) - len(ink)) / 2
    if config.normalise_zones:
        inks = _by_zones(inks, baselines, config)
    else:
        height = config.line_height
        slant = _slant(inks) if config.correct_slant else 0.0
        inks = [measure.shear_columns(ink, slant, len(ink) / 2) for ink in inks]
        inks = [_resized(ink, ink.shape[1] * height / len(ink), height) for ink in inks]
    if config.binarise != "none":
        inks = [ink > 0.5 for ink in inks]
    return [np.rint(255 - 255 * np.clip(ink, 0, 1)).astype(np.uint8) for ink in inks]


def _as_scanned(scan: Array, line: Line, scale: tuple[float, float], band: Band) -> Array:
    if not (line.polygon or line.baseline):
        return scan
    left, top, right, bottom = np.multiply(line.box(), scale * 2)
    if not line.polygon:
        top, bottom = top - 0.7 * band.height, bottom + 0.3 * band.height
    x, y = (int(np.clip(at, 0, n - 1)) for at, n in zip((left, top), scan.shape[::-1], strict=True))
    return scan[y : max(int(bottom), y + 1), x : max(int(right), x + 1)]


def normalise_scan(
    scan: Array, lines: Sequence[Line], size: tuple[float, float] | None, config: LineConfig
) -> list[NormalLine]:
    """A line without a shape is the whole image. `size` is what the shapes' coordinates span.

    Lines that run up or down are set upright, and right-to-left lines are mirrored.
    """
    mirrored, size = config.direction == "rtl", size or (scan.shape[1], scan.shape[0])
    turns, done = [turn_of(line, mirrored) for line in lines], {}
    for turn in set(turns):
        own = [index for index, other in enumerate(turns) if other == turn]
        level = [turned(lines[index], turn, size) for index in own]
        normals = _normalise_upright(upright(scan, turn), level, turned_size(size, turn), config)
        for index, normal in zip(own, normals, strict=True):
            image = np.ascontiguousarray(normal.image[:, ::-1]) if mirrored else normal.image
            done[index] = replace(normal, image=image, turn=turn)
    return [done[index] for index in range(len(lines))]


def _normalise_upright(
    scan: Array, lines: Sequence[Line], size: tuple[float, float] | None, config: LineConfig
) -> list[NormalLine]:
    scan, size = within_limits(scan, size)
    height, width = scan.shape
    scale = (width / size[0], height / size[1]) if size else (1.0, 1.0)
    if config.cut == "band":
        bands = cut_bands(scan, lines, scale, config.line_height)
        return [
            NormalLine(band.image, band.left, band.right, _as_scanned(scan, line, scale, band))
            for band, line in zip(bands, lines, strict=True)
        ]
    if not any(line.polygon or line.baseline for line in lines):
        strips = [Strip.whole(scan)] * len(lines)
        if config.line_images_normalised:
            target, margin = config.line_height, height // 5
            padded = np.pad(scan, ((0, 0), (margin, margin)), constant_values=255)
            image = _resized(padded, padded.shape[1] * target / height, target)
            return [NormalLine(image, -margin, (width + margin) / scale[0], scan)] * len(lines)
    else:
        bare = any(not line.polygon for line in lines)
        spacing = line_spacing(lines, height / scale[1]) if bare else 0.0
        straighten = config.cut == "baseline"
        if config.remove_rules:
            heights = [box[3] - box[1] for box in map(Line.box, lines)]
            scan = clean.without_rules(
                scan, max(12.0, scale[1] * max(float(np.median(heights)), spacing))
            )
        strips = [cut_line(scan, line, scale, spacing, straighten) for line in lines]
    margin = int(np.median([len(strip.grey) for strip in strips]) / 5)
    return [
        NormalLine(
            image,
            (s.left - margin) / scale[0],
            (s.left + s.grey.shape[1] + margin) / scale[0],
            s.grey,
        )
        for s, image in zip(strips, normalise_strips(strips, margin, config), strict=True)
    ]
