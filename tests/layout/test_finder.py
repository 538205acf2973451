"""The shipped line finder, on generated pages of a form that it has not seen."""

import cv2
import numpy as np
import pytest

from regesta.config.values import START_FOLDER
from regesta.image.pages import read_page
from regesta.image.polarity import positive
from regesta.layout.baselines import trace_baselines
from regesta.layout.unread import unread_ink
from regesta.nnet.crops import _maps
from regesta.nnet.finder import Finder
from regesta.score.layout import ScanCounts
from sample_register import true_pages


@pytest.fixture(scope="module")
def page(ruled):
    return true_pages(ruled)[0]


def test_the_maps_that_are_taught_give_their_lines_back():
    """A lone digit, two lines that touch at a rule, and a crowded one."""
    ends = [(20, 50, 34, 50), (60, 50, 200, 54), (200, 54, 420, 50), (60, 68, 200, 70)]
    lines = [np.reshape(line, (2, 2)).astype(float) for line in ends]
    traced = trace_baselines(*_maps(lines, 28)[:3], 14)
    found = sorted((2 * line[[0, -1]] + 0.5).ravel().tolist() for line in traced)
    assert len(found) == 4
    assert all(np.abs(np.subtract(found, line)).max(axis=1).min() < 4 for line in ends)


def beside(value):
    return lambda scan: np.pad(scan, ((0, 0), (0, 40)), constant_values=value)


def creased(scan):
    scan = scan.copy()
    scan[:, 700:703] = scan[:, 700:703] * 0.85
    return scan


@pytest.mark.parametrize(
    ("damage", "zoom"),
    [
        (np.copy, 1),
        (np.copy, 0.5),
        (np.copy, 2),
        (beside(255), 1),
        (beside(0), 1),
        (creased, 1),
        (np.invert, 1),
    ],
)
def test_lines_are_found_at_any_size_and_through_damage(page, damage, zoom):
    scan = cv2.resize(
        damage(read_page(page)[0]), None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA
    )
    found = Finder.load(START_FOLDER / "finder.npz").find(positive(scan))
    for line in found:
        line.baseline = [(x / zoom, y / zoom) for x, y in line.baseline]
    counts = ScanCounts()
    counts.add_lines(page.lines, found)
    assert counts.figures()["line_f1"] > 90


@pytest.mark.parametrize("shape", [(900, 700), (3, 5), (20, 9000)])
def test_a_blank_scan_has_no_lines_and_no_unread_ink(shape):
    scan = np.random.default_rng(0).integers(200, 210, shape, np.uint8)
    assert Finder.load(START_FOLDER / "finder.npz").find(scan) == []
    assert unread_ink(scan, [], shape[::-1]) == (0, [])


def test_a_lost_column_shows_as_unread_ink(page):
    scan, size = read_page(page)
    lost = [line for line in page.lines if line.region_type == "Col_3"]
    share, boxes = unread_ink(scan, [line for line in page.lines if line not in lost], size)
    assert share > unread_ink(scan, page.lines, size)[0] + 0.05
    for left, _, right, bottom in (line.box() for line in lost):
        assert any(x < right and left < x + w and abs(y + h - bottom) < 40 for x, y, w, h in boxes)
    assert unread_ink(scan, [], size)[0] > 0.9


def test_the_grain_of_a_dark_binding_is_no_unread_writing(page):
    scan, size = read_page(page)
    grain = np.random.default_rng(0).integers(10, 110, (len(scan) // 12 + 1, 15), np.uint8)
    bound = np.hstack([scan, np.kron(grain, np.ones((12, 12), np.uint8))[: len(scan)]])
    wider = (size[0] + 180, size[1])
    assert unread_ink(bound, page.lines, wider)[0] < unread_ink(scan, page.lines, size)[0] + 0.02
