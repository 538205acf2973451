"""Reading any scan as 8-bit grey, and writing PNG."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes

MAX_PIXELS = 300_000_000
Image.MAX_IMAGE_PIXELS = None  # checked below, with a message that names the file
cv2.setNumThreads(1)
_FORMATS = ("JPEG", "PNG", "TIFF", "JPEG2000", "BMP", "WEBP", "GIF", "PPM")


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    if not path.is_file():
        raise RegestaError(f"{path}: the image is missing")
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            yield image
    except (OSError, ValueError, SyntaxError, EOFError, TypeError, KeyError, IndexError) as error:
        raise RegestaError(f"{path}: not a readable image ({error})") from None


def describe_image(path: Path) -> tuple[int, int, int]:
    """Width, height and pages, from the header alone."""
    with _opened(path) as image:
        return *image.size, getattr(image, "n_frames", 1) if image.format == "TIFF" else 1


def _grey(image: Image.Image, channel: str) -> Array:
    if image.mode.startswith(("I", "F")):
        values = np.asarray(image, np.float32)
        # Scanners store 12 or 14 bits in 16, so the depth is taken from the data.
        depth = max(np.ceil(np.log2(float(values.max()) + 1)), 1)
        return np.asarray(np.clip(np.rint(values * (255 / (2**depth - 1))), 0, 255), np.uint8)
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(paper, image.convert("RGBA"))
    if channel == "red" and image.mode not in ("L", "1"):
        return np.asarray(image.convert("RGB").getchannel("R"))
    return np.asarray(image.convert("L"))


def read_grey(
    path: Path, frame: int = 0, size: tuple[float, float] | None = None, channel: str = "grey"
) -> Array:
    """EXIF rotation is applied, unless `size` shows that the lines were drawn without it."""
    with _opened(path) as image:
        image.seek(frame)
        if image.width * image.height > MAX_PIXELS:
            raise RegestaError(
                f"{path}: {image.width} x {image.height} pixels; the limit is {MAX_PIXELS}"
            )
        if image.format == "JPEG" and channel == "grey":
            image.draft("L", None)
        image.load()
        orientation = image.getexif().get(0x0112, 1)
        as_stored = size is not None and (size[0] - size[1]) * (image.width - image.height) > 0
        if orientation != 1 and not (orientation in (5, 6, 7, 8) and as_stored):
            return _grey(ImageOps.exif_transpose(image), channel)
        return _grey(image, channel)


def encode(image: Array, suffix: str = ".png") -> bytes:
    options = [cv2.IMWRITE_JPEG_QUALITY, 70] if suffix == ".jpg" else []
    return cv2.imencode(suffix, image, options)[1].tobytes()


def write_image(path: Path, image: Array) -> bytes:
    content = encode(image, path.suffix)
    write_bytes(path, content)
    return content
