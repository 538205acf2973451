"""The sheet of capitals that comes with the starting model, from the fonts that it was taught.

python -m local.generators.capitals FONTS OUT
"""

import argparse
from pathlib import Path
from string import ascii_uppercase

import numpy as np

from local.generators.pens import FontPen, font_families
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.image.band import cut_bands
from regesta.nnet.capitals import write_capitals

_BODY, _HEIGHT, _PENS_A_FONT = 20, 48, 2
_MEASURED = ("un homme a ecrit ce nom comme aucun autre",) * 4  # show the hand's size and slant


def _capitals(pen: FontPen) -> list[tuple[str, Array]]:
    """Cut as the lines of a page are, and then to their ink."""
    texts, step = (*_MEASURED, *ascii_uppercase), 7 * _BODY
    writings = [pen.write(text, np.inf) for text in texts]
    width = max(writing.ink.shape[1] for writing in writings if writing) + 2 * step
    page, lines = np.zeros((step * (len(texts) + 1), width), np.float32), []
    for row, (text, writing) in enumerate(zip(texts, writings, strict=True)):
        if writing:
            (tall, wide), y = writing.ink.shape, row * step + writing.baseline
            page[row * step : row * step + tall, step : step + wide] = writing.ink
            left, right = step - 2 * _BODY, step + wide + 2 * _BODY
            outline = [(left, y - 3 * _BODY), (right, y - 3 * _BODY), (right, y), (left, y)]
            lines.append(Line(text, polygon=outline, baseline=[(left, y), (right, y)]))
    bands = cut_bands((230 - 200 * page).astype(np.uint8), lines, (1, 1), _HEIGHT)
    found = []
    for line, band in zip(lines, bands, strict=True):
        inked = np.flatnonzero(band.image.min(axis=0) < 160)
        if len(line.id) == 1 and inked.size:
            found.append((line.id, band.image[:, inked[0] : inked[-1] + 1]))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", type=Path)
    parser.add_argument("out", type=Path)
    options, random = parser.parse_args(), np.random.default_rng(0)
    families = font_families(options.fonts / "written") * _PENS_A_FONT
    pens = (FontPen(family, _BODY, False, random) for family in families)
    write_capitals(options.out, [capital for pen in pens for capital in _capitals(pen)])


if __name__ == "__main__":
    main()
