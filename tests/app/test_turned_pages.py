"""Pages that lie wrong in their files, leaves that only show through, and retakes."""

import json
import re

import cv2
import numpy as np
import pytest

from regesta import search
from regesta.app.retakes import leave_out_retakes
from regesta.corpus.drawn import read_drawn, write_drawn
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus
from regesta.corpus.turns import upright_pages
from regesta.export.pictures import pixels_of
from regesta.image.pages import read_page
from regesta.page.geometry import on_scans
from regesta.page.transcript import Scan
from regesta.store import removal, views
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from sample_store import SIZE, by_id, draw, fill, page, register, table


def in_file(point, turn):
    """By following a marked pixel. The file is the upright page, turned the other way."""
    marked = np.zeros(SIZE[::-1], bool)
    marked[point[1], point[0]] = True
    return np.argwhere(np.rot90(marked, -turn))[0][::-1]


@pytest.mark.parametrize("turn", [1, 2, 3])
def test_other_programs_get_the_coordinates_of_the_file(tmp_path, turn):
    reading = register(str(tmp_path / "scans"))[0]
    scan, pixels = reading.scans[0], draw(reading)
    cv2.imwrite(scan.image, np.rot90(pixels, -turn))
    scan.turn = turn
    out, fee = fill(tmp_path / "out", [reading]), by_id(reading, "Fee2")
    wanted = [in_file(point, turn) for point in fee.baseline]
    assert np.array_equal(pixels_of(scan), pixels)
    for file in ("page/p1.xml", "alto/p1.xml"):
        written = parse_pages(out / file, Corpus())[1][0][0]
        assert tuple(written.size) == cv2.imread(scan.image, 0).shape[::-1]
        assert np.allclose(by_id(written, "Fee2").baseline, wanted, atol=1)
    lines = json.loads((out / "words/p1.json").read_text())["lines"]
    words = next(line["words"] for line in lines if line["id"] == "Fee2")
    hit = search(out, "12")[0]
    assert [hit.x, hit.y, hit.width, hit.height] == words[0]["box"]

    path = out / "page/p1.xml"
    path.write_text(re.sub(">12<", ">120<", path.read_text("utf-8")), "utf-8")
    (trained,) = checked_corpus(out).pages[0].lines
    assert trained.words == ["120"] and np.allclose(trained.baseline, wanted, atol=1)
    with open_store(out) as store:
        assert np.allclose(by_id(store.transcript(1), "Fee2").baseline, fee.baseline)

    write_drawn(tmp_path, upright_pages(checked_corpus(out).pages, False))
    (taught,) = read_drawn(tmp_path)
    assert np.allclose(taught.lines[0].baseline, fee.baseline, atol=1)
    assert np.array_equal(read_page(taught)[0], pixels)


def form(name, folder, *surnames):
    """A printed form, of which little is filled in."""
    rows = [
        (n, {"Act": "Naissance", "Parties": f"devant nous maire est venu {surname}"})
        for n, surname in enumerate(surnames, 1)
    ]
    return page(name, *rows, folder=str(folder))


def test_a_retake_is_left_out_and_the_next_page_of_a_form_is_not(tmp_path):
    names = ["Morel", "Roux", "Petit", "Blanc"], ["Girard", "Faure", "Vidal", "Joly"]
    first, poor, other = (form(f"p{n}", tmp_path / "s", *names[n == 3]) for n in (1, 2, 3))
    pixels = draw(first)
    draw(other)
    other.continues = True
    moved = cv2.warpAffine(pixels, np.array([[0.95, 0, 20], [0, 0.95, 30]]), SIZE, borderValue=232)
    cv2.imwrite(poor.scans[0].image, cv2.GaussianBlur(moved, (0, 0), 1))
    placement = (0.95, 0, 20 / SIZE[0], 0, 0.95, 30 / SIZE[1])
    poor = on_scans(poor, [Scan("p2", poor.scans[0].image, SIZE, placement=placement)])
    poor.lines[0].words[0].confidence = 0.1
    with open_store(out := fill(tmp_path / "out", [first, poor, other])) as store:
        assert leave_out_retakes(store, 3) == []  # what an earlier release read stays
        (said,) = leave_out_retakes(store, 0)
        assert "p2.png: shows the same page as p1" in said
        views.write_views(store)
        assert table(out, "page") == [["p1"]] * 4 + [["p3"]] * 3
        removal.restore(store, store.removed_pages())
        assert leave_out_retakes(store, 3) == [] and len(list(store.pages())) == 3


def test_a_spread_that_was_taken_twice_as_four_files_is_read_once(tmp_path):
    names = ["Morel", "Roux", "Petit", "Blanc"], ["Girard", "Faure", "Vidal", "Joly"]
    pages = [form(f"p{n}", tmp_path / "s", *names[n % 2]) for n in range(4)]
    for made in pages:
        draw(made)
    for again in pages[2:]:
        again.lines[0].words[0].text = "Naisance"
    with open_store(fill(tmp_path / "out", pages)) as store:
        assert len(leave_out_retakes(store, 0)) == 2
        assert [stored.name for stored in store.pages()] == ["p0", "p1"]
