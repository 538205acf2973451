"""Exports against each editor's rules, and the way back after an edit as each would make it."""

import re
import shutil
import zipfile

import pytest
from lxml import etree
from PIL import Image

from helpers import assert_valid, page_xml, read_csv, real_corpus, regesta
from regesta.app.exchange import export
from regesta.app.folder import stored_pages
from regesta.app.returns import import_corrections
from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.corpus.prepare import to_data
from regesta.importing import read_corpus
from regesta.page.transcript import ReadLine, ReadWord, Scan, TableForm, Transcript
from regesta.store import edits
from regesta.store.imports import read_returned
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus, checked_digest
from sample_store import by_id, edit, fill, filled, line, register

XSI = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"


def escriptorium_takes(file):
    """Each line's (block type, id, type, baseline, text), as its importer would find them."""
    root = etree.parse(file).getroot()
    assert root.get(XSI).split()[0] == etree.QName(root).namespace
    if root.tag.endswith("alto"):
        image = root.findtext(".//{*}fileName")
        labels = {tag.get("ID"): tag.get("LABEL") for tag in root.find("{*}Tags")}
        blocks = root.findall("{*}Layout/{*}Page/{*}PrintSpace/{*}TextBlock")

        def kind(element):
            return labels.get(next(iter(element.get("TAGREFS", "").split()), None), "")

        def content(n):
            text = " ".join(string.get("CONTENT") for string in n.findall("{*}String"))
            return n.get("ID"), kind(n), n.attrib["BASELINE"], text
    else:
        image, blocks = (
            root.find("{*}Page").get("imageFilename"),
            root.findall("{*}Page/{*}TextRegion"),
        )

        def kind(element):
            found = re.search(r"structure\s?{.*?type:\s?(.+);", element.get("custom", ""))
            return element.get("type") or (found[1] if found else "")

        def content(n):
            text = n.findtext("{*}TextEquiv/{*}Unicode")
            return n.get("id"), kind(n), n.find("{*}Baseline").get("points"), text

    assert "/" not in image and (file.parent / image).is_file()
    return [(kind(block), *content(n)) for block in blocks for n in block.findall("{*}TextLine")]


def escriptorium_gives(lines, file, size):
    """ALTO without entities, records or masks: a line's box is its baseline's extent."""
    kinds = sorted({kind for row in lines for kind in (row[0], row[2]) if kind})
    tags = "".join(f'<OtherTag ID="T{n}" LABEL="{kind}"/>' for n, kind in enumerate(kinds))

    def typed(kind):
        return f' TAGREFS="T{kinds.index(kind)}"' if kind else ""

    blocks = ""
    for number, (block, name, kind, baseline, text) in enumerate(lines):
        values = list(map(int, re.findall(r"\d+", baseline)))
        xs, ys, text = values[::2], values[1::2], text.replace("<", "&lt;").replace('"', "&quot;")
        blocks += (
            f'<TextBlock ID="eSc_textblock_{number}"{typed(block)}>'
            f'<TextLine ID="{name}"{typed(kind)} '
            f'BASELINE="{" ".join(map(str, values))}" HPOS="{min(xs)}" VPOS="{min(ys)}" '
            f'WIDTH="{max(xs) - min(xs)}" HEIGHT="{max(ys) - min(ys)}"><String CONTENT="{text}"/>'
            "</TextLine></TextBlock>"
        )
    file.parent.mkdir(exist_ok=True)
    file.write_text(
        f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Tags>{tags}</Tags><Layout>'
        f'<Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><PrintSpace>{blocks}</PrintSpace></Page>'
        "</Layout></alto>"
    )


def transkribus_takes(file):
    """The file's tree, after its tags went through Transkribus's pattern for their names."""
    tree = etree.parse(file)
    assert etree.QName(tree.getroot()).namespace.endswith("/2013-07-15")
    assert file.parent.name == "page" and tree.find("{*}Metadata") is not None
    page = tree.find("{*}Page")
    with Image.open(file.parents[1] / f"{file.stem}.jpg") as image:
        assert image.format == "JPEG" and page.get("imageFilename") == f"{file.stem}.jpg"
        assert image.size == (int(page.get("imageWidth")), int(page.get("imageHeight")))
    for element in tree.iterfind(".//*[@custom]"):
        element.set(
            "custom", " ".join(re.findall(r"[a-zA-Z0-9_-]+ \{.*?\}", element.get("custom")))
        )
    return tree


