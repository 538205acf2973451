"""From scans to tables, XML, the report and search."""

import json
import os
import re
import shutil
from urllib.parse import unquote

import cv2
import numpy as np
import pandas
import pytest
from lxml import html
from PIL import Image

import regesta as api
from bench.truth import true_pages
from helpers import (
    ROOT,
    assert_valid,
    command,
    draw_register,
    licences,
    pooled,
    read_csv,
    real_corpus,
    regesta,
    word_table,
)
from regesta.app.grouping import find_records
from regesta.config.corpus import GroupingConfig, ImportConfig
from regesta.corpus.datadir import read_table
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page
from regesta.image.files import read_grey
from regesta.importing import read_corpus
from regesta.layout.page import find_layout
from regesta.page.transcript import ReadLine, ReadWord, Transcript
from regesta.score.align import character_errors
from regesta.score.layout import match_lines
from regesta.store.opening import open_store
from regesta.store.origin import Origin
from regesta.store.views import write_tables


@pytest.fixture(scope="module")
def read(register, tmp_path_factory):
    """The register's test page, transcribed by a model that has been moved."""
    folder = tmp_path_factory.mktemp("read")
    shutil.copytree(register / "work/exp/model", folder / "moved model")
    regesta(
        "transcribe",
        folder / "moved model",
        register / "corpus/folio 7.xml",
        "--out",
        folder / "out",
    )
    return folder


def test_drawn_lines_give_the_recipes_text_and_boxes_on_the_words(register, read):
    decoded = read_table(register / "work" / pooled(register / "work")["auto"]["dir"] / "hyp.txt")
    records, entities = (
        pandas.read_csv(read / "out" / name, keep_default_na=False)
        for name in ("records.csv", "entities.csv")
    )
    assert records["text"].tolist() == list(decoded.values()) and "wife.name" in records
    assert list(entities) == [
        "page",
        "record",
        "label",
        "text",
        "confidence",
        "x",
        "y",
        "width",
        "height",
        "source",
    ]
    assert set(entities["page"]) == {"folio 7"} and entities["confidence"].between(0, 1).all()
    scan = read_grey(register / "corpus/folio 7.png")
    assert all(
        scan[e.y : e.y + e.height, e.x : e.x + e.width].min() < 140 for e in entities.itertuples()
    )
    single = entities[entities["height"] < 90]
    assert np.corrcoef(single["width"], single["text"].str.len())[0, 1] > 0.85


def test_line_images_give_the_recipes_text(tiny_run, tmp_path):
    fold = tiny_run / "exp/gmm_prhlt_none/fold0"
    graph, tune = (fold / "mggi_cn_spell_record" / name for name in ("graph", "tune"))
    command(
        ROOT / "steps/decode.sh",
        "--max-active",
        800,
        fold / "model",
        graph,
        tune,
        tiny_run / "data/prhlt_none/fold0/test",
        tmp_path / "decode",
    )
    api.transcribe(
        tiny_run / "exp/model",
        (tiny_run / "data/generated").glob("*/idPage100001_*"),
        tmp_path / "out",
        nj=2,
    )
    assert (
        set()
        < {row["text"] for row in read_csv(tmp_path / "out/records.csv")}
        < set(read_table(tmp_path / "decode/hyp.txt").values())
    )


@pytest.mark.parametrize("kind", ["page", "alto"])
def test_exports_import_again_with_their_ids_shapes_labels_and_records(register, read, kind):
    given = read_corpus(register / "corpus/folio 7.xml", ImportConfig()).pages[0].lines
    again = read_files(list_files(read / "out" / kind)).pages[0].lines
    transcript = Transcript.read(read / "out/words/folio 7.json")
    assert [(n.id, n.polygon, n.baseline) for n in again] == [
        (n.id, n.polygon, n.baseline) for n in given
    ]
    for line, written in zip(again, transcript.lines, strict=True):
        assert list(zip(line.words, line.labels or ["-"] * len(line.words), strict=True)) == [
            (w.text, w.label) for w in written.words
        ]
    assert len({line.record for line in again}) == 5


