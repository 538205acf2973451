"""Files that come back late, twice, empty, cropped or in part, and files that go into training."""

import re
import shutil

import openpyxl
import pytest
from lxml import etree

import regesta as api
from helpers import real_corpus, regesta
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.importing import read_corpus
from regesta.page.transcript import ReadLine, ReadWord, Scan, TableForm, Transcript
from regesta.store import edits
from regesta.store.imports import read_returned
from regesta.store.opening import open_store
from sample_store import by_id, edit, fill, filled, read_again, register, table


@pytest.fixture
def out(tmp_path):
    return filled(tmp_path)


@pytest.fixture(params=["stamped", "stripped"])
def send(request, out):
    """Exports, and gives the first page's file as an editor would that keeps or drops the stamp."""

    def exported(name):
        api.open_folder(out).export("escriptorium", out.parent / name)
        for file in (out.parent / name).glob("*.xml") if request.param == "stripped" else ():
            file.write_text(re.sub("regesta-stamp[^<]*", "", file.read_text()))
        return out.parent / name / "p1.xml"

    return exported


def retype(file, old, new):
    assert f">{old}<" in file.read_text()
    file.write_text(file.read_text().replace(f">{old}<", f">{new}<"))


def rewrite(file, change):
    tree = etree.parse(file)
    change(tree)
    tree.write(file)


def drop(elements):
    for element in list(elements):
        element.getparent().remove(element)


def take(out, file, **options):
    return api.open_folder(out).import_corrections(file, **options)


def everything(out):
    return list(api.open_folder(out).lines())


def fees(out):
    return [row[0] for row in table(out, "Fee")][:2]


@pytest.mark.parametrize("checked", [False, True])
def test_an_old_batch_brings_no_machine_text_back(out, send, checked):
    first = send("first")
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    send("second")
    retype(first, "Bail", "Don")
    assert not take(out, first, checked=checked).failures
    assert table(out, "Act", "Fee")[1:3] == [['"', "70"], ["Don", "4"]]
    assert table(out, "checked")[0] == ["yes" if checked else ""]


def test_a_batch_imported_twice_undoes_no_later_edit(out, send):
    file = send("sent")
    retype(file, "7", "70")
    assert take(out, file).changed_lines == 1
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "71"))
    assert take(out, file).changed_lines == 0
    retype(file, "12", "13")
    assert take(out, file).changed_lines == 1 and fees(out) == ["13", "71"]


def test_a_change_that_the_editor_takes_back_is_taken_back(out, send):
    file = send("sent")
    retype(file, "7", "70")
    retype(file, "12", "13")
    take(out, file)
    retype(file, "70", "7")
    retype(file, "Bail", "Don")
    take(out, file)
    assert fees(out) == ["13", "7"]


def test_both_sides_changes_to_one_line_are_merged_or_named(out, send):
    file = send("sent")
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Parties3"), "pour Anne Roux"))
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "71"))
    retype(file, "par Anne Roux", "par Anne Leroux")
    retype(file, "7", "70")
    (note,) = take(out, file).notes
    assert table(out, "Parties", "Fee")[1] == ["pour Anne Leroux", "70"] and "“71”" in note


@pytest.mark.parametrize("harm", ["Unicode", "TextLine"])
def test_an_empty_layer_is_asked_about_and_can_be_undone(out, send, harm):
    file, before = send("sent"), everything(out)
    rewrite(file, lambda tree: drop(tree.iter(f"{{*}}{harm}")))
    (failure,) = take(out, file).failures
    assert "13 of the 13 lines" in failure and "--yes" in failure and everything(out) == before
    assert take(out, file, confirm=lambda question: "p1" in question).changed_lines == 13
    assert api.open_folder(out).undo_import() == ["p1"] and everything(out) == before


def test_the_right_file_mends_an_empty_layer_that_was_let_in(out, send):
    right = send("sent")
    rewrite(empty := send("empty"), lambda tree: drop(tree.iter("{*}Unicode")))
    take(out, empty, confirm=True)
    retype(right, "7", "70")
    take(out, right)
    assert table(out, "No", "Fee", "checked")[:2] == [["1", "12", ""], ["2", "70", "partly"]]


def test_an_import_is_undone_on_all_its_pages_and_later_work_stays(out):
    edit(out, "p2", lambda t: edits.check(edits.record_of(t, 2)))
    api.open_folder(out).export("escriptorium", sent := out.parent / "sent")
    before = table(out, "No", "Act", "checked")
    retype(sent / "p1.xml", "Bail", "Don")
    retype(sent / "p1.xml", "7", "70")
    retype(sent / "p2.xml", "Quittance", "Vente")
    rewrite(sent / "p1.xml", lambda tree: drop(tree.findall(".//*[@id='No1']")))
    assert "4 lines" in regesta("import", out, "--yes", sent).stdout
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "71"))
    assert "on 2 pages" in regesta("import", out, "--undo").stdout
    before[1][2] = "partly"
    assert table(out, "No", "Act", "checked") == before and fees(out) == ["12", "71"]
    with pytest.raises(api.RegestaError, match="no import to undo"):
        api.open_folder(out).undo_import()
    assert take(out, sent).changed_lines == 4