def everything(out):
    return [
        (n.page, n.id, n.record, n.column, n.role, n.polygon, [(w.text, w.label) for w in n.words])
        for transcript in stored_pages(out)
        for n in transcript.lines
    ]


def test_there_and_back_through_escriptorium(tmp_path):
    out = filled(tmp_path)
    expected = everything(out)
    regesta("export", out, "--format", "escriptorium", "--out", tmp_path / "sent")
    first, second = (escriptorium_takes(tmp_path / f"sent/p{n}.xml") for n in (1, 2))
    assert len(first + second) == len(expected)
    types = {name: (block, kind) for block, name, kind, *_ in first}
    assert [types[name] for name in ("heading0", "No1", "Fee2")] == [
        ("", "heading"),
        ("No", "First_line"),
        ("Fee", ""),
    ]
    assert second[0][:3] == ("Parties", "Parties0", "")  # it continues a record
    first = [(*row[:4], row[4].replace("Jean Morel", "feu Jean Moreau")) for row in first]
    for name, lines in (("p1", first), ("p2", second)):
        escriptorium_gives(lines, tmp_path / f"back/{name}.xml", (1020, 700))
    archive = shutil.make_archive(tmp_path / "back", "zip", tmp_path / "back")
    assert "2 pages imported, with 1 lines" in regesta("import", out, archive).stdout
    expected[3][-1][1:3] = [("feu", "-"), ("Jean", "name"), ("Moreau", "surname")]
    assert everything(out) == expected
    assert import_corrections(out, [tmp_path / "back"], False).changed_lines == 0
    assert [n.id for page in checked_corpus(out).pages for n in page.lines] == ["Parties1"]

    for name in ("p1", "p2"):  # trained on as they are, the pages get their tags from the store
        shutil.copy(tmp_path / f"scans/{name}.png", tmp_path / "back")
    edit(out, "p1", lambda transcript: edits.check(edits.record_of(transcript, 1)))
    corpus = read_corpus(tmp_path / "back", Settings().get(ImportConfig))
    back = next(n for n in corpus.pages[0].lines if n.id == "Parties1")
    assert back.labels == ["-", "-", "name", "surname", "-", "place"]
    assert {n.id for n in corpus.pages[0].lines if n.record == back.record} >= {"No1", "Fee2"}


def test_lines_drawn_deleted_and_retyped_in_an_editor_meet_later_corrections(tmp_path):
    out = filled(tmp_path)
    export(out, "escriptorium", tmp_path / "sent")
    edit(out, "p1", lambda transcript: edits.retype(by_id(transcript, "Fee3"), "70"))
    lines = [row for row in escriptorium_takes(tmp_path / "sent/p1.xml") if row[1] != "Act3"]
    lines = [(*row[:2], "First_line", *row[3:]) if row[1] == "Parties2" else row for row in lines]
    lines.append(("Fee", "eSc_line_1", "", "916 260 960 260", "55"))
    escriptorium_gives(lines, tmp_path / "back/p1.xml", (1020, 700))
    escriptorium_gives([("", "l", "", "5 650 90 650", "x")], tmp_path / "back/p2.xml", (1020, 700))
    for _ in range(2):
        (failure,) = import_corrections(out, [tmp_path / "back"], False).failures
        assert "p2.xml: its lines are not those of the page p2" in failure
        rows = [(row["Act"], row["Fee"]) for row in read_csv(out / "records.csv")]
        assert rows[:4] == [("Vente", ""), ("", "12"), ("", "70"), ("Bail", "55 4")]
    import_corrections(out, [tmp_path / "back/p1.xml"], True)
    assert [page.complete for page in checked_corpus(out).pages] == [True]


def test_pages_that_lost_their_tags_stay_out_of_the_training_of_classes(tmp_path):
    out = filled(tmp_path / "far/away/project")
    edit(out, "p1", lambda transcript: edits.check_page(transcript, True))
    export(out, "escriptorium", tmp_path / "corpus")
    file = tmp_path / "corpus/p2.xml"
    escriptorium_gives(escriptorium_takes(file), file, (1020, 700))
    corpus = read_corpus(tmp_path / "corpus", Settings().get(ImportConfig))
    assert set(to_data(corpus).tagged().pages()) == {"p1"} < set(to_data(corpus).pages())
    assert [page.tagged for page in corpus.pages] == [True, False] and "p2" in corpus.notes[0]
    assert "p2.xml: not as it was exported" in export(out, "escriptorium", file.parent).failures[0]