@pytest.mark.parametrize(
    ("kind", "schema"), [("page", "pagecontent.xsd"), ("alto", "alto-4-3.xsd")]
)
def test_exports_are_valid(read, kind, schema):
    assert_valid(read / "out" / kind / "folio 7.xml", schema)


def test_a_corrupt_page_costs_that_page_and_a_rerun_skips_the_rest(read, tmp_path):
    records = licences(3, 4, seed=5)[:4]
    model = read / "moved model"
    scans = tmp_path / "scans"
    out = tmp_path / "out"
    draw_register(scans, "good", records, gap=0)  # no gaps: the grammar must find the records
    (scans / "good.xml").unlink()
    (scans / "bad.png").write_bytes((scans / "good.png").read_bytes()[:5000])
    Image.new("L", (900, 1200), 210).save(scans / "blank.png")
    said = regesta("transcribe", model, scans, "--out", out, ok=False)
    assert "bad.png: not a readable image" in said.stderr and "2 pages read" in said.stdout
    texts = [row["text"] for row in read_csv(out / "records.csv")]
    assert len(texts) == 4
    for record, text in zip(records, texts, strict=True):
        assert character_errors(" ".join(record.words), text) < 0.2 * len(text)
    (scans / "bad.png").unlink()
    assert api.transcribe(model, scans, out) == api.Transcription(0, 2, (), ())

    corrected = (out / "page/good.xml").read_text() + "<!-- corrected -->"
    (out / "page/good.xml").write_text(corrected)
    Image.open(scans / "good.png").save(scans / "good.png", compress_level=1)
    assert api.transcribe(model, scans, out).pages == 1
    assert next((out / "edited/page").iterdir()).read_text() == corrected


def test_a_damaged_or_newer_model_is_refused(read, tmp_path):
    model = shutil.copytree(read / "moved model", tmp_path / "model")
    os.truncate(model / "final.npz", 99)
    assert (
        "final.npz: truncated"
        in regesta("transcribe", model, tmp_path, "--out", tmp_path / "o", ok=False).stderr
    )
    (model / "model.json").write_text(json.dumps({"format": "model", "version": 2}))
    with pytest.raises(api.RegestaError, match="upgrade Regesta"):
        api.transcribe(model, tmp_path, tmp_path / "o")


@pytest.mark.parametrize(("gap", "marks", "angle"), [(70, False, 2.5), (0, True, -1)])
def test_records_of_a_skewed_scan_by_gaps_or_by_margin_marks(tmp_path, gap, marks, angle):
    records = licences(3, 5)[:5]
    draw_register(tmp_path, "p", records, gap, marks)
    scan = read_grey(tmp_path / "p.png")
    turned = cv2.warpAffine(
        scan, cv2.getRotationMatrix2D((850, 900), angle, 1), scan.shape[::-1], borderValue=216
    )
    layout = find_layout(turned, 1)
    found = find_records(
        Page("p", layout.lines, tmp_path),
        layout,
        GroupingConfig().with_values(records="region"),
        None,
    )
    assert list(map(len, found)) == [len(record.breaks) for record in records]


@pytest.mark.parametrize(
    ("corpus", "page", "columns"), [("saintgall", 2, 1), ("lyon", 6, 4), ("bronod", 19, 2)]
)
def test_lines_of_real_scans(corpus, page, columns):
    truth = true_pages(real_corpus(corpus))[page]
    found = find_layout(read_grey(truth.image), columns).lines
    assert 2 * len(match_lines(truth.lines, found)) > 0.92 * (len(found) + len(truth.lines))
    assert not match_lines(truth.lines, [Line("", polygon=[(0, 0), (50, 9)])])


HOSTILE = '=1+1</script><img src=x onerror="document.title=1">'


def made_up(pages, records=1):
    for page in range(pages):
        words = [
            ReadWord(HOSTILE, "-", 1.0, (0, 0, 9, 9), []),
            ReadWord("Pere", "husband.name", 0.99, (10, 0, 9, 9), []),
            ReadWord(
                ["Pujol", "Pujal", "Mas"][page % 3],
                "husband.surname",
                0.9 - 0.3 * (page == 1),
                (20, 0, 9, 9),
                [("Pujól", "husband.surname", 0.2)] * (page == 2),
            ),
        ]
        yield Transcript(
            [],
            [
                ReadLine(f"p{page}", "l", number, "", [], [], words)
                for number in range(1, records + 1)
            ],
            [],
        )


