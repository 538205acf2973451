"""What an archive puts beside a book: captions, labels, rulers, colour bars, clips and fingers."""

import cv2
import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from local.generators.pages.spread import Box, Spread, TrueLine
from local.generators.pages.wording import Wording
from regesta.base.arrays import Array
from regesta.layout.kinds import Kind


def _shade(light: Array, box: Box, unit: float, brightness: float) -> None:
    left, top, right, bottom = (max(0, round(side * unit)) for side in box)
    light[top:bottom, left:right] = brightness


def _label(spread: Spread, hand: Hand, box: Box, wording: Wording) -> None:
    """A card with the book's name, which may run down it letter by letter."""
    dice, y = spread.dice, box.top
    letters = dice.count(4, 14) * dice.chance(0.6)
    for index in range(letters + dice.count(2, 9)):
        size = dice.size(0.7, 1.6)
        text = wording.filler(2).upper()[
            : 1 if 0 < index <= letters else int(box.width / 0.4 / size)
        ]
        x = box.left + max(0.1, box.width - hand.width(text, size)) / 2
        if (y := y + size * dice.between(1, 2.2)) < box.bottom:
            spread.write(hand, text, x, y, Kind.OUTSIDE, size, box.width)


def _ruler(spread: Spread, light: Array, hand: Hand, box: Box) -> None:
    dice, upright = spread.dice, box.height > box.width
    step, is_bar = dice.between(1, 2.2), dice.chance(0.35)
    for number, at in enumerate(np.arange(0, max(box.width, box.height) - step, step)):
        x, y = (box.left, box.top + at) if upright else (box.left + at, box.top)
        if is_bar:
            patch = Box(x, y, x + 0.9 * step, y + 0.9 * step)
            _shade(light, patch, spread.unit, dice.between(0, 1))
        for tick in () if is_bar else (0, step / 2):
            start = (x, y + tick) if upright else (x + tick, y)
            spread.rule(start, (start[0] + 0.6 * upright, start[1] + 0.6 * (not upright)), 0.9)
        spread.write(hand, str(number), x + 0.7 * upright, y + 1.3, Kind.OUTSIDE, 0.8)


def surround(
    light: Array, book: Box, unit: float, hand: Hand, wording: Wording, dice: Dice
) -> list[TrueLine]:
    """Fills the room around `book` on the scan `light`. Returns the lines that this adds."""
    height, width = np.divide(light.shape, unit)
    spread = Spread(width + 1e-6, height + 1e-6, unit, dice)
    rooms = (
        Box(0, 0, book.left - 1, height),
        Box(book.right + 1, 0, width, height),
        Box(0, 0, width, book.top - 0.3),
        Box(0, book.bottom + 0.3, width, height),
    )
    for index, room in enumerate(rooms):
        if min(room.width, room.height) < 1.6 or dice.chance(0.25):
            continue
        upright, part = index < 2, dice.between(0.4, 1)
        thick = min(room.width, room.height, dice.between(1.6, 9 if upright else 3.5))
        slack = dice.between(0, 1) * (min(room.width, room.height) - thick)
        start = dice.between(0, 1 - part) * max(room.width, room.height)
        box = (
            Box(room.left + slack, start, room.left + slack + thick, start + part * height)
            if upright
            else Box(start, room.top + slack, start + part * width, room.top + slack + thick)
        )
        is_ruler = dice.chance(0.3)
        _shade(
            light,
            box if is_ruler or upright or dice.chance(0.5) else room,
            unit,
            dice.between(0.8, 1.05),
        )
        if is_ruler:
            _ruler(spread, light, hand, box)
        elif upright:
            _label(spread, hand, box, wording)
        else:
            for y in np.arange(box.top + 1.1, box.bottom, 1.3)[: dice.count(1, 3)]:
                text, x = (
                    wording.filler(dice.count(3, 16)),
                    box.left + dice.between(0.3, 0.2 * box.width + 0.3),
                )
                spread.write(hand, text, x, y, Kind.OUTSIDE, dice.size(0.7, 1.4), box.right - x)
    light *= 1 - np.minimum(spread.ink[: len(light), : light.shape[1]], 1)
    for _ in range(dice.count(1, 3) * dice.chance(0.3)):  # fingers and clips
        x, y = dice.pick((book.left, book.right)), dice.between(book.top, book.bottom)
        axes = (int(dice.between(0.8, 3) * unit), int(dice.between(0.6, 2.5) * unit))
        centre = (int(x * unit), int(y * unit))
        cv2.ellipse(light, centre, axes, dice.about(30), 0, 360, dice.between(0, 0.6), -1)
    return spread.truth.lines