def test_there_and_back_through_transkribus(tmp_path):
    out = filled(tmp_path)

    def odd_labels(transcript):
        edits.relabel(by_id(transcript, "Parties1"), slice(1, 2), "prénom")
        edits.relabel(by_id(transcript, "Parties1"), slice(2, 3), "husband.name")

    edit(out, "p1", odd_labels)
    expected = everything(out)
    export(out, "transkribus", tmp_path / "sent.zip")
    zipfile.ZipFile(tmp_path / "sent.zip").extractall(tmp_path / "sent")
    for file in (tmp_path / "sent/page").iterdir():
        tree = transkribus_takes(file)
        for text in tree.iter("{*}Unicode"):
            text.text = {"Bail": "", "par Anne Roux": "par Anne Rous"}.get(text.text, text.text)
        tree.write(file)
    assert import_corrections(out, [tmp_path / "sent"], False).changed_lines == 2
    expected[8][-1][2], expected[11][-1][:] = ("Rous", "surname"), []
    assert everything(out) == expected


def test_a_line_emptied_in_an_editor_does_not_import_its_old_words(tmp_path):
    tree = etree.parse(filled(tmp_path) / "page/p1.xml")
    tree.find(".//*[@id='Act1']/{*}TextEquiv/{*}Unicode").text = None
    tree.write(tmp_path / "p1.xml")
    lines = {n.id: n.words for n in read_returned(tmp_path / "p1.xml")[0][0][0].lines}
    assert (lines["Act1"], lines["No1"]) == ([], ["1"])