def test_search_ranks_the_best_path_then_alternatives_then_near_misses(tmp_path):
    for number, transcript in enumerate(made_up(3)):
        transcript.write(tmp_path / f"words/{number}.json")
    assert [(hit.page, hit.text) for hit in api.search(tmp_path, "PUJOL")] == [
        ("p0", "Pujol"),
        ("p2", "Mas"),
        ("p1", "Pujal"),
    ]
    assert not api.search(tmp_path, "Pujol", label="name")
    first = regesta("search", tmp_path, "pere pujol").stdout.splitlines()[1].split("\t")
    assert first[1] == "p0" and first[-4:] == ["10", "0", "19", "9"]
    assert "no class trade" in regesta("search", tmp_path, "x", "--class", "trade", ok=False).stderr
    with open_store(tmp_path) as store:
        write_tables(store)
    assert read_csv(tmp_path / "lines.csv")[0]["text"].startswith("'=1+1")


def rendered(path, profile, query=""):
    browser = shutil.which("chromium")
    if not browser:
        pytest.skip("chromium is not installed")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync"
    )
    flags += " --no-sandbox" * (os.geteuid() == 0)
    return html.fromstring(
        command(
            browser,
            *flags.split(),
            f"--user-data-dir={profile}",
            "--dump-dom",
            path.as_uri() + query,
        ).stdout
    )


def test_the_report_of_more_records_than_it_holds_at_first(tmp_path):
    with open_store(tmp_path, create=True) as store:
        with store.writing():
            for number, transcript in enumerate(made_up(200, 20)):
                store.add_page(f"p{number}", Origin({f"p{number}": ""}), transcript)
        write_tables(store)
    page = rendered(tmp_path / "report.html", tmp_path / "profile")
    articles = page.xpath("//article")
    assert len(articles) == 50 and page.get_element_by_id("count").text == "1 to 50 of 4000"
    assert articles[0].findtext(".//h2").startswith("p1,") and HOSTILE in articles[0].text_content()
    assert len(set(articles[0].xpath(".//*[@class='field']/@style"))) == 2
    for query, count in (
        ("?name=puj%C3%B3l&class=surname", "1 to 50 of 1340"),
        ("?name=pujol&class=name", "nothing matches"),
    ):
        assert (
            rendered(tmp_path / "report.html", tmp_path / "profile", query)
            .get_element_by_id("count")
            .text
            == count
        )


def test_stage_8s_report_marks_errors_beside_images_that_exist(tiny_run, tmp_path):
    folder = tiny_run / pooled(tiny_run)["cb"]["dir"]
    page = rendered(folder / "report.html", tmp_path)
    wrong = [int(re.search(r"(\d+) wrong", title)[1]) for title in page.xpath("//h2/text()")]
    assert wrong == sorted(wrong, reverse=True) and len(page.xpath("//ins")) == sum(wrong) > 0
    assert "by_class.png" in page.xpath("//img/@src") and all(
        (folder / unquote(s)).exists() for s in page.xpath("//img/@src")
    )


def test_tag_reads_only_ids_and_words(tmp_path):
    train = word_table(tmp_path / "train.tsv", licences(20))
    truth = word_table(tmp_path / "truth.tsv", licences(3, seed=3))
    rows = [row.split("\t") for row in truth.read_text().splitlines()]
    (tmp_path / "input.csv").write_text(
        "".join(f"{word};{word_id}\n" for word_id, _, _, word in rows)
    )
    tagged = [
        row.split("\t")
        for row in regesta(
            "tag", train, tmp_path / "input.csv", "--lm", "mggi_cn"
        ).stdout.splitlines()
    ]
    assert [row[::3] for row in tagged] == [row[::3] for row in rows]
    assert sum(a == b for a, b in zip(tagged, rows, strict=True)) > 0.9 * len(rows)
    assert list(map(list, api.tag(train, truth, lm="mggi_cn"))) == tagged[1:]
