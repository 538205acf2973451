"""A page of a PDF file as an image, at the resolution of the scan on it."""

import io
import math
import re
from collections import defaultdict
from contextlib import closing
from itertools import product
from typing import Any

import numpy as np
from PIL import Image

_PLAIN_SCALE = 300 / 72  # pixels a point, for a page without a scan
_INSET = 0.05
_SMALLEST_SHARE = 0.05  # an image that covers less of the page is a logo or a stamp
_LAYER_SHARE = 0.4  # and so is one that covers less than this of the largest
_LAYER_FACTORS = (2, 3, 4, 6)
_OBJECT = re.compile(rb"\n(\d{1,9}) 0 obj\b(.{0,4000}?)(?:stream|endobj)", re.DOTALL)


def _covered_area(image: Any) -> float:
    area, holder = 1.0, image
    while holder is not None:
        matrix = holder.get_matrix()
        area *= abs(matrix.a * matrix.d - matrix.b * matrix.c)
        holder = holder.container
    return area


def _entry(dictionary: bytes, key: bytes, objects: dict[bytes, bytes]) -> bytes:
    """A number, or the beginning of the object that the entry refers to."""
    found = re.search(rb"/%b\s+(\d+)(\s+\d+\s+R)?" % key, dictionary)
    return b"" if not found else objects.get(found[1], b"") if found[2] else found[1]


def _pixel_size(image: bytes, objects: dict[bytes, bytes]) -> tuple[int, ...]:
    sides = (_entry(image, key, objects).strip() for key in (b"Width", b"Height"))
    return tuple(int(side) if side.isdigit() else 0 for side in sides)


def _mask_pixels(document: Any, index: int) -> dict[tuple[int, ...], int]:
    """By the size of the image that it masks, the pixels of each mask on a page.

    PDFium does not tell them. A page that it saves alone has plain dictionaries that do.
    """
    from pypdfium2 import PdfDocument

    with closing(PdfDocument.new()) as alone:
        alone.import_pages(document, [index])
        alone.save(saved := io.BytesIO())
    objects = dict(_OBJECT.findall(saved.getvalue()))
    masks: dict[tuple[int, ...], int] = defaultdict(int)
    for image, key in product(objects.values(), (b"Mask", b"SMask")):
        if mask := _entry(image, key, objects):
            size = _pixel_size(image, objects)
            masks[size] = max(masks[size], math.prod(_pixel_size(mask, objects)))
    return masks


def _scale(document: Any, index: int) -> float:
    """Of the finest layer of the scan. A layer may be in pieces, which then have one scale."""
    from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

    page = document[index]
    images = list(page.get_objects([FPDF_PAGEOBJ_IMAGE]))
    masks = _mask_pixels(document, index) if images else {}
    layers: dict[int, list[tuple[float, float, bool]]] = defaultdict(list)
    for image in images:
        size, area = tuple(image.get_px_size()), _covered_area(image)
        if (pixels := max(math.prod(size), masks.get(size, 0))) > 1 and area > 0:
            scale, is_bilevel = math.sqrt(pixels / area), image.get_metadata().bits_per_pixel == 1
            layers[round(20 * math.log(scale))].append((area, scale, is_bilevel))
    covered = {key: sum(piece[0] for piece in pieces) for key, pieces in layers.items()}
    most = max(covered.values(), default=0.0)
    if most < _SMALLEST_SHARE * math.prod(page.get_size()):
        return _PLAIN_SCALE
    base = max(layers[max(covered, key=covered.__getitem__)])[1]

    def is_of_the_scan(key: int) -> bool:
        """Writing that was lifted off its paper is bilevel, and finer by a whole factor."""
        _, scale, is_bilevel = max(layers[key])
        is_lifted = is_bilevel and any(abs(scale / base / n - 1) < 0.01 for n in _LAYER_FACTORS)
        return is_lifted or covered[key] >= _LAYER_SHARE * most

    return max(max(layers[key])[1] for key in layers if is_of_the_scan(key))


def page_size(document: Any, index: int) -> tuple[int, int]:
    scale = _scale(document, index)
    width, height = (max(1, round(side * scale)) for side in document[index].get_size())
    return width, height


def rendered(page: Any, width: int, height: int) -> Image.Image:
    from pypdfium2 import PdfBitmap, raw

    bitmap = PdfBitmap.new_native(width, height, raw.FPDFBitmap_BGR)
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
    # PDFium rounds an image's edges outwards, and would stretch it by a pixel for a rounding error.
    across, down = np.divide((width - 2 * _INSET, height - 2 * _INSET), page.get_size())
    matrix, clip = (
        raw.FS_MATRIX(across, 0, 0, down, _INSET, _INSET),
        raw.FS_RECTF(0, 0, width, height),
    )
    raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, 0)
    image: Image.Image = bitmap.to_pil()
    return image