def test_region_types_that_were_left_out_are_no_deletions(out, send):
    file = send("sent")
    rewrite(file, lambda tree: drop(tree.findall(".//*[@custom='structure {type:Fee;}']")))
    result = take(out, file, checked=True)
    assert fees(out) == ["12", "7"] and "2 lines of the type Fee" in result.notes[0]
    assert table(out, "checked")[0] == ["partly"] and not api.open_folder(out).pages()[0].checked


@pytest.mark.parametrize(
    ("scale", "left", "top", "size"),
    [
        (1, 0, 0, (905, 400)),
        (1, 115, 75, (905, 600)),
        (0.5, 0, 0, (510, 350)),
        (2, 115, 0, (1810, 900)),
    ],
)
def test_a_cropped_or_scaled_page_moves_no_line(out, send, scale, left, top, size):
    def crop(tree):
        tree.find("{*}Page").attrib.update(
            {"imageWidth": str(size[0]), "imageHeight": str(size[1])}
        )
        for shape in tree.findall(".//*[@points]"):
            points = [tuple(map(int, point.split(","))) for point in shape.get("points").split()]
            points = [(round(scale * (x - left)), round(scale * (y - top))) for x, y in points]
            shape.set("points", " ".join(f"{max(x, 0)},{max(y, 0)}" for x, y in points))
            outside = not all(0 <= x <= size[0] and y >= 0 for x, y in points)
            if outside and shape.tag.endswith("Baseline"):
                drop([shape.getparent()])

    file, before = send("sent"), [line.box for line in everything(out)]
    rewrite(file, crop)
    retype(file, "Bail", "Don")
    assert take(out, file).changed_lines == 1 and table(out, "Act")[2] == ["Don"]
    assert [line.box for line in everything(out)] == before


def test_a_rename_and_a_reading_between_export_and_import_move_no_line(out, send):
    file = send("sent")
    with open_store(out) as store, store.writing():
        store.name_column("Fee", "Act")
        store.name_column("Act", "Fee")
    reading = register(str(out.parent / "scans"))[0]
    by_id(reading, "Fee2").words[0].text = "better"
    read_again(out, reading)
    retype(file, "7", "70")
    assert take(out, file).changed_lines == 1 and table(out, "Act")[:2] == [["better"], ["70"]]


def test_a_copy_of_the_folders_own_file_brings_no_old_text_back(out):
    shutil.copy(out / "page/p1.xml", out.parent)
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    retype(old := out.parent / "p1.xml", "12", "13")
    assert take(out, old).changed_lines == 1 and fees(out) == ["13", "70"]


@pytest.mark.parametrize("editor", ["escriptorium", "transkribus"])
def test_a_real_file_with_types_of_its_own_comes_back_unchanged(tmp_path, editor):
    original = sorted(real_corpus("repertoires/riant").glob("*.xml"))[2]
    given, word = read_returned(original)[0][0][0], ReadWord("x", "-", 0.5, (0, 0, 9, 9), [])
    lines = [
        ReadLine("p", n.id, 1 + i // 9, n.region, n.polygon, n.baseline, [word], f"column_{i % 3}")
        for i, n in enumerate(given.lines)
    ]
    lines[0].role, lines[0].record = "heading", 0
    image = next(p for p in original.parent.glob(f"{original.stem}.*") if p != original)
    reading = Transcript([Scan("p", str(image), given.size, given.regions)], lines, [])
    out = fill(tmp_path / "out", [reading], TableForm())
    with open_store(out) as store, store.writing():
        store.set_original(1, original.read_bytes())
    before = everything(out)
    api.open_folder(out).export(editor, tmp_path / "sent.zip")
    for files in (tmp_path / "sent.zip", out / "page", out / "alto"):
        assert take(out, files) == api.Imported(1, 0, (), ())
    assert everything(out) == before


def truth(folder):
    corpus = read_corpus(folder, Settings().get(ImportConfig))
    return sorted(" ".join(line.words) for page in corpus.pages for line in page.lines)


def test_our_own_unchecked_reading_is_no_truth(out, send, tmp_path_factory):
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    assert truth(out / "page") == truth(out / "alto") == ["70"]
    file = send("sent")
    assert truth(file.parent) == ["70"]
    retype(file, "Bail", "Don")
    assert truth(file.parent) == ["70", "Don"]
    if "regesta-stamp" in file.read_text():
        far = shutil.copytree(file.parent, tmp_path_factory.mktemp("far") / "from/any/store")
        assert truth(far) == ["70", "Don"]
    take(out, file, checked=True)
    assert len(truth(file.parent)) == 13


def test_an_edited_workbook_is_kept_when_it_is_exported_over(out):
    folder, file = api.open_folder(out), out.parent / "register.xlsx"
    for _ in range(2):
        folder.export("xlsx", file)
    book = openpyxl.load_workbook(file)
    book["records"]["D2"] = "my edit"
    book.save(file)
    folder.export("xlsx", file)
    (kept,) = set(out.parent.glob("*.xlsx")) - {file}
    assert openpyxl.load_workbook(kept)["records"]["D2"].value == "my edit"
