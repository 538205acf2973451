"""The table of records: cells, page breaks, dittos, headings and gaps."""

import os

import numpy as np
import openpyxl
import pytest

import regesta as api
from helpers import read_csv, regesta
from regesta.corpus.datadir import Sentence
from regesta.decode.confidence import UNCALIBRATED
from regesta.decode.decoder import Word
from regesta.export.fields import chance
from regesta.export.gaps import find_gaps
from regesta.page.transcript import ReadWord
from regesta.pipeline.calibration import Trial, calibrations
from regesta.pipeline.steps.pack_model import in_register_order
from sample_store import fill, filled, page, register, table_rows


def test_records_csv_is_the_registers_table(tmp_path):
    out = fill(tmp_path, register())
    rows = read_csv(out / "records.csv")
    assert (
        list(rows[0])
        == (
            "page record heading No No_gap Act Act_value Parties Fee name surname place "
            "confidence text source"
        ).split()
    )
    shown = [[row[n] for n in ("page", "heading", "No", "Act", "Act_value", "Fee")] for row in rows]
    assert shown == [
        ["p1", "Juin 1830", "1", "Vente", "Vente", "12"],
        ["p1", "Juin 1830", "2", '"', "Vente", "7"],
        ["p1", "Juin 1830", "3", "Bail", "Bail", "4"],
        ["p2", "Juillet", "4", "id.", "Bail", "9"],
        ["p2", "Juillet", "6", "Quittance", "Quittance", "007"],
    ]
    assert (rows[0]["Parties"], rows[0]["place"]) == (
        "par Jean Morel de Vila¬ franca",
        "Vilafranca",
    )
    assert (rows[2]["Parties"], rows[2]["surname"]) == ("par Louis de Lisle marchand", "de Lisle")
    assert [row["No_gap"] for row in rows] == ["", "", "", "", "5 missing"]
    assert [(g["page"], g["after"], g["found"]) for g in read_csv(out / "gaps.csv")] == [
        ("p2", "4", "6")
    ]
    assert rows[3]["source"] == "/volume/p2.png" and rows[4]["Parties"].startswith("'=SUM")
    assert [list(row.values()) for row in read_csv(out / "pages.csv")] == [
        ["p1", "13", "3", "0.0200", "/volume/p1.png", ""],
        ["p2", "11", "3", "0.3000", "/volume/p2.png", "30% of its ink was not read"],
    ]
    assert "p2: 30% of its ink was not read" in (out / "report.html").read_text()
    assert [n["text"] for n in read_csv(out / "lines.csv") if n["role"]] == ["Juin 1830", "Juillet"]


def test_search_finds_broken_words_headings_and_phrases_over_the_page_break(tmp_path):
    out = fill(tmp_path, register())
    assert [(hit.text, hit.record) for hit in api.search(out, "vilafranca")] == [("Vilafranca", 1)]
    assert [(hit.page, hit.record) for hit in api.search(out, "juillet")] == [("p2", 0)]
    assert [hit.page for hit in api.search(out, "de Lisle")] == ["p1"]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 2, 0), (2, 0, 3, 1)])
def test_a_record_over_three_pages_in_whatever_order_they_arrive(tmp_path, order):
    pages = [
        page("p9", (1, {"No": "1", "Parties": "a"}), continues=True),
        page("p10", (1, {"Parties": "b"}), continues=True),
        page("p11", (1, {"Parties": "c"}), (2, {"No": "2", "Parties": "d"}), continues=True),
        page("p12", (1, {"Parties": "e"}), continues=True, folder="/volume2"),
    ]
    for index in order:
        fill(tmp_path, [pages[index]])
    cells = [row["Parties"] for row in read_csv(tmp_path / "records.csv")]
    assert cells == ["a b c", "d", "e"]
    assert cells[:2] == [row.cells["Parties"].text for row in table_rows(pages[:3])]


@pytest.mark.parametrize(
    ("numbers", "notes"),
    [
        ([1, 2, 2, None, 4], {}),
        ([11, 12, 73, 14], {2: "out of sequence"}),
        ([11, 12, 14, 14, 15], {2: "out of sequence"}),
        ([1, 2, 40, 41], {2: "3 to 39 missing"}),
        ([1, None, 5, 6], {2: "2 of 2 to 4 missing"}),
        ([411, 412, 1, 2], {}),
        ([520, 521, 122, 123, 124, 525], dict.fromkeys((2, 3, 4), "out of sequence")),
        ([442, 443, 2, 3, 445], dict.fromkeys((2, 3), "out of sequence")),
        ([5, 6, 7, *range(1, 20)], {}),
        ([1, 2, 4, 5, 5, 6], {2: "3 missing"}),
        ([900, 2, 3, 5], {3: "4 missing"}),
    ],
)
def test_a_misread_number_or_a_new_year_is_no_gap(numbers, notes):
    assert {index: gap.note for index, gap in find_gaps(numbers)} == notes


def test_the_workbook(tmp_path):
    out, path = filled(tmp_path), tmp_path / "sheets/register.xlsx"
    assert "5 records" in regesta("export", out, "--format", "xlsx", "--out", path).stdout
    sheet = openpyxl.load_workbook(path)["records"]
    header, *rows = sheet.iter_rows()
    rows = [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in rows]
    assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == "A1:R6"
    assert [row["Fee (number)"].value for row in rows] == [12, 7, 4, 9, 7]
    assert [(rows[4][n].value, rows[4][n].data_type) for n in ("Parties", "Fee")] == [
        ("=SUM(A1) <b>", "s"),
        ("007", "s"),
    ]
    shaded = [(i, n) for i, row in enumerate(rows) for n, c in row.items() if c.fill.fill_type]
    assert shaded == [(0, "Parties"), (0, "surname"), (1, "Fee"), (2, "Act")]
    for row in rows:
        assert os.path.isfile(path.parent / row["image"].hyperlink.target.replace("\\", "/"))


def test_fields_stand_in_the_registers_order():
    labels = [
        ("surname", "given", "-", "day", "month", "year"),
        ("surname", "given", "given", "year"),
    ]
    records = [Sentence("r", "p", ("x",) * len(row), row) for row in labels]
    wanted = ["surname", "given", "day", "month", "year", "listed"]
    assert in_register_order(sorted(wanted), records) == wanted


def test_a_long_fields_confidence_is_calibrated():
    """Here a field is all right or all wrong, so the product of 20 chances is far too low."""
    random, trials = np.random.default_rng(0), []
    for _ in range(600):
        length, sure = random.choice([1, 5, 20]), random.choice([0.3, 0.7, 0.95])
        truth = Sentence("r", "p", ("a",) * length, ("parties",) * length)
        words = [Word("a" if random.random() < sure else "b", "parties")] * length
        evidence = np.zeros((length, len(UNCALIBRATED)))
        evidence[:, :2] = 1, np.log(sure / (1 - sure))
        trials.append(Trial(truth, words, evidence))
    calibration = calibrations(trials, True)[1]
    long = [ReadWord("a", "parties", 0.7, (0, 0, 1, 1), [])] * 20
    assert chance(long) < 0.001 and chance(long, calibration) == pytest.approx(0.7, abs=0.1)
