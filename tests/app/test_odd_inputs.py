"""Mirrored, turned and packed pages, from the import to the transcript."""

import json
import re

import numpy as np
import pytest
from PIL import Image, ImageOps
from rapidfuzz.fuzz import ratio

from helpers import ROOT, command, licences, page_xml, read_csv, regesta, word_table
from regesta import tag, transcribe
from regesta.app.page_reader import PageReader
from regesta.app.sources import find_sources
from regesta.pipeline.carried import stored_in
from sample_files import CLEAN, put, write_zip


def read(model, folder):
    (source,), _ = find_sources([folder], folder / "out")
    return PageReader(model).read(source, folder / "out")[0].lines


def changed_page(release1, folder, change, moved):
    """`moved` takes x, y and the scan's size to the point on the changed scan."""
    before = Image.open(release1 / "corpus/folio4.png")
    after, text = change(before), (release1 / "corpus/folio4.xml").read_text()
    body = re.search(r"(?s)<Page [^>]*>(.*)</Page>", text)[1]
    body = re.sub(
        r"(\d+),(\d+)", lambda m: "{},{}".format(*moved(int(m[1]), int(m[2]), *before.size)), body
    )
    put(folder, page_xml(body, size=after.size), image=None)
    after.save(folder / "p.png")
    return folder


def test_a_turned_page_with_drawn_lines_reads_like_the_upright_one(release1, tmp_path):
    upright = changed_page(release1, tmp_path / "a", lambda scan: scan, lambda x, y, w, h: (x, y))
    turned = changed_page(
        release1,
        tmp_path / "b",
        lambda scan: scan.rotate(-90, expand=True),
        lambda x, y, w, h: (h - y, x),
    )
    first, second = (read(release1 / "gmm", folder) for folder in (upright, turned))
    assert [line.text for line in first] == [line.text for line in second] and first[0].text
    x, y, width, height = first[0].words[1].box
    assert second[0].words[1].box == (
        Image.open(upright / "p.png").height - y - height,
        x,
        height,
        width,
    )


@pytest.mark.parametrize("turn", [1, 2, 3])
def test_a_bare_scan_that_lies_wrong_is_turned_by_a_gmm_too(release1, tmp_path, turn):
    scan, texts = np.asarray(Image.open(release1 / "corpus/folio4.png")), []
    for name, pixels in (("a", scan), ("b", np.rot90(scan, turn))):
        (tmp_path / name).mkdir()
        Image.fromarray(pixels).save(tmp_path / name / "p.png")
        texts.append([line.text for line in read(release1 / "gmm", tmp_path / name)])
    assert texts[0] == texts[1] and texts[0]


def test_a_right_to_left_model_reads_from_the_right(release1, tmp_path):
    """Latin letters in a right-to-left line are given in the order of typing, so here reversed."""
    mirror = changed_page(release1, tmp_path / "a", ImageOps.mirror, lambda x, y, w, h: (w - x, y))
    path = release1 / "gmm/model.json"
    content = json.loads(path.read_text())
    content["settings"]["direction"] = "rtl"
    path.write_text(json.dumps(content))
    lines = read(path.parent, mirror)
    wanted = [row["text"][::-1] for row in read_csv(release1 / "expected/gmm.csv")[: len(lines)]]
    assert ratio(" ".join(line.text for line in lines), " ".join(wanted)) > 85
    assert (np.diff([word.box[0] for word in lines[0].words]) > 0).all()


def test_stage_0_unpacks_a_zip_and_hands_its_direction_on(tmp_path):
    put(tmp_path, CLEAN.replace("à Pere ſaſtre", "משה בן"))
    write_zip(tmp_path / "e.zip", {n: (tmp_path / n).read_bytes() for n in ("p.xml", "p.png")})
    command(ROOT / "steps/import_corpus.sh", "e.zip", "all", cwd=tmp_path)
    command(ROOT / "steps/normalise_lines.sh", "--nj", 1, "all", "lines", cwd=tmp_path)
    assert stored_in(tmp_path / "lines")["direction"] == "rtl"


def test_transcribe_reads_a_pdf_in_a_zip_and_lists_the_rest(release1, tmp_path):
    Image.open(release1 / "corpus/folio4.png").save(tmp_path / "v.pdf", resolution=200, quality=95)
    write_zip(tmp_path / "e.zip", {"v.pdf": (tmp_path / "v.pdf").read_bytes(), "notes.md": ""})
    result = transcribe(release1 / "gmm", tmp_path / "e.zip", tmp_path / "out", nj=1)
    assert (result.pages, result.failures) == (1, ())
    wanted = read_csv(release1 / "expected/gmm.csv")[0]["text"]
    assert ratio(read_csv(tmp_path / "out/lines.csv")[0]["text"], wanted) > 70
    assert "e.zip/notes.md: neither" in (tmp_path / "out/skipped.txt").read_text()


def test_tag_labels_a_sorted_table_alike_and_guards_formulas(tmp_path):
    records = licences(4, 3)
    train, plain = word_table(tmp_path / "a", records[:9]), word_table(tmp_path / "b", records[9:])
    plain.write_text(plain.read_text() + "p_Record1_Word0\tother\tnone\t=1+1\n")
    header, *rows = plain.read_text().splitlines()
    (tmp_path / "c").write_text("\n".join([header, *sorted(rows, reverse=True)]))
    printed = regesta("tag", train, tmp_path / "c", "--lm", "cb").stdout
    assert "\t'=1+1\n" in printed
    found = [tuple(row.split("\t")[:3]) for row in printed.splitlines()[1:]]
    assert found == sorted((row[:3] for row in tag(train, plain, lm="cb")), reverse=True)
