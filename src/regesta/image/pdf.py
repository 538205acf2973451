"""A page of a PDF file as an image, at the resolution of the scan on it."""

import math
from typing import Any

import numpy as np
from PIL import Image

_PLAIN_SCALE = 300 / 72  # pixels a point, for a page without a scan
_INSET = 0.05
_SMALLEST_SHARE = 0.02  # an image that covers less of the page is a logo or a stamp


def _covered_area(image: Any) -> float:
    area, holder = 1.0, image
    while holder is not None:
        matrix = holder.get_matrix()
        area *= abs(matrix.a * matrix.d - matrix.b * matrix.c)
        holder = holder.container
    return area


def _scale(page: Any) -> float:
    from pypdfium2.raw import FPDF_PAGEOBJ_IMAGE

    images = page.get_objects([FPDF_PAGEOBJ_IMAGE])
    placed = [(math.prod(image.get_px_size()), _covered_area(image)) for image in images]
    least = _SMALLEST_SHARE * math.prod(page.get_size())
    scales = (math.sqrt(pixels / area) for pixels, area in placed if pixels > 1 and area > least)
    return max(scales, default=_PLAIN_SCALE)


def page_size(page: Any) -> tuple[int, int]:
    scale = _scale(page)
    width, height = (max(1, round(side * scale)) for side in page.get_size())
    return width, height


def rendered(page: Any) -> Image.Image:
    from pypdfium2 import PdfBitmap, raw

    width, height = page_size(page)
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
