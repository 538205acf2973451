"""Scans of every form give the pixels of their plain twin."""

import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

from helpers import real_corpus
from regesta.corpus.scan_files import page_frames
from regesta.image.files import describe_image, read_grey
from regesta.image.pages import read_scan
from regesta.image.sideways import SIDEWAYS, uprightness
from sample_files import written_page

PAGE = written_page()


def error(pixels, wanted=PAGE):
    return np.abs(pixels.astype(int) - wanted).mean()


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("bits", [8, 16])
def test_white_is_zero(tmp_path, order, bits):
    stored = ((255 - PAGE.astype(int)) * (257 if bits == 16 else 1)).astype(f"{order}u{bits // 8}")
    tags = {256: 640, 257: 480, 258: bits, 259: 1, 262: 0, 273: 110, 278: 480, 279: stored.nbytes}
    head = struct.pack(f"{order}2sHIH", b"II" if order == "<" else b"MM", 42, 8, len(tags))
    entries = b"".join(struct.pack(f"{order}HHII", tag, 4, 1, value) for tag, value in tags.items())
    (tmp_path / "a.tif").write_bytes(head + entries + bytes(4) + stored.tobytes())
    assert error(read_grey(tmp_path / "a.tif")) < 0.5


def test_a_turned_scan_is_read_upright(tmp_path):
    Image.fromarray(PAGE).rotate(-90, expand=True).save(tmp_path / "a.png")
    assert np.array_equal(read_scan(tmp_path / "a.png", size=(640, 480), turn=1), PAGE)


def test_microfilm_is_turned_positive(tmp_path):
    for pixels in (PAGE, 255 - PAGE):
        Image.fromarray(pixels).save(tmp_path / "a.png")
        assert np.array_equal(read_scan(tmp_path / "a.png"), PAGE)


@pytest.mark.parametrize("orientation", range(2, 9))
@pytest.mark.parametrize("options", [{}, {"compression": "tiff_lzw"}])
def test_a_tiffs_orientation(tmp_path, orientation, options):
    stored = Image.fromarray(PAGE[:60, :90])
    stored.save(tmp_path / "a.tif", tiffinfo={274: orientation}, **options)
    stored.getexif()[274] = orientation
    assert np.array_equal(read_grey(tmp_path / "a.tif"), ImageOps.exif_transpose(stored))
    if orientation > 4:
        assert np.array_equal(read_grey(tmp_path / "a.tif", size=(90, 60)), PAGE[:60, :90])


@pytest.mark.parametrize("dpi", [72, 300])
def test_a_pdf_gives_its_scans_at_their_own_size(tmp_path, dpi):
    first, second = Image.fromarray(PAGE), Image.fromarray(written_page(1, (500, 700)))
    path = tmp_path / "a.pdf"
    first.save(path, save_all=True, append_images=[second], resolution=dpi, quality=95)
    assert describe_image(path) == (640, 480, 2)
    assert error(read_grey(path)) < 2 and error(read_grey(path, 1), np.asarray(second)) < 2


def test_previews_and_pyramid_levels_are_no_pages(tmp_path):
    page, slip = Image.fromarray(PAGE), Image.fromarray(written_page(1, (320, 240)))
    preview = page.resize((64, 50))
    page.encoderinfo = {"tiffinfo": {254: 0}}
    level = page.resize((160, 120))
    slip.encoderinfo = level.encoderinfo = page.encoderinfo
    preview.save(
        tmp_path / "a.tif", save_all=True, append_images=[page, level, slip], tiffinfo={254: 1}
    )
    assert page_frames(tmp_path / "a.tif") == [1, 3]
    assert np.array_equal(read_grey(tmp_path / "a.tif"), PAGE)


