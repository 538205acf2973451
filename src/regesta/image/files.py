"""Reading any scan as 8-bit grey, and writing PNG."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps, TiffImagePlugin

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes
from regesta.corpus.scan_files import (
    is_pdf,
    is_preview,
    opened_image,
    opened_pdf,
    page_frames,
    without_lab,
)
from regesta.image import pdf

MAX_PIXELS = 300_000_000
cv2.setNumThreads(1)
_ORIENTATION, _PHOTOMETRIC, _WHITE_IS_ZERO = 0x0112, 262, 0
_AS_STORED = {
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_90,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_270,
}


def _seek(image: Image.Image, path: Path, frame: int) -> None:
    image.seek(page_frames(path)[0] if frame == 0 and is_preview(image) else frame)


def describe_image(path: Path) -> tuple[int, int, int]:
    """The first page's width and height, and the number of pages."""
    if is_pdf(path):
        with opened_pdf(path) as document:
            return *pdf.page_size(document, 0), len(document)
    with opened_image(path) as image:
        _seek(image, path, 0)
        width, height = image.size
        if image.format == "JPEG" and image.getexif().get(_ORIENTATION) in _AS_STORED:
            width, height = height, width
        return width, height, len(page_frames(path)) if image.format == "TIFF" else 1


def grey_of(image: Image.Image, channel: str) -> Array:
    if image.mode.startswith(("I", "F")):
        values = np.maximum(np.nan_to_num(np.asarray(image, np.float32)), 0)
        # Scanners store 12 or 14 bits in 16, so the depth is taken from the data.
        depth = max(np.ceil(np.log2(float(values.max()) + 1)), 1)
        return np.asarray(np.clip(np.rint(values * (255 / (2**depth - 1))), 0, 255), np.uint8)
    if image.has_transparency_data:
        paper = Image.new("RGBA", image.size, "white")
        image = Image.alpha_composite(paper, image.convert("RGBA"))
    if channel == "red" and image.mode not in ("L", "1"):
        return np.asarray(image.convert("RGB").getchannel("R"))
    return np.asarray(image.convert("L"))


def _check_pixels(path: Path, width: int, height: int) -> None:
    if width * height > MAX_PIXELS:
        raise RegestaError(f"{path}: {width} x {height} pixels; the limit is {MAX_PIXELS}")


def _is_left_negative(image: Image.Image) -> bool:
    """Pillow heeds WhiteIsZero only up to 8 bits."""
    if not isinstance(image, TiffImagePlugin.TiffImageFile) or image.mode[0] not in "IF":
        return False
    return bool(image.tag_v2.get(_PHOTOMETRIC) == _WHITE_IS_ZERO)


def read_grey(
    path: Path, frame: int = 0, size: tuple[float, float] | None = None, channel: str = "grey"
) -> Array:
    """EXIF rotation is applied, unless `size` shows that the lines were drawn without it."""
    if is_pdf(path):
        with opened_pdf(path) as document:
            _check_pixels(path, *(pixels := pdf.page_size(document, frame)))
            return grey_of(pdf.rendered(document[frame], *pixels), channel)
    with opened_image(path) as image:
        _seek(image, path, frame)
        _check_pixels(path, *image.size)
        if image.format == "JPEG" and channel == "grey":
            image.draft("L", None)
        negative = _is_left_negative(image)
        orientation = image.getexif().get(_ORIENTATION, 1)  # a TIFF loses it on loading
        ImageOps.exif_transpose(image, in_place=True)
        image = without_lab(image)
        crosswise = size is not None and (size[0] - size[1]) * (image.width - image.height) < 0
        if crosswise and orientation in _AS_STORED:
            image = image.transpose(_AS_STORED[orientation])
        return 255 - grey_of(image, channel) if negative else grey_of(image, channel)


def encode(image: Array, suffix: str = ".png") -> bytes:
    options = [cv2.IMWRITE_JPEG_QUALITY, 70] if suffix == ".jpg" else []
    return cv2.imencode(suffix, image, options)[1].tobytes()


def write_image(path: Path, image: Array) -> bytes:
    content = encode(image, path.suffix)
    write_bytes(path, content)
    return content
