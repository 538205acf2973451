"""Forms are learned from pages with their lines drawn, and judged by what was written where."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import pytest

from helpers import real_corpus
from regesta.corpus.model import ASIDE, Line
from regesta.corpus.order import level
from regesta.entries.cutting import parted_in_block, with_whole_words
from regesta.entries.form import Form
from regesta.image.pages import read_page
from regesta.layout.ink import outlined
from regesta.table.fragments import joined_by_leaders, joined_in_cells
from sample_register import true_pages, without_types
from sample_sheets import arranged, learned, records_of, sheet, sheet_of

NAMES = [f"Col_{number}" for number in range(1, 6)]


@pytest.fixture(scope="module")
def pages(ruled):
    return true_pages(ruled)


@pytest.fixture(scope="module")
def form(pages):
    return learned([sheet(page) for page in pages[:3]])


def bare(page):
    return sheet(page, without_types(page.lines))


def check(arrangement, page, names):
    """Each line is in its column, and each record begins level with its number."""
    types = {line.id: line.region_type for line in page.lines}
    cells = [line for line in arrangement.lines if types[line.id] in NAMES]
    assert [line.column for line in cells] == [names[NAMES.index(types[n.id])] for n in cells]
    assert all(line.role == ASIDE for line in arrangement.lines if types[line.id] == "header")
    numbers = sorted(line.baseline[0][1] for line in cells if line.column == names[0])
    prose = [line for line in cells if line.column == names[3]]
    records = [sum(line.baseline[0][1] > y - 25 for y in numbers) for line in prose]
    assert [int(line.record) for line in prose] == records


def test_stated_columns_are_found_on_a_page_that_states_none(form, pages, tmp_path):
    assert (form.names, form.counting) == (NAMES, (0,))
    form.write(tmp_path / "entries.json")
    check(arranged(bare(pages[3]), Form.read(tmp_path / "entries.json")), pages[3], NAMES)


@pytest.mark.parametrize("names", [(), ("no", "day", "act", "parties", "fee")])
def test_without_types_the_same_columns_are_found(pages, names):
    form = learned(list(map(bare, pages[:3])), names)
    assert form.names == list(names or (f"column_{n}" for n in range(1, 6)))
    check(arranged(bare(pages[3]), form), pages[3], form.names)


def test_a_page_alone_shows_its_columns_and_their_titles(pages):
    found, names = arranged(bare(pages[3]), Form()), [f"column_{n}" for n in range(1, 6)]
    check(found, pages[3], names)
    titles = [" ".join(line.words) for line in pages[3].lines if line.region_type == "header"]
    assert found.titles == dict(zip(names, titles, strict=True))


def test_a_checked_column_stays_whatever_its_name_and_however_few_its_lines(pages):
    def checked(page, days):
        lines = [
            replace(n, region_type=n.region_type.replace("Col_3", "Marginalia")) for n in page.lines
        ]
        dropped = [n for n in lines if n.region_type == "Col_2"][days:]
        kept = (line for line in lines if line not in dropped)
        return sheet(
            page, [replace(n, column=n.region_type * (n.region[:3] == "Col")) for n in kept]
        )

    form = learned([checked(page, index == 0) for index, page in enumerate(pages[:3])])
    assert form.names == ["Col_1", "Col_2", "Marginalia", "Col_4", "Col_5"]


def test_columns_keep_their_names_on_a_shifted_double_page_of_another_size(form, pages):
    scan = read_page(pages[3])[0]
    double = np.pad(np.hstack([scan, scan]), ((0, 90), (170, 0)), constant_values=20)

    def moved(line, shift):
        shapes = (
            [(0.7 * (x + shift), 0.7 * y) for x, y in s] for s in (line.polygon, line.baseline)
        )
        return Line(line.region_type, line.words, None, *shapes)

    lines = [moved(n, 170 + side * scan.shape[1]) for side in (0, 1) for n in pages[3].lines]
    small = cv2.resize(double, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA)
    found = arranged(sheet_of(small, lines), form)
    assert [name for name, _ in found.columns] == NAMES * 2
    assert all(line.column == line.id for line in found.lines if line.id in NAMES)


def test_a_record_without_its_number_at_the_top_goes_on_from_the_page_before(form, pages):
    lines = without_types(pages[3].lines)
    assert not arranged(sheet(pages[3], lines), form).continues
    top = min(line.baseline[0][1] for line in pages[3].lines if line.region_type == "Col_1")
    kept = [
        plain
        for plain, line in zip(lines, pages[3].lines, strict=True)
        if line.region_type not in NAMES[:3] or abs(line.baseline[0][1] - top) > 40
    ]
    assert arranged(sheet(pages[3], kept), form).continues


def found_line(left, right, y, text):
    line = outlined(text, np.array([(left, y), (right, y)], float), 44, (2000, 2000))
    return replace(line, words=text.split())


def test_a_line_over_a_rule_is_cut_between_words_and_the_pieces_of_a_cell_are_joined(form, pages):
    whole = sheet(pages[3])
    (block,) = form.blocks(whole)
    y = 8 * whole.unit
    x = [np.interp(y, *np.array(whole.outline(edge, edge))[1:3, ::-1].T) for edge in block.edges]
    (line,) = whole.place([found_line(x[0] + 10, x[2] - 10, y, "438 12")])
    rule = (x[1] - x[0] - 10) / (x[2] - x[0] - 20)
    spans = [("438", 0, rule - 0.05), ("12", rule + 0.05, 1)]
    parts = parted_in_block(line, block, lambda _: spans)
    assert [part.words for part in parts] == [["438"], ["12"]]
    assert parts[0].box()[2] == pytest.approx(x[1], abs=8)
    assert parted_in_block(line, block, lambda _: [("43812", 0, 1)]) == [line.line]
    pieces = whole.place([found_line(a, a + 40, y, "1") for a in (x[3], x[4] + 10, x[4] + 60)])
    for piece, column in zip(pieces, (3, 4, 4), strict=True):
        piece.column = column
    assert [line.box()[2] - line.box()[0] for line in joined_in_cells(pieces)] == [40, 90]


@pytest.mark.parametrize(
    ("together", "cells"),
    [
        ([("partielle", 0, 0.5), ("Dupont", 0.6, 1)], [["partielle"], ["Dupont"]]),
        (
            [("part", 0, 0.3), ("tielle", 0.36, 0.5), ("Dupont", 0.6, 1)],
            [["part"], ["tielle", "Dupont"]],
        ),
    ],
)
def test_a_word_that_overruns_a_rule_stays_whole(pages, together, cells):
    whole = sheet(pages[3])
    pieces = whole.place(
        [found_line(200, 300, 400, "part"), found_line(304, 500, 400, "tielle Dupont")]
    )
    pieces[0].column, pieces[1].column = 2, 3
    found = with_whole_words(whole, pieces, len, lambda _: together)
    assert [line.words for line in found] == cells


def test_numbers_at_the_very_edge_of_the_scan_stay_in_their_records(form, pages):
    numbers = [line for line in pages[3].lines if line.region_type == "Col_1"]
    edge = int(min(line.box()[0] for line in numbers))
    lines = [
        Line(
            n.id,
            n.words,
            None,
            *([(max(x - edge, 0), y) for x, y in s] for s in (n.polygon, n.baseline)),
        )
        for n in pages[3].lines
    ]
    for known in (form, Form()):
        found = arranged(sheet_of(read_page(pages[3])[0][:, edge:], lines), known)
        own = [line for line in found.lines if line.id in {number.id for number in numbers}]
        assert [line.record for line in own] == [str(n + 1) for n in range(len(numbers))]


@pytest.mark.parametrize(("day", "count"), [("12 .....", 4), ("12", 8)])
def test_leader_dots_make_one_line_of_an_entry(pages, day, count):
    cells = [(100, 200, day), (210, 500, "Vente")]
    lines = [found_line(a, b, y, text) for y in range(100, 300, 50) for a, b, text in cells]
    assert len(joined_by_leaders(sheet(pages[0], lines).marked)) == count


def test_entries_that_lost_their_numbers_still_begin_records(form, pages):
    kept = [line for line in pages[3].lines if line.region_type != "Col_1"]
    found = arranged(sheet(pages[3], without_types(kept)), form)
    # One entry has no day either, so that it looks like the rest of the one above.
    days = {line.id for line in kept if line.region_type == "Col_2"}
    assert len({line.record for line in found.lines if line.id in days}) == len(days) > 3
    assert 0 <= len(pages[3].lines) - len(kept) - len(records_of(found)) <= 1


def test_riant_has_its_columns_and_records_without_any_type():
    pages = true_pages(real_corpus("repertoires") / "riant")[:8]
    form = learned(list(map(bare, pages)))
    found = [arranged(bare(page), form) for page in pages]
    records = sum(len(records_of(own)) - own.continues for own in found)
    numbers = sum(line.region_type == "Col_1" for page in pages for line in page.lines)
    # Three numbers are cut off and two stand elsewhere. The first page's preamble may be a record.
    assert len(form.columns) == 7 and records - numbers - 5 in (0, 1)
    for page, own in zip(pages, found, strict=True):
        head = {line.id for line in page.lines if line.line_type == "printed"}
        assert not [line.words for line in own.lines if line.id in head and line.record]
        for upper, lower in pairwise(line for line in own.lines if line.record):
            left, right = max(upper.box()[0], lower.box()[0]), min(upper.box()[2], lower.box()[2])
            if (upper.record, upper.column) == (lower.record, lower.column) and right - left > 50:
                assert level(upper, (left + right) / 2) < level(lower, (left + right) / 2)


def test_a_table_across_two_pages_is_one_and_has_no_record_for_its_head():
    """Printed titles take up a fifth of these pages, and their days count up now and then."""
    pages = true_pages(real_corpus("hands") / "contracts")[:3]
    form = learned([sheet(page) for page in pages])
    assert len(form.counting) == 1
    for page in pages:
        found = arranged(sheet(page), form)
        texts = {" ".join(line.words): line for line in found.lines}
        assert texts["A LA CHAMBRE"].role == ASIDE and not found.continues
        assert len(records_of(found)) == 15
