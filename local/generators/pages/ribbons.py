"""Writing by the length: all lines of a real page or of a font, joined end to end.

A piece of a ribbon does not spell the text that it stands for. It teaches layout, where only the
look of writing counts, and is a hundred times quicker than a font.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pens import FontPen, Writing
from regesta.base.arrays import Array
from regesta.corpus.model import Page
from regesta.image.cut import cut_line
from regesta.image.pages import read_page
from regesta.layout.ink import page_ink, writing_size

SPACING = 32  # pixels between the lines that a ribbon was made of
_ABOVE, _BELOW = 40, 24
_LENGTH = 5000


def _joined(writings: Sequence[Writing]) -> Array:
    parts = []
    for writing in writings:
        padded = np.pad(writing.ink, ((_ABOVE, _BELOW), (0, SPACING // 4)))
        parts.append(padded[round(writing.baseline) :][: _ABOVE + _BELOW])
    ribbon = np.hstack([part for part in parts if len(part) == _ABOVE + _BELOW])
    ribbon = np.tile(ribbon, (1, -(-_LENGTH // ribbon.shape[1])))[:, :_LENGTH]
    return np.asarray(np.clip(255 * ribbon, 0, 255), np.uint8)


def page_ribbon(page: Page) -> Array:
    """Of a page that `ScrapPen.suits`."""
    scan, size = read_page(page)
    spacing = writing_size(page.lines) or size[1] / 30
    ink = page_ink(scan, SPACING / spacing * size[1] / len(scan), SPACING)
    across, down = np.divide(ink.shape[::-1], size)
    lines = [line for line in page.lines if line.polygon and line.baseline and line.words[2:]]
    strips = (cut_line(ink, line, (across, down), spacing, True) for line in lines[:24])
    return _joined(
        [
            Writing(np.clip(1.1 * strip.grey - 0.1, 0, 1) * strip.mask, max(strip.baseline or 0, 0))
            for strip in strips
        ]
    )


def font_ribbon(pen: FontPen, texts: Sequence[str]) -> Array:
    return _joined([writing for text in texts if (writing := pen.write(text, np.inf))])


class RibbonPen:
    """`size` is the distance between lines that it suits, and `letter` a letter's width."""

    def __init__(self, ribbon: Array, size: float, letter: float, dice: Dice) -> None:
        self.body, self.letter, self.dice = size / 4, letter, dice
        down = size / SPACING
        across = down * dice.size(0.8, 1.2)
        self.ink = cv2.resize(ribbon, None, fx=across, fy=down, interpolation=cv2.INTER_AREA)
        self.baseline = _ABOVE * down
        # Thin strokes fade when they are reduced, and a scan's contrast is set later.
        self.full = max(float(np.quantile(self.ink[:, :400], 0.985)), 20) / dice.between(0.8, 1.3)

    def width(self, text: str) -> float:
        return self.letter * len(text)

    def write(self, text: str, room: float) -> Writing | None:
        width = int(np.clip(self.width(text), 2, min(max(room, 2), self.ink.shape[1])))
        for _ in range(4):
            left = self.dice.count(0, self.ink.shape[1] - width)
            ink = self.ink[:, left : left + width]
            if ink.max() > self.full / 2:
                return Writing(np.minimum(ink * np.float32(1 / self.full), 1), self.baseline, text)
        return None