@pytest.mark.parametrize("name", ["", "repertoires/riant", "bronod"])
def test_a_scan_on_its_side_is_recognised(name):
    pixels = read_grey(sorted(real_corpus(name).rglob("*.jpg"))[4]) if name else PAGE
    assert [uprightness(np.rot90(pixels, n)) < SIDEWAYS for n in (0, 1, 3)] == [False, True, True]
    assert uprightness(np.full((900, 600), 200, np.uint8)) > SIDEWAYS


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("kind", "bits", "samples"), [(8, 8, 3), (9, 8, 3), (8, 16, 3), (8, 8, 1)])
def test_cielab_gives_its_lightness(tmp_path, order, kind, bits, samples):
    values = np.dstack([PAGE, np.full_like(PAGE, 9), np.full_like(PAGE, 30)][:samples]).astype(int)
    stored = (values * (257 if bits == 16 else 1)).astype(f"{order}u{bits // 8}")
    tags = {256: 640, 257: 480, 258: bits, 259: 1, 262: kind, 273: 122, 277: samples, 278: 480}
    tags[279] = stored.nbytes
    head = struct.pack(f"{order}2sHIH", b"II" if order == "<" else b"MM", 42, 8, len(tags))
    entries = b"".join(struct.pack(f"{order}HHII", tag, 4, 1, value) for tag, value in tags.items())
    (tmp_path / "a.tif").write_bytes(head + entries + bytes(4) + stored.tobytes())
    assert error(read_grey(tmp_path / "a.tif")) < 0.5


def pdf_image(pixels, extra=""):
    """A stencil of its dark pixels, if they are booleans."""
    is_stencil = pixels.dtype == bool
    data = (np.packbits(~pixels, axis=1) if is_stencil else pixels).tobytes()
    kind = "/ImageMask true" if is_stencil else "/ColorSpace /DeviceGray /BitsPerComponent 8"
    size = f"/Width {pixels.shape[1]} /Height {len(pixels)}"
    head = f"<< /Subtype /Image {size} {kind} {extra} /Length {len(data)} >>"
    return head.encode() + b"\nstream\n" + data + b"\nendstream"


def write_pdf(path, images, boxes):
    """The images are the objects 5, 6 and so on. The first ones are drawn into the boxes."""
    drawn = " ".join(f"q {w} 0 0 {h} {x} {y} cm /I{n} Do Q" for n, (x, y, w, h) in enumerate(boxes))
    names = " ".join(f"/I{n} {n + 5} 0 R" for n in range(len(boxes)))
    page = f"/MediaBox [0 0 160 120] /Contents 4 0 R /Resources << /XObject << {names} >> >>"
    texts = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        f"<< /Type /Page /Parent 2 0 R {page} >>",
        f"<< /Length {len(drawn)} >>\nstream\n{drawn}\nendstream",
    ]
    objects = enumerate([*(text.encode() for text in texts), *images], 1)
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % item for item in objects)
    path.write_bytes(b"%PDF-1.5\n" + body + b"trailer\n<< /Root 1 0 R >>\n%%EOF\n")
    return path


WHOLE, INK = (0, 0, 160, 120), PAGE < 128
PAPER = pdf_image(np.full((120, 160), 235, np.uint8))


@pytest.mark.parametrize("key", ["Mask", "SMask"])
def test_a_layered_pdf_is_read_at_the_size_of_its_mask(tmp_path, key):
    colour = pdf_image(np.zeros((120, 160), np.uint8), f"/{key} 7 0 R")
    mask = pdf_image(INK if key == "Mask" else INK.astype(np.uint8) * 255)
    path = write_pdf(tmp_path / "a.pdf", [PAPER, colour, mask], [WHOLE, WHOLE])
    assert error(read_grey(path), np.where(INK, 0, 235)) < 2


def test_a_little_writing_that_was_lifted_off_its_paper_decides_the_size(tmp_path):
    images, boxes = [PAPER, pdf_image(INK[:40, :64])], [WHOLE, (8, 8, 16, 10)]
    assert describe_image(write_pdf(tmp_path / "a.pdf", images, boxes)) == (640, 480, 1)


def test_a_fine_logo_does_not_decide_the_size(tmp_path):
    images, boxes = [pdf_image(PAGE), pdf_image(PAGE)], [WHOLE, (0, 0, 48, 36)]
    assert describe_image(write_pdf(tmp_path / "a.pdf", images, boxes)) == (640, 480, 1)
