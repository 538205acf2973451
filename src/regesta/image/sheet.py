"""Contact sheets: captioned line images, one below the other."""

from collections.abc import Iterable
from pathlib import Path

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.image.files import write_image

_WIDTH, _HEIGHT, _CAPTION = 1400, 60, 18


def write_sheet(path: Path, rows: Iterable[tuple[str, Array]]) -> None:
    bands = []
    for caption, image in rows:
        width = max(1, round(image.shape[1] * _HEIGHT / len(image)))
        shown = cv2.resize(image, (width, _HEIGHT), interpolation=cv2.INTER_AREA)[:, :_WIDTH]
        band = np.full((_CAPTION + _HEIGHT, _WIDTH), 225, np.uint8)
        band[_CAPTION:, : shown.shape[1]] = shown
        cv2.putText(band, caption, (4, 13), cv2.FONT_HERSHEY_SIMPLEX, 0.42, 0, 1, cv2.LINE_AA)
        bands.append(band)
    write_image(path, np.vstack(bands))
