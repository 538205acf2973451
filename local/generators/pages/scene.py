"""From a flat spread to a scan: the book bends, lies on something, and is photographed."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.spread import Box, Spread, Truth
from local.generators.wear import smooth_noise
from regesta.base.arrays import Array

Warp = Callable[[Array], Array]


def _stains(spread: Spread) -> None:
    """Blots, stamps, crosses and the other side's writing, none of which is a line."""
    dice, ink = spread.dice, spread.ink
    if dice.chance(0.45):
        behind = np.roll(ink[:, ::-1], (dice.count(-40, 40), dice.count(-40, 40)), (0, 1))
        np.maximum(ink, cv2.blur(behind, (2, 2)) * np.float32(dice.size(0.06, 0.45)), out=ink)
    for _ in range(int(dice.size(1, 25)) - 1):
        x, y = dice.between(0, spread.width), dice.between(0, spread.height)
        centre, kind = (int(x * spread.unit), int(y * spread.unit)), dice.between(0, 1)
        if kind < 0.07:
            radius = dice.between(1, 2.3)
            cv2.circle(ink, centre, int(radius * spread.unit), dice.between(0.3, 0.9), 1)
            for _ in range(4):
                spread.flourish(Box(x - radius, y - radius, x + radius, y + radius), 0.5)
        elif kind < 0.25:
            spread.rule((x, y), (x + dice.about(2), y + dice.about(2)), dice.between(0.3, 1), 0.1)
        else:
            axes = (
                int(dice.size(0.05, 0.5) * spread.unit),
                int(dice.size(0.05, 0.5) * spread.unit),
            )
            cv2.ellipse(ink, centre, axes, dice.between(0, 180), 0, 360, dice.between(0.3, 1), -1)


def _paper(spread: Spread) -> Array:
    """The spread's brightness, from 0 to 1."""
    dice, unit, shape = spread.dice, spread.unit, spread.ink.shape
    _stains(spread)
    across = np.arange(shape[1], dtype=np.float32) / unit - spread.width / 2
    reach = np.where(across < 0, dice.size(0.1, 3), dice.size(0.1, 3))
    shade = 1 - dice.maybe(0.9, 0.1, 0.7) * np.exp(-np.abs(across) / reach)
    shade *= 1 - dice.maybe(0.7, 0.3, 1) * (np.abs(across) < dice.size(0.05, 0.4))
    shade *= 1 - dice.maybe(0.15, 0.1, 0.3) * (np.abs(across - dice.about(15)) < 0.08)  # a fold
    shade *= np.where(across < 0, dice.between(0.88, 1), dice.between(0.88, 1))
    patches = smooth_noise(shape, dice.size(2, 10) * unit, dice.numpy)
    fading = np.clip(0.9 + dice.between(0, 0.25) * patches[::-1], 0.4, 1.1)
    paper = (1 + dice.size(0.005, 0.09) * patches) * shade.astype(np.float32)
    return np.asarray(paper * (1 - np.minimum(dice.between(0.45, 1.3) * fading * spread.ink, 1)))


def _warp(width: float, height: float, dice: Dice) -> Warp:
    """Pages curl into the gutter, lie askew to each other, and are seen at an angle."""
    strength = dice.size(0.2, 1.6)
    curls, sags = dice.numpy.normal((0.9, 0.9, 0, 0), 0.6).reshape(2, 2) * strength
    turns = dice.about(0.012) + dice.numpy.normal(0, 0.008 * strength, 2)
    step, reach = dice.about(0.12 * strength), dice.between(3, 10)
    leaning, receding = dice.about(0.03 * strength), dice.about(0.02 * strength)

    def warp(points: Array) -> Array:
        x, y = points[..., 0] - width / 2, points[..., 1] - height / 2
        side, near = (x > 0).astype(int), np.exp(-np.abs(x) / reach)
        depth = 1 + leaning * y / height + receding * x / width
        down = turns[side] * x + step * np.tanh(x)
        down -= curls[side] * (near - 1) * y / height * 2 + sags[side] * (near - 1)
        across = x - turns.mean() * y - 0.15 * x * near
        return np.stack([across / depth + width / 2, (y + down) / depth + height / 2], -1)

    return warp


