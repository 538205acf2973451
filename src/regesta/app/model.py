"""A model in a program's own process, to read single images with."""

import os
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from regesta.app.page_reader import PageReader
from regesta.app.results import Line, lines_of
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import PathLike
from regesta.base.pytorch import require_pytorch
from regesta.config.shared import OpticalKind
from regesta.corpus import model as corpus
from regesta.image.files import grey_of
from regesta.image.pages import read_page
from regesta.image.polarity import positive
from regesta.packed import Manifest, find_model
from regesta.page.succession import mark_broken_words
from regesta.page.transcript import Scan, Transcript


def _grey(image: ArrayLike) -> Array:
    pixels = np.asarray(grey_of(image, "grey") if isinstance(image, Image.Image) else image)
    colours = pixels.shape[2] if pixels.ndim == 3 else 1
    usable = pixels.ndim in (2, 3) and colours in (1, 3, 4) and pixels.dtype.kind in "buif"
    if not usable or not pixels.size:
        raise RegestaError(
            f"an array of the shape {pixels.shape} and the type {pixels.dtype} is no image; "
            "give rows x columns, or rows x columns x 3"
        )
    if pixels.dtype != np.uint8:
        values = np.maximum(np.nan_to_num(pixels.astype(np.float32)), 0)
        white = 1.0 if values.max() <= 1 else max(255.0, float(values.max()))
        pixels = np.rint(values * (255 / white)).astype(np.uint8)
    pixels = pixels.reshape(*pixels.shape[:2], colours)
    grey = pixels[..., 0] if colours == 1 else Image.fromarray(pixels[..., :3]).convert("L")
    return positive(np.array(grey))


class Model:
    """`image` is a scan's file, a Pillow image, or an array of grey or RGB values."""

    def __init__(self, path: PathLike = "start") -> None:
        self.path = find_model(Path(path))
        settings = Manifest.read(self.path, verify=True).settings
        require_pytorch(settings.get(OpticalKind).optical != "gmm")
        self._reader = PageReader(self.path)

    def _load(self, image: PathLike | ArrayLike, frame: int) -> tuple[corpus.Page, Array]:
        if not isinstance(image, str | os.PathLike):
            return corpus.Page("image", [], Path("image")), _grey(image)
        page = corpus.Page(Path(image).stem, [], Path(image), Path(image), frame)
        return page, read_page(page, self._reader.lines.channel)[0]

    def read(self, image: PathLike | ArrayLike, *, page: int = 1) -> list[Line]:
        """Find and read the lines of a page. `page` chooses among those of a PDF or TIFF file."""
        transcript = self._reader.read_scan(*self._load(image, page - 1))
        mark_broken_words(transcript)
        self._reader.label(transcript)
        return lines_of(transcript)

    def read_line(self, image: PathLike | ArrayLike) -> Line:
        """Read an image that shows one line."""
        page, pixels = self._load(image, 0)
        scan, lines = Scan(page.name, "", (pixels.shape[1], len(pixels))), [corpus.Line(page.name)]
        read = self._reader.read_lines(lines, 1, self._reader.place(scan, pixels, lines))
        return lines_of(Transcript([scan], read, []))[0]


def load_model(path: PathLike = "start") -> Model:
    """The starting model, or the one that `train` or a recipe made in the folder `path`."""
    return Model(path)
