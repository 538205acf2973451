"""Scans of every form give the pixels of their plain twin."""

import struct

import numpy as np
import pytest
from PIL import Image, ImageOps

from helpers import real_corpus
from regesta.corpus.scan_files import page_frames
from regesta.image.files import describe_image, read_grey
from regesta.image.pages import read_scan
from regesta.image.sideways import lies_on_its_side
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
    assert [lies_on_its_side(np.rot90(pixels, turn)) for turn in (0, 1, 3)] == [False, True, True]
    assert not lies_on_its_side(np.full((900, 600), 200, np.uint8))