def read_from(tmp_path, original, size, label="é.x", **flags):
    """An output folder in which each of a file's lines was read as "new text"."""
    given = read_returned(original)[0][0][0]
    Image.new("L", size, 220).save(tmp_path / "p.tif")
    lines = []
    for number, n in enumerate(given.lines):
        words = [ReadWord(text, label, 0.5, (0, 0, 9, 9), [], **flags) for text in ("new", "text")]
        lines.append(ReadLine("p", n.id, 1 + number // 2, n.region, n.polygon, n.baseline, words))
    scan = Scan("p", str(tmp_path / "p.tif"), size, given.regions)
    out = fill(tmp_path / "out", [Transcript([scan], lines, [])], TableForm())
    with open_store(out) as store, store.writing():
        store.set_original(1, original.read_bytes())
    return out, given


def cell(name, place, y, kind):
    return (
        f'<TextRegion id="{name}" custom="structure {{type:Col_{place};}}">'
        f'<Coords points="0,{y} 300,{y} 300,{y + 40}"/>'
        f'<Roles><TableCellRole rowIndex="0" columnIndex="{place}"/></Roles>'
        f'<TextLine id="l{name}" custom="structure {{type:{kind};}} readingOrder {{index:0;}} '
        f'old {{offset:0; length:3;}}"><Coords points="1,{y} 290,{y} 290,{y + 30} 1,{y + 30}"/>'
        f'<Word id="w{name}"><Coords points="1,1 2,2"/><TextEquiv><Unicode>old</Unicode>'
        "</TextEquiv></Word><TextEquiv><Unicode>old</Unicode></TextEquiv></TextLine></TextRegion>"
    )


def test_a_page_file_is_written_into_a_copy_of_itself(tmp_path):
    table = cell("a", 1, 10, "First_line") + cell("b", 2, 60, "printed")
    (tmp_path / "p.xml").write_text(
        page_xml(
            f'<!--a note--><TableRegion id="t"><Coords points="0,0 9,0 9,9"/>{table}</TableRegion>'
            '<GraphicRegion id="g" type="stamp"><Coords points="0,0 9,0 9,9"/></GraphicRegion>',
            "scans/p.tif",
        )
    )
    out, given = read_from(tmp_path, tmp_path / "p.xml", (400, 200))
    for editor, name in (("escriptorium", "p.xml"), ("transkribus", "page/p.xml")):
        assert not export(out, editor, tmp_path / editor).failures
        text = (tmp_path / editor / name).read_text()
        assert all(
            part in text for part in ("a note", 'type="stamp"', "readingOrder", "TableRegion")
        )
        assert "old" not in text
        again = read_returned(tmp_path / editor / name)[0][0][0].lines
        assert [(n.id, n.region_type, n.line_type) for n in again] == [
            (n.id, n.region_type, n.line_type) for n in given.lines
        ]
        assert {(n.record, *n.labels) for n in again} == {("1", "é.x", "é.x")}
        assert import_corrections(out, [tmp_path / editor], False).changed_lines == 0
    assert [n.row for n in again] == ["t:0", "t:0"]
    cells = transkribus_takes(tmp_path / "transkribus/page/p.xml").findall(".//{*}TableCell")
    assert [(c.get("row"), c.get("col")) for c in cells] == [("0", "1"), ("0", "2")]
    assert [row[::2] for row in escriptorium_takes(tmp_path / "escriptorium/p.xml")] == [
        ("Col_1", "First_line", "new text"),
        ("Col_2", "printed", "new text"),
    ]
    assert_valid(tmp_path / "escriptorium/p.xml", "pagecontent.xsd")


@pytest.mark.parametrize("label", ["-", "place"])
def test_a_label_that_was_taken_off_stays_off_and_a_comment_stays(tmp_path, label):
    spans = "surname {offset:0; length:3;} comment {offset:4; length:4; comment:see f.12;}"
    region = cell("a", 1, 10, "x").replace("old {offset:0; length:3;}", spans)
    (tmp_path / "p.xml").write_text(page_xml(region.replace(">old<", ">new text<"), "p.tif"))
    out, _ = read_from(tmp_path, tmp_path / "p.xml", (400, 200), label, tagged=True)
    assert not export(out, "transkribus", tmp_path / "again").failures
    text = (tmp_path / "again/page/p.xml").read_text()
    assert "see f.12" in text and "surname" not in text


def test_a_real_alto_file_keeps_its_types_for_both_editors(tmp_path):
    original = sorted(real_corpus("repertoires/riant").glob("*.xml"))[2]
    out, given = read_from(tmp_path, original, (2080, 2944))
    wanted = {n.id: (n.region_type, n.line_type) for n in given.lines}
    assert {("Col_5", "First_line"), ("header", "printed")} < set(wanted.values())
    edit(out, "p", lambda transcript: edits.add_line(transcript, line("p", 9, "", "drawn")))
    for editor in ("escriptorium", "transkribus"):
        export(out, editor, tmp_path / editor)
    taken = escriptorium_takes(tmp_path / "escriptorium/p.xml")
    assert taken.pop()[-1] == "drawn"
    assert {n: (block, kind.replace("default", "")) for block, n, kind, *_ in taken} == wanted
    transkribus_takes(tmp_path / "transkribus/page/p.xml")
    again = read_returned(tmp_path / "transkribus/page/p.xml")[0][0][0].lines
    assert wanted.items() < {n.id: (n.region_type, n.line_type) for n in again}.items()
    assert_valid(tmp_path / "escriptorium/p.xml", "alto-4-3.xsd")


@pytest.mark.parametrize(
    ("kind", "schema"), [("page", "pagecontent.xsd"), ("alto", "alto-4-3.xsd")]
)
def test_the_folders_own_files_carry_columns_and_headings(tmp_path, kind, schema):
    out = fill(tmp_path, register())
    lines = {n.id: n for n in read_returned(out / kind / "p2.xml")[0][0][0].lines}
    assert [
        (lines[n].region_type, lines[n].line_type, lines[n].record) for n in ("No2", "heading1")
    ] == [
        ("No", "First_line", "2"),
        ("", "heading", ""),
    ]
    assert not any(n.line_type.startswith("record") for n in lines.values())
    assert_valid(out / kind / "p2.xml", schema)


def test_training_gets_only_what_was_checked(tmp_path):
    out = filled(tmp_path)
    with pytest.raises(RegestaError, match="nothing has been checked"):
        checked_corpus(out)
    edit(out, "p1", lambda t: edits.check(edits.record_of(t, 2)))
    before = checked_digest(out)
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Parties1"), "Luc", slice(1, 2)))
    assert checked_digest(out) == before  # the rest of that line was only read
    edit(out, "p2", lambda t: edits.add_line(t, line("p2", 9, "", "printed", role="aside")))
    edit(out, "p2", lambda t: edits.check_page(t, True))
    first, second = checked_corpus(out).pages
    assert checked_digest(out) != before and (first.complete, second.complete) == (False, True)
    assert [(n.region_type, n.record, n.words) for n in first.lines] == [
        ("No", "2", ["2"]),
        ("Act", "2", ['"']),
        ("Parties", "2", ["par", "Anne", "Roux"]),
        ("Fee", "2", ["7"]),
    ]
    assert first.lines[2].labels == ["-", "name", "surname"] and len(second.lines) == 12
    assert [n.words for n in second.lines if n.line_type == "aside"] == [[]]
    assert [n.words for n in second.lines if n.line_type == "heading"] == [["Juillet"]]