def _outline(spread: Spread, outset: float) -> Array:
    """Of the paper, whose edges may be worn away."""
    dice, width, height = spread.dice, spread.width, spread.height
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height), (0, 0)], float)
    points = np.vstack([np.linspace(a, b, 30) for a, b in zip(corners, corners[1:], strict=False)])
    inwards = -np.sign(points - (width / 2, height / 2)) * np.isin(points, (0, width, height))
    wear = np.abs(dice.numpy.normal(0, dice.size(0.02, 0.5), (len(points), 1)))
    return np.asarray(points + inwards * (wear - (outset, outset / 4)))


def moved(truth: Truth, move: Warp) -> Truth:
    lines = [replace(line, baseline=move(line.baseline)) for line in truth.lines]
    dividers, edges, boundaries = (
        list(map(move, shapes)) for shapes in (truth.dividers, truth.edges, truth.boundaries)
    )
    return Truth(lines, dividers, edges, boundaries, truth.continued)


def laid_down(spread: Spread, view: Box) -> tuple[Array, Truth]:
    """What a camera sees of the part `view`, which may reach beyond the book. From 0 to 1."""
    dice, unit = spread.dice, spread.unit
    warp, corner = _warp(spread.width, spread.height, dice), np.array([view.left, view.top])
    size = (int(view.width * unit), int(view.height * unit))
    counts = (size[0] // 8 + 1, size[1] // 8 + 1)
    axes = ((np.arange(n) + 0.5) * side / n / unit for n, side in zip(counts, size, strict=True))
    seen = np.stack(np.meshgrid(*axes), -1) + corner
    origins = seen.copy()
    for _ in range(3):  # the warp is near the identity, so this converges to its inverse
        origins += seen - warp(origins)
    sources = cv2.resize((origins * unit).astype(np.float32), size)
    book = cv2.remap(_paper(spread), sources, None, cv2.INTER_LINEAR)

    def on_scan(points: Array) -> Array:
        return np.asarray((warp(points) - corner) * unit)

    ground = np.full(book.shape, dice.pick((0.02, 0.05, 0.15, 0.3, 0.6, 1.05)), np.float32)
    if dice.chance(0.5):  # the cover
        cover = on_scan(_outline(spread, dice.between(1, 4))).astype(np.int32)
        cv2.fillPoly(ground, [cover], dice.between(0, 0.6))
    for outset in sorted(dice.numpy.uniform(0, dice.size(0.3, 3), dice.count(0, 6)), reverse=True):
        leaves = on_scan(_outline(spread, outset)).astype(np.int32)
        cv2.fillPoly(ground, [leaves], dice.between(0.4, 0.95))
        cv2.polylines(ground, [leaves], True, dice.between(0.1, 0.6))
    inside = np.zeros(book.shape, np.uint8)
    cv2.fillPoly(inside, [on_scan(_outline(spread, 0)).astype(np.int32)], 1)
    return np.where(inside, book, ground), moved(spread.truth, on_scan)


def filmed(light: Array, unit: float, dice: Dice) -> Array:
    """Grey levels: of a scanner, of a photograph in poor light, or of a harsh microfilm."""
    height, width = light.shape
    if dice.chance(0.4):
        down, across = (np.linspace(-1, 1, n, dtype=np.float32) ** 2 for n in (height, width))
        light = light * (1 - dice.between(0.05, 0.35) * (down[:, None] + across))
    light = cv2.GaussianBlur(light, (0, 0), dice.size(0.3, max(0.55, unit / 28)))
    light = light + dice.size(0.003, 0.04) * smooth_noise(
        light.shape, dice.between(1.2, 3), dice.numpy
    )
    if dice.chance(0.06):  # specks
        light *= smooth_noise(light.shape, 1.3, dice.numpy) < dice.between(1.6, 2.4)
    if dice.chance(0.25):
        threshold = float(np.quantile(light[::5, ::5], 0.7)) * dice.between(0.68, 0.82)
        light = np.clip((light - threshold) * dice.size(2, 6) + 0.5, 0, 1)
    return np.asarray(np.clip(light * dice.between(140, 255), 0, 255), np.uint8)
