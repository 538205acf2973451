"""The same page on another scan, and another page under the same name."""

import cv2
import numpy as np
import pytest

from regesta.app.planning import Planner
from regesta.app.sources import find_sources
from regesta.page.geometry import on_scans
from regesta.page.transcript import Scan
from regesta.store import edits, removal, views
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from sample_store import by_id, draw, edit, register, table


def transcribe(out, scans, reading_of):
    """As the command does, with `reading_of(work)` for the model. Returns the pages' names."""
    with open_store(out, create=True) as store:
        works, _ = Planner(store, InputFiles(store), "model").plan(find_sources([scans], out)[0])
        for work in works:
            reading, name = reading_of(work), work.source.pages[0]
            for part in (*reading.scans, *reading.lines):
                part.page = name
            with store.writing():
                if work.page:
                    store.replace_reading(work.page.id, work.origin, reading)
                else:
                    store.add_page(name, work.origin, reading)
        views.take_in_edits(store)
        views.write_views(store)
        return [page.name for page in store.pages()]


@pytest.fixture
def out(tmp_path):
    """One page, whose second fee is corrected."""
    draw(reading := register(str(tmp_path / "scans"))[0])
    transcribe(tmp_path / "out", tmp_path / "scans", lambda work: reading)
    edit(tmp_path / "out", "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    return tmp_path / "out"


def rescan(out, name, scale=1.0, degrees=0.0, shift=(0, 0)):
    """Put another scan in the first one's place. Returns the true reading of it."""
    pixels = cv2.imread(str(old := out.parent / "scans/p1.png"), 0)
    move = cv2.getRotationMatrix2D((0, 0), degrees, scale) + np.array([[0, 0, n] for n in shift])
    size = round(1020 * scale + shift[0]), round(700 * scale + 2 * shift[1])
    old.unlink()
    (out.parent / name).parent.mkdir(exist_ok=True)
    cv2.imwrite(str(out.parent / name), cv2.warpAffine(pixels, move, size, borderValue=232))
    unit = np.diag([1 / size[0], 1 / size[1]]) @ move @ np.diag([1020, 700, 1])
    return on_scans(register()[0], [Scan("p1", "", size, placement=tuple(unit.ravel()))])


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("scans/p1.png", {"scale": 2}),
        ("scans/p1.jpg", {}),
        ("scans/p1.png", {"shift": (60, 50), "degrees": 1.5}),
        ("better/p1.tif", {"scale": 1.5, "shift": (-10, 70)}),
        ("scans/IMG_0815.jpg", {"scale": 0.8, "shift": (40, 60)}),
    ],
)
def test_corrections_follow_their_page_to_another_scan(out, name, change):
    before, reading = table(out, "text", "checked"), rescan(out, name, **change)
    if name == "scans/p1.png":  # training needs no new reading first
        (trained,) = checked_corpus(out).pages[0].lines
        assert np.allclose(trained.baseline, by_id(reading, "Fee3").baseline, atol=3)
    (out / "pictures/p1.jpg").unlink()  # the store has a likeness of its own
    assert transcribe(out, (out.parent / name).parent, lambda work: reading) == ["p1"]
    assert table(out, "text", "checked") == before
    (trained,) = checked_corpus(out).pages[0].lines
    assert np.allclose(trained.baseline, by_id(reading, "Fee3").baseline, atol=3)


def test_old_text_never_meets_the_scan_of_another_page(out):
    other = register(str(out.parent / "scans"))[1]
    other.scans[0].image = str(out.parent / "scans/p1.png")
    draw(other)
    for _ in range(2):
        corpus = checked_corpus(out)
        assert not corpus.pages and "no longer shows the page p1" in corpus.skipped[0].reason
        assert transcribe(out, out.parent / "scans", lambda work: other) == ["p1", "p1_2"]
    assert ["70"] in table(out, "Fee")


def test_a_page_that_is_put_in_front_of_a_corrected_one_takes_nothing_from_it(out):
    moved, other = rescan(out, "scans/p2.jpg"), register(str(out.parent / "scans"))[1]
    other.scans[0].image = str(out.parent / "scans/p1.png")
    draw(other)
    names = transcribe(out, out.parent / "scans", lambda work: moved if work.page else other)
    assert names == ["p1_2", "p1"] and table(out, "page", "Fee")[-2] == ["p1", "70"]


def test_a_removed_page_is_not_read_again_even_from_another_scan(out):
    with open_store(out) as store:
        removal.remove(store, list(store.pages()))
    assert transcribe(out, out.parent / "scans", None) == []
    rescan(out, "scans/p1.jpg")
    assert transcribe(out, out.parent / "scans", None) == []
