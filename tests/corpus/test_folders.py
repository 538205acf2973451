"""Every file of a folder is used or listed, and each XML file finds its own image."""

import zipfile

import pytest
from PIL import Image

from helpers import page_xml
from regesta import RegestaError, validate
from regesta.app.sources import find_sources
from regesta.config.corpus import ImportConfig, SplitConfig
from regesta.corpus import archives
from regesta.corpus.folds import make_folds
from regesta.importing import read_corpus
from sample_files import CLEAN, LINE, SCAN, alto, load, put, region, write_zip, written_page


def save(path, seed=0, kind=None, pages=1):
    path.parent.mkdir(parents=True, exist_ok=True)
    first, *rest = (Image.fromarray(written_page(seed + n)) for n in range(pages))
    first.save(path, kind, **({"save_all": True, "append_images": rest} if rest else {}))
    return path


def sources_of(folder):
    unused = []
    sources, failures = find_sources([folder], folder / "out", unused=unused)
    return [name for source in sources for name in source.pages], failures, unused


def test_each_file_is_read_or_named(tmp_path):
    kinds = {"a.png": "PNG", "b.pdf": "PDF", "c.jfif": "JPEG", "d.jpf": "JPEG2000", "g.001": "TIFF"}
    for name, kind in kinds.items():
        save(tmp_path / name, kind=kind)
    (tmp_path / "e.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(20))
    write_zip(tmp_path / "f.zip", {"scans/f.png": (tmp_path / "a.png").read_bytes()})
    put(tmp_path, "<TEI/>", "h.xml", None)
    put(tmp_path, "notes", "i.txt", None)
    pages, (failure,), unused = sources_of(tmp_path)
    assert pages == list("abcdfg") and "e.heic: this kind of image" in failure
    assert len(unused) == 2 and "h.xml: XML of the kind <TEI>" in unused[0] and "i.txt" in unused[1]


def test_validate_accounts_for_every_file(tmp_path):
    put(tmp_path, CLEAN, "page/p.xml")
    put(tmp_path, page_xml("", "empty.png"), "empty.xml", "empty.png")
    put(tmp_path, alto(LINE), "alto/p.xml", "bare.png")
    others = {"mets.xml": "<mets/>", "tei.xml": "<TEI/>", "a.heic": "", "a.zip": "", "a.md": ""}
    for name, content in others.items():
        put(tmp_path, content, name, None)
    (tmp_path / "gone.dat").symlink_to("nowhere")
    result = validate(tmp_path)
    said = "\n".join([*result.found, *result.skipped])
    assert "files: 12;" in said and "lines: 1\n" in said
    for name in (*others, "empty.xml", "alto/p.xml", "bare.png", "gone.dat"):
        assert said.count(f"{tmp_path / name}:") == 1, name


def test_a_zip_export_is_read_and_stays_inside_its_folder(tmp_path):
    put(tmp_path / "x", CLEAN)
    members = {"é/page/p.xml": CLEAN, "é\\p.png": (tmp_path / "x/p.png").read_bytes()}
    strays = {"../../up.xml": CLEAN, f"{tmp_path}/root.xml": CLEAN, "é/bad.xml": "<"}
    write_zip(tmp_path / "e.zip", members | strays | {"__MACOSX/._p.xml": ""})
    corpus = read_corpus(tmp_path / "e.zip", ImportConfig(), tmp_path / "a/b")
    assert corpus.pages[0].image.is_relative_to(tmp_path / "a/b")
    assert [item.reason.startswith(f"{tmp_path}/e.zip/") for item in corpus.skipped] == [True] * 3
    assert not [*tmp_path.rglob("up.xml"), *tmp_path.rglob("root.xml")]


def test_a_zip_beside_its_own_files_or_its_scans(tmp_path):
    put(tmp_path, CLEAN)
    write_zip(tmp_path / "e.zip", {n: (tmp_path / n).read_bytes() for n in ("p.xml", "p.png")})
    assert len(load(tmp_path)[0]) == 1 and sources_of(tmp_path)[0] == ["p"]
    (tmp_path / "p.xml").unlink()
    write_zip(tmp_path / "e.zip", {"p.xml": CLEAN})
    assert len(load(tmp_path)[0]) == 1 and sources_of(tmp_path) == (["p"], [], [])


def test_a_zip_that_swells_is_refused_unopened(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "_ANY_RATIO_BYTES", 1000)
    with zipfile.ZipFile(tmp_path / "e.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.png", bytes(10**6))
    assert "e.zip: unpacks to 1 MB" in sources_of(tmp_path)[1][0]
    assert not (tmp_path / "out").exists()


def test_a_copy_of_a_scan_is_listed_and_a_namesake_is_read(tmp_path):
    for name, seed in (("a.tif", 0), ("a.jpg", 0), ("b.tif", 1), ("b.jpg", 2), ("jpg/b.jpg", 1)):
        save(tmp_path / name, seed)
    pages, _, unused = sources_of(tmp_path)
    assert pages == ["a", "b", "b"] and sorted(unused) == [
        f"{tmp_path}/a.jpg: a copy of {tmp_path}/a.tif",
        f"{tmp_path}/jpg/b.jpg: a copy of {tmp_path}/b.tif",
    ]
    put(tmp_path, page_xml(region(), "a.jpg", (640, 480)), "a.xml", None)
    assert sources_of(tmp_path)[0] == ["a", "b", "b"]


@pytest.mark.parametrize(
    ("source", "stated", "image"),
    [
        ("{}/OCR-D-GT/GT_0001.xml", "OCR-D-IMG/IMG_0001.png", "{}/OCR-D-IMG/IMG_0001.png"),
        ("xml/{}/1.xml", "1.png", "images/{}/1.png"),
        ("page/{}/1.xml", "1.png", "{}/1.png"),
        ("{}/alto/1.xml", "1.jpg", "{}/JPG/1.png"),
        ("truth/{}.xml", "C:\\scans\\{}\\1.png", "{}/1.png"),
        ("{}/t.xml", "file:///old/a%20b.png", "{}/a b.png"),
    ],
)
def test_volumes_that_share_page_names_keep_their_own_images(tmp_path, source, stated, image):
    Image.fromarray(SCAN).save(tmp_path / "1.png")
    for volume in ("v1", "v2"):
        content = page_xml(region(), stated.format(volume))
        put(tmp_path, content, source.format(volume), image.format(volume))
    corpus = read_corpus(tmp_path, ImportConfig())
    assert [page.image for page in corpus.pages] == [
        tmp_path / image.format(v) for v in ("v1", "v2")
    ]


def test_two_files_that_claim_one_image_are_reported(tmp_path):
    put(tmp_path, CLEAN, "a/p.xml")
    put(tmp_path, CLEAN, "p.xml")
    lines, (reason,) = load(tmp_path)
    assert len(lines) == 1 and "a/p.xml: describes the same image" in reason


@pytest.mark.parametrize("volume", ["v.tif", "v.pdf"])
@pytest.mark.parametrize("names", [("v_1", "v_3"), ("v_000", "v_002"), ("folio1", "folio3")])
def test_files_find_their_frames_and_the_other_frames_are_still_read(tmp_path, volume, names):
    save(tmp_path / volume, pages=3)
    for name in names:
        put(tmp_path, page_xml(region(), volume, (640, 480)), f"{name}.xml", None)
    assert [page.frame for page in read_corpus(tmp_path, ImportConfig()).pages] == [0, 2]
    assert sources_of(tmp_path)[0] == [*names, "v_0002"]
    put(tmp_path, page_xml(region(), volume, (640, 480)), "some.xml", None)
    assert "has 3 pages, and it is not clear which" in load(tmp_path)[1][0]


def test_a_page_list_must_say_which_volume(tmp_path):
    files = {"1": "/c/v1/page/1.xml", "2": "/c/v1/page/2.xml", "1_2": "/c/v2/page/1.xml"}
    files["3"] = "/c/v2/page/3.xml"

    def listed(text):
        (tmp_path / "t").write_text(text)
        config = SplitConfig().with_values(test_pages=tmp_path / "t")
        return make_folds(dict.fromkeys(files, ""), config, files)[0].test

    assert listed("v2/1.jpg") == ["1_2"] and listed("v1\\page\\1.xml\n3") == ["1", "3"]
    assert listed("1\n1_2") == ["1", "1_2"]
    for text, cause in (("1", "write v1/1 or v2/1"), ("v2/2", "no transcribed"), ("2.5", "no tr")):
        with pytest.raises(RegestaError, match=cause):
            listed(text)


def test_transkribus_statuses_are_counted_and_chosen(tmp_path):
    for name, status in zip("abc", ("NEW", "GT", "IN_PROGRESS"), strict=True):
        stated = f'<Metadata><TranskribusMetadata status="{status}"/></Metadata><Page '
        put(tmp_path, CLEAN.replace("<Page ", stated), f"{name}.xml", f"{name}.png")
    assert "status: 1 GT, 1 IN_PROGRESS, 1 NEW; unfinished" in "".join(validate(tmp_path).found)
    lines, skipped = load(tmp_path, page_status="GT FINAL")
    assert [line.key for line in lines] == ["b-0001"] and "a.xml: its status NEW" in skipped[0]
