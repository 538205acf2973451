"""Generated books, whose entries are known. No setting says what kind of book each is."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from helpers import read_csv, regesta
from regesta.corpus.model import Line
from regesta.entries.blocks import fitted_blocks
from regesta.entries.form import Form
from regesta.entries.sheet import Sheet
from regesta.layout.ink import outlined
from regesta.layout.kinds import Kind
from regesta.layout.marks import DIVIDER, FIRST, Marks
from regesta.score.layout import ScanCounts
from regesta.table.survey import numbered_columns
from sample_sheets import arranged, book, learned, records_of, sheet_of, write_legible_book


def true_lines(scan):
    return [
        replace(
            outlined(str(number), true.baseline, scan.unit, scan.pixels.shape),
            words=true.text.split(),
            record=str(true.entry or ""),
            role="" if true.entry else "aside",
        )
        for number, true in enumerate(scan.truth.lines)
    ]


def found_in(scan, form):
    plain = [replace(line, record="", role="") for line in true_lines(scan)]
    return arranged(sheet_of(scan.pixels, plain), form)


@pytest.mark.parametrize("style", ["prose", "form", "list", "table"])
def test_entries_are_found_on_a_page_alone(style):
    counts, kinds = ScanCounts(), {kind: [] for kind in Kind}
    for seed in range(6):
        scan = next(book(seed, style).scans())
        found = found_in(scan, Form())
        assert sorted(int(line.id) for line in found.lines) == [*range(len(scan.truth.lines))]
        counts.add_entries(true_lines(scan), found.lines)
        for line in found.lines:
            kinds[scan.truth.lines[int(line.id)].kind].append(line)
    assert counts.figures()["entry_f1"] > 75
    foreign = kinds[Kind.HEAD] + kinds[Kind.OUTSIDE]
    assert np.mean([bool(line.record) for line in foreign]) < 0.1
    if style == "prose":
        assert np.mean([line.column == "margin" for line in kinds[Kind.MARGIN]]) > 0.9
        assert np.mean([line.column == "" for line in kinds[Kind.BODY]]) > 0.98


def paragraphs(name, per_record, stated):
    """Twelve paragraphs of three lines, set apart alike. `per_record` of them make a record."""
    scan, lines = np.full((2400, 1100), 230, np.uint8), []
    random = np.random.default_rng(len(name))
    for paragraph, row in np.ndindex(12, 3):
        opening = "Item testimonis" if paragraph % per_record else "Dilluns rebere de"
        words = ["".join(random.choice(list("aeioulmnrst"), 6)) for _ in range(5)]
        y, right = 100 + 190 * paragraph + 45 * row, 500 if row == 2 else 950
        scan[y - 14 : y, 100:right] = random.choice((40, 230), (14, right - 100))
        line = outlined(f"{paragraph}.{row}", np.array([(100, y), (right, y)]), 45, scan.shape)
        line.words = words if row else [*opening.split(), *words[:2]]
        lines.append(replace(line, **{stated: f"r{paragraph // per_record}"} if stated else {}))
    return sheet_of(scan, lines, name=name)


@pytest.mark.parametrize("stated", ["record", "region"])
def test_two_corrected_pages_teach_what_makes_an_entry(stated):
    assert len(records_of(arranged(paragraphs("new", 2, ""), Form()))) > 6
    form = learned([paragraphs(name, 2, stated) for name in ("a", "bb")])
    found = arranged(paragraphs("new", 2, ""), form)
    assert all(int(n.record) == int(n.id.partition(".")[0]) // 2 + 1 for n in found.lines)


def test_corrected_pages_do_no_harm():
    before, after = ScanCounts(), ScanCounts()
    for seed, style in enumerate(("prose", "prose", "form", "list"), 10):
        first, *others = islice(book(seed, style).scans(), 3)
        stated = [replace(n, line_type=n.role, role="") for n in true_lines(first)]
        form = learned([sheet_of(first.pixels, stated, name="first")])
        for scan in others:
            before.add_entries(true_lines(scan), found_in(scan, Form()).lines)
            after.add_entries(true_lines(scan), found_in(scan, form).lines)
    assert after.figures()["entry_f1"] >= before.figures()["entry_f1"] - 1


@pytest.mark.parametrize("count", [1, 2])
def test_a_page_with_next_to_nothing_on_it_keeps_its_lines(count):
    scan = np.full((300, 200), 230, np.uint8)
    lines = [
        Line(str(n), ["Anna"], baseline=[(50, 40 + 90 * n), (51, 40 + 90 * n)])
        for n in range(count)
    ]
    found = arranged(sheet_of(scan, lines), learned([sheet_of(scan, lines)]))
    assert len(found.lines) == count and all(bool(n.record) != bool(n.role) for n in found.lines)


def test_a_book_in_paragraphs_becomes_a_table_from_its_bare_scans(tmp_path):
    scans = write_legible_book(tmp_path / "book", 33, "prose", 2)
    for path in (tmp_path / "book").glob("*.xml"):
        path.unlink()
    regesta("transcribe", "start", tmp_path / "book", "--out", tmp_path / "out", "--nj", 1)
    records = read_csv(tmp_path / "out/records.csv")
    entries = [{line.entry for line in scan.truth.lines} - {0} for scan in scans]
    assert entries[0] & entries[1], "an entry runs over the page"
    assert len(records) == len(entries[0] | entries[1])
    assert sum(bool(record["margin"]) for record in records) >= len(records) - 2


def test_a_faint_divider_parts_running_text_unless_the_lines_run_over_it():
    def dividers(spans):
        lines = [
            outlined(f"{row}.{left}", np.array([(left, y), (right, y)]), 12, (300, 600))
            for row, y in enumerate(range(30, 270, 12))
            for left, right in spans
        ]
        marks = Marks(np.zeros((75, 150, FIRST + 1), "f"), np.zeros((150, 300, 3), "f"))
        marks.lines[..., Kind.BODY], marks.rules[:, 148:153, DIVIDER] = 1, 0.3
        return Sheet(marks, lines, (600, 300), 12, "").dividers

    assert dividers([(30, 310), (330, 570)]) == pytest.approx([25], abs=0.5)
    assert not len(dividers([(30, 570)])) and not len(dividers([(30, 290)]))


def test_running_text_keeps_no_column_of_a_table_that_was_tried_on_it():
    sheet = paragraphs("new", 1, "")
    fitted_blocks(sheet, numbered_columns(np.array([0.1, 0.3])))
    assert any(line.column >= 0 for line in sheet.marked)
    assert all(line.column < 0 for block in Form().blocks(sheet) for line in block.lines)
