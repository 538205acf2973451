"""Which files make a volume, in which order, and which of them are pages."""

import io

import pytest
from PIL import Image

from regesta.app.planning import Planner
from regesta.app.sources import find_sources
from regesta.app.stated_pages import StatedPages
from regesta.app.volumes import volume_of
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store
from sample_files import write_zip, written_page
from sample_store import page


def scan(path, *seeds, size=(320, 420)):
    first, *others = (Image.fromarray(written_page(seed, size)) for seed in seeds)
    path.parent.mkdir(parents=True, exist_ok=True)
    first.save(path, **({"save_all": True, "append_images": others} if others else {}))


def runs(folder):
    """Plan and store the folder's scans. Returns the sources of each run of adjoining pages."""
    with open_store(out := folder / "out", create=True) as store:
        for work in Planner(store, InputFiles(store), "").plan(find_sources([folder], out)[0])[0]:
            with store.writing():
                if work.page:
                    store.replace_reading(work.page.id, work.origin, page(work.page.name))
                else:
                    store.add_page(name := work.source.pages[0], work.origin, page(name))
        found = []
        for stored in store.pages():
            if not next(store.adjoining(stored, -1), None):
                found.append([])
            found[-1].append(stored.origin.source.removeprefix(f"{folder}/"))
        return found


@pytest.mark.parametrize("suffix", ["pdf", "tif"])
def test_two_books_in_a_folder_are_two_volumes_and_their_parts_are_one(tmp_path, suffix):
    for number, name in enumerate(["births part 1", "births part 2", "deaths"]):
        scan(tmp_path / f"{name}.{suffix}", 2 * number, 2 * number + 1)
    assert list(map(len, runs(tmp_path))) == [4, 2]


@pytest.mark.parametrize(
    ("file", "pages", "beside", "volume"),
    [
        ("/a/0001.pdf", 1, 90, "/a"),
        ("/a/leaf7.tif", 2, 90, "/a"),
        ("/a/births.pdf", 1, 2, "/a/births.pdf"),
        ("/a/births 1880.pdf", 40, 90, "/a/births 1880.pdf"),
        ("/a/Taufen_Teil_02.pdf", 40, 2, "/a/Taufen_Teil_*.pdf"),
        ("/a/b 2 of 3.zip/1.jpg", 1, 2, "/a/b * of 3.zip"),
        ("/a/sept 12/1.jpg", 1, 2, "/a/sept 12"),
    ],
)
def test_a_files_volume(file, pages, beside, volume):
    assert volume_of(file, pages, beside) == volume


def test_zip_files_stand_in_the_order_of_their_names(tmp_path):
    for part in (1, 2, 3, 5, 10):
        Image.fromarray(written_page(part, (320, 420))).save(content := io.BytesIO(), "PNG")
        write_zip(tmp_path / f"part{part}.zip", {"scans/1.png": content.getvalue()})
    wanted = [[f"part{n}.zip/scans/1.png" for n in run] for run in ((1, 2, 3), (5,), (10,))]
    assert runs(tmp_path) == wanted == runs(tmp_path)


@pytest.mark.parametrize(
    "copy",
    [
        "p2 - Kopie (2).png",
        "Copy of p2.png",
        "p2-edited.jpg",
        "p2-300x400.jpg",
        "tn_p2.jpg",
        "p2.png_original",
        "@eaDir/p2.png/SYNOPHOTO_THUMB_XL.jpg",
    ],
)
def test_a_copy_is_listed_and_breaks_no_run(tmp_path, copy):
    for number in (1, 2, 3):
        scan(tmp_path / f"p{number}.png", number)
    (tmp_path / copy).parent.mkdir(parents=True, exist_ok=True)
    Image.open(tmp_path / "p2.png").save(tmp_path / copy, "JPEG" if "jpg" in copy else "PNG")
    find_sources([tmp_path], tmp_path / "out", unused=(unused := []))
    assert len(unused) == 1 and unused[0].startswith(str(tmp_path / copy))
    assert runs(tmp_path) == [["p1.png", "p2.png", "p3.png"]]


def test_another_page_with_the_name_of_a_copy_is_read(tmp_path):
    scan(tmp_path / "p2.png", 1)
    scan(tmp_path / "p2 slip.png", 2)
    assert runs(tmp_path) == [["p2.png", "p2 slip.png"]]


def test_a_card_and_a_strip_are_pages_and_a_tall_line_is_none(tmp_path):
    scan(tmp_path / "card.png", 1, size=(640, 300))
    scan(tmp_path / "strip.png", 2, size=(2800, 420))
    Image.fromarray(written_page(3)[12:52]).resize((3840, 240)).save(tmp_path / "line.png")
    kinds = {s.pages[0]: s.kind for s in find_sources([tmp_path], tmp_path / "out")[0]}
    assert kinds == {"card": "scan", "strip": "scan", "line": "lines"}


def test_a_stated_order_and_turn_hold_before_and_after_reading(tmp_path):
    for number in (1, 2, 3):
        scan(tmp_path / f"p{number}.png", number)
    first, second, third = sources = find_sources([tmp_path], out := tmp_path / "out")[0]
    with open_store(out, create=True) as store:
        StatedPages(store).set_order([second, first])
    assert runs(tmp_path) == [["p2.png", "p1.png", "p3.png"]]
    with open_store(out) as store:
        StatedPages(store).set_order([third, first])
        assert [stored.name for stored in store.pages()] == ["p2", "p3", "p1"]
        StatedPages(store).set_turn(third.image, 0, -1)
        (work,), done = Planner(store, InputFiles(store), "").plan(sources)
    assert (work.page.name, work.source.turn, done) == ("p3", 3, 2)
    assert runs(tmp_path) == [["p2.png", "p3.png", "p1.png"]]


@pytest.mark.parametrize("suffix", ["pdf", "tif"])
def test_a_book_of_the_same_scans_is_listed_and_another_book_is_read(tmp_path, suffix):
    for number in (1, 2, 3):
        scan(tmp_path / f"scans/{number}.png", number)
    scan(tmp_path / f"births.{suffix}", 1, 2, 3)
    scan(tmp_path / f"deaths.{suffix}", 4, 2, 6)
    sources = find_sources([tmp_path], tmp_path / "out", unused=(unused := []))[0]
    assert len(sources) == 6 and len(unused) == 1
    assert unused[0].startswith(f"{tmp_path}/births.{suffix}: its pages are read from")


@pytest.mark.parametrize("folder", ["medium", "jpg_150dpi", "scans - Copy"])
def test_a_folder_of_smaller_copies_is_listed(tmp_path, folder):
    scan(tmp_path / "scans/1.png", 1)
    (tmp_path / folder).mkdir()
    Image.open(tmp_path / "scans/1.png").resize((240, 315)).save(tmp_path / folder / "1.png")
    assert runs(tmp_path) == [["scans/1.png"]]


def test_thumbnails_do_not_take_the_place_of_their_book(tmp_path):
    scan(tmp_path / "births.tif", 1, 2)
    for seed in (1, 2):
        Image.fromarray(written_page(seed, (320, 420))).reduce(2).save(tmp_path / f"t{seed}.png")
    assert runs(tmp_path) == [["births.tif", "births.tif#page=2"]]
