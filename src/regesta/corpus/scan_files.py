"""Which files are scans, and which of their frames are pages."""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageFilter, TiffImagePlugin, UnidentifiedImageError

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.unpacking import first_bytes

IMAGE_SUFFIXES = tuple(
    ".png .jpg .jpeg .jfif .tif .tiff .jp2 .j2k .jpf .jpx .bmp .webp .gif .pgm .pdf".split()
)
Image.MAX_IMAGE_PIXELS = None  # checked on reading, with a message that names the file
# Pillow knows 16-bit WhiteIsZero in one byte order only.
TiffImagePlugin.OPEN_INFO.setdefault((b"MM", 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))
_PHOTOMETRIC, _LAB = 262, (8, 9)  # CIELAB and ICCLAB, which store the lightness alike
for _order, _kind in product((b"II", b"MM"), _LAB):
    TiffImagePlugin.OPEN_INFO.setdefault((_order, _kind, (1,), 1, (8,), ()), ("L", "L"))
    TiffImagePlugin.OPEN_INFO.setdefault((_order, _kind, (1,), 1, (8, 8, 8), ()), ("LAB", "LAB"))
    _deep = "RGB", "RGB;16L" if _order == b"II" else "RGB;16B"  # Pillow has no such LAB
    TiffImagePlugin.OPEN_INFO.setdefault((_order, _kind, (1,), 1, (16, 16, 16), ()), _deep)
_FORMATS = ("JPEG", "PNG", "TIFF", "JPEG2000", "BMP", "WEBP", "GIF", "PPM")
_TIFF = re.compile(rb"II[*+]\0|MM\0[*+]")
_PDF = re.compile(rb"(?:\xef\xbb\xbf)?\s*%PDF-")
_AVIF = re.compile(rb"....ftypavif", re.DOTALL)
_OTHER_IMAGE = re.compile(
    rb"\xff\xd8\xff|\x89PNG|\0\0\0\x0cjP  |\xffO\xffQ|GIF8[79]a|RIFF....WEBP|BM....\0{4}"
    rb"|P[1-6]\s+(?:#|[0-9]+\s+[0-9])",
    re.DOTALL,
)
# A camera's raw file begins like a TIFF, whose first frame is a thumbnail.
RAW_SUFFIXES = (".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".raf", ".rw2")
_NEW_SUBFILE_TYPE, _REDUCED_OR_MASK, _SUBFILE_TYPE, _REDUCED = 254, 0b101, 255, 2
_MOST_COMPARED_PIXELS = 300_000_000
_SKETCH_SIDE, _ALIKE = 96, 0.9
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, ArithmeticError)
_PDFIUM = threading.Lock()  # it serves one thread at a time


def is_image(path: Path) -> bool:
    """By its name or its content. A PDF file counts."""
    suffix = path.suffix.lower()
    if suffix in (*IMAGE_SUFFIXES, *RAW_SUFFIXES, ".xml", ".txt"):
        return suffix in IMAGE_SUFFIXES
    head = first_bytes(path)
    return any(mark.match(head) for mark in (_TIFF, _PDF, _AVIF, _OTHER_IMAGE))


def is_pdf(path: Path) -> bool:
    return bool(_PDF.match(first_bytes(path)))


@contextmanager
def opened_pdf(path: Path) -> Iterator[Any]:
    import pypdfium2

    try:
        with _PDFIUM, closing(pypdfium2.PdfDocument(path.open("rb"), autoclose=True)) as document:
            yield document
    except (pypdfium2.PdfiumError, *_DAMAGE) as error:
        raise RegestaError(f"{path}: not a readable PDF file ({error})") from None


@contextmanager
def opened_image(path: Path) -> Iterator[Image.Image]:
    if not path.is_file():
        raise RegestaError(f"{path}: the image is missing")
    formats = ("AVIF",) if _AVIF.match(first_bytes(path)) else _FORMATS
    try:
        # Given a name, Pillow maps the file into memory, and scrambles a turned TIFF.
        with (
            warnings.catch_warnings(action="ignore"),
            path.open("rb") as stream,
            Image.open(stream, formats=formats) as image,
        ):
            yield image
    except UnidentifiedImageError:
        raise RegestaError(
            f"{path}: not a readable image; save it again as JPEG, PNG or TIFF"
        ) from None
    except (*_DAMAGE, RuntimeError) as error:
        raise RegestaError(f"{path}: not a readable image ({error})") from None


def is_preview(image: Image.Image) -> bool:
    if not isinstance(image, TiffImagePlugin.TiffImageFile):
        return False
    kind = image.tag_v2.get(_NEW_SUBFILE_TYPE, 0)
    return bool(kind & _REDUCED_OR_MASK) or image.tag_v2.get(_SUBFILE_TYPE) == _REDUCED


def without_lab(image: Image.Image) -> Image.Image:
    """A CIELAB image's lightness, and any other image as it is."""
    tags = image.tag_v2 if isinstance(image, TiffImagePlugin.TiffImageFile) else {}
    return image.getchannel(0) if image.mode == "LAB" or tags.get(_PHOTOMETRIC) in _LAB else image


def sketch(image: Image.Image) -> Array:
    """The writing in a few pixels, without the shading that all pages of a volume share."""
    grey = image.convert("F" if image.mode[0] in "IF" else "L")
    small = np.asarray(grey.resize((_SKETCH_SIDE,) * 2, Image.Resampling.BILINEAR), float)
    even = Image.fromarray(np.asarray(np.nan_to_num(small * 255 / max(small.max(), 1)), np.uint8))
    return np.asarray(np.asarray(even, float) - np.asarray(even.filter(ImageFilter.BoxBlur(3))))


def are_alike(first: Array, second: Array) -> bool:
    """Of two sketches."""
    if not (first.any() and second.any()):
        return bool(np.array_equal(first, second))
    return bool(np.sum(first * second) > _ALIKE * np.linalg.norm(first) * np.linalg.norm(second))


def _is_smaller_copy(image: Image.Image, frame: int, page: int) -> bool:
    """Pyramids often leave their levels unmarked."""
    width, height = image.size
    image.seek(page)
    scale = width / image.width
    if scale > 0.75 or abs(height - scale * image.height) > 2:
        return False
    if image.width * image.height > _MOST_COMPARED_PIXELS:
        return False
    whole = sketch(without_lab(image).resize((width, height), Image.Resampling.BILINEAR))
    image.seek(frame)
    return are_alike(whole, sketch(without_lab(image)))


def page_frames(path: Path) -> list[int]:
    """The frames that are pages: all but previews, masks and the levels of a pyramid."""
    if is_pdf(path):
        with opened_pdf(path) as document:
            return list(range(len(document))) or [0]
    if not _TIFF.match(first_bytes(path)):
        return [0]
    frames: list[int] = []
    with opened_image(path) as image:
        for frame in range(getattr(image, "n_frames", 1)):
            image.seek(frame)
            if not is_preview(image) and not (
                frames and _is_smaller_copy(image, frame, frames[-1])
            ):
                frames.append(frame)
    return frames or [0]
