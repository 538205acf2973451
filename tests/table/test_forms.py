"""Forms are learned from generated pages and judged by what the generator wrote where."""

import itertools
from dataclasses import replace

import cv2
import numpy as np
import pytest

from helpers import real_corpus
from regesta.corpus.model import ASIDE, Line
from regesta.corpus.xml import rectangle
from regesta.image.pages import read_page
from regesta.layout.ink import outlined
from regesta.table.columns import _TABLE_COST, _fit_at_scale
from regesta.table.form import Arrangement, Form
from regesta.table.fragments import joined_by_leaders, joined_in_cells
from regesta.table.frame import Frame
from regesta.table.learning import arrange_page, learn_form
from regesta.table.overruns import parted
from sample_register import true_pages, without_types

NAMES = [f"Col_{number}" for number in range(1, 6)]


def frame(page, lines=None):
    scan, size = read_page(page)
    return Frame(scan, [replace(line) for line in lines or page.lines], size)


@pytest.fixture(scope="module")
def pages(ruled):
    return true_pages(ruled)


@pytest.fixture(scope="module")
def form(pages):
    return learn_form([frame(page) for page in pages[:3]])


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
    form.write(tmp_path / "form.json")
    bare = frame(pages[3], without_types(pages[3].lines))
    check(arrange_page(Form.read(tmp_path / "form.json"), bare), pages[3], NAMES)


@pytest.mark.parametrize("names", [(), ("no", "day", "act", "parties", "fee")])
def test_without_types_the_same_columns_are_found(pages, names):
    learned = learn_form([frame(page, without_types(page.lines)) for page in pages[:3]], names)
    assert learned.names == list(names or (f"column_{n}" for n in range(1, 6)))
    bare = frame(pages[3], without_types(pages[3].lines))
    check(arrange_page(learned, bare), pages[3], learned.names)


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
    found = arrange_page(form, Frame(small, lines, small.shape[::-1]))
    assert [name for name, _ in found.columns] == NAMES * 2
    assert all(line.column == line.id for line in found.lines if line.id in NAMES)


def test_a_record_without_its_number_at_the_top_goes_on_from_the_page_before(form, pages):
    lines = without_types(pages[3].lines)
    assert not arrange_page(form, frame(pages[3], lines)).continues
    top = min(line.baseline[0][1] for line in pages[3].lines if line.region_type == "Col_1")
    kept = [
        bare
        for bare, line in zip(lines, pages[3].lines, strict=True)
        if line.region_type not in NAMES[:3] or abs(line.baseline[0][1] - top) > 40
    ]
    assert arrange_page(form, frame(pages[3], kept)).continues


def test_the_fit_of_columns_is_the_best_of_all():
    random = np.random.default_rng(0)
    widths, spreads = np.array([5.0, 4.0]), np.array([2.0, 1.5])
    for _ in range(10):
        edges, gains = random.normal(size=(3, 16)), random.normal(size=(2, 16)).cumsum(axis=1)

        def score(xs, edges=edges, gains=gains):
            inside = sum(gains[k, xs[k + 1]] - gains[k, xs[k]] for k in (0, 1))
            stretch = (((np.diff(xs) - widths) / spreads) ** 2).sum() / 2
            return edges[range(3), xs].sum() + inside - stretch - _TABLE_COST

        allowed = [xs for xs in itertools.combinations(range(16), 3) if all(np.diff(xs) >= (3, 2))]
        best = max(allowed, key=score)
        assert _fit_at_scale(widths, spreads, edges, gains) == (
            pytest.approx(score(best)),
            [list(best)],
        )


def found_line(left, right, y, text):
    line = outlined(text, np.array([(left, y), (right, y)], float), 44, (2000, 2000))
    return replace(line, words=text.split())


def test_a_line_over_a_rule_is_cut_and_the_pieces_of_a_cell_are_joined(form, pages):
    whole = frame(pages[3])
    (block,) = form.blocks(whole)
    x = [whole.on_scan(edge, 8)[0] for edge in block.edges]
    y = 8 * whole.unit
    (line,) = whole.place([found_line(x[0] + 10, x[2] - 10, y, "438 12")])
    rule = (x[1] - x[0] - 10) / (x[2] - x[0] - 20)
    spans = [("438", 0, rule - 0.05), ("12", rule + 0.05, 1)]
    parts = parted(line, spans, block.edges, form.columns)
    assert [part.words for part in parts] == [["438"], ["12"]]
    assert parts[0].box()[2] < x[1] < parts[1].box()[0]
    pieces = whole.place([found_line(a, a + 40, y, "1") for a in (x[3], x[4] + 10, x[4] + 60)])
    for piece, column in zip(pieces, (3, 4, 4), strict=True):
        piece.column = column
    assert [line.box()[2] - line.box()[0] for line in joined_in_cells(pieces)] == [40, 90]


@pytest.mark.parametrize(("day", "count"), [("12 .....", 4), ("12", 8)])
def test_leader_dots_make_one_line_of_an_entry(pages, day, count):
    cells = [(100, 200, day), (210, 500, "Vente")]
    lines = [found_line(a, b, y, text) for y in range(100, 300, 50) for a, b, text in cells]
    assert len(joined_by_leaders(frame(pages[0], lines).lines)) == count


def prose_page(regions):
    """Paragraphs of three lines, set apart by a gap. Each is a region if `regions`."""
    lines = []
    for paragraph, row in itertools.product(range(6), range(3)):
        y, right = 100 + 190 * paragraph + 50 * row, 500 if row == 2 else 900
        text = "dit dia rebere de Joan" if row else "Dilluns a 3 rebere de"
        line = Line(f"{paragraph}", text.split(), None, rectangle(100, y - 35, right, y + 15))
        lines.append(
            replace(line, baseline=[(100, y), (right, y)], region=f"r{paragraph * regions}")
        )
    return Frame(np.full((1300, 1000), 230, np.uint8), lines, (1000, 1300))


def test_regions_teach_where_a_record_of_running_text_begins():
    learned = learn_form([prose_page(True) for _ in range(3)])
    found = arrange_page(replace(learned, by_regions=False), prose_page(False))
    assert not learned.columns and not found.continues
    assert all(int(line.record) == int(line.id) + 1 for line in found.lines)


def test_riant_has_its_columns_and_records_without_any_type():
    pages = true_pages(real_corpus("repertoires") / "riant")[:8]
    frames = [frame(page, without_types(page.lines)) for page in pages]
    learned = learn_form(frames)
    found = [arrange_page(learned, frame(page, without_types(page.lines))) for page in pages]
    records = sum(len({n.record for n in a.lines} - {""}) - a.continues for a in found)
    numbers = sum(line.region_type == "Col_1" for page in pages for line in page.lines)
    # Three entries have no number in that column, and the first page opens with a preamble.
    assert len(learned.columns) == 7 and abs(records - numbers - 3) <= 1


def test_a_table_across_two_pages_has_no_column_for_its_gutter_and_no_record_for_its_head():
    """Printed titles take up a fifth of these pages, and their days count up now and then."""
    pages = true_pages(real_corpus("hands") / "contracts")[:3]
    form = learn_form([frame(page) for page in pages])
    assert len(form.counting) == 1
    for page in pages:
        found = arrange_page(form, frame(page))
        texts = {" ".join(line.words): line for line in found.lines}
        assert texts["A LA CHAMBRE"].role == ASIDE and not found.continues
        assert len({line.record for line in found.lines if not line.role}) == 15
    assert min(column.width for column in form.columns[:-1]) > 0.03


def test_prose_with_a_few_indented_lines_is_one_record_and_a_list_is_not():
    def records(texts):
        indents = [300 if number % 4 == 3 else 60 for number in range(len(texts))]
        lines = [
            replace(outlined(f"l{n}", np.array([[x, y], [900, y]]), 40, (900, 1000)), words=[text])
            for n, (x, y, text) in enumerate(zip(indents, range(60, 900, 40), texts, strict=False))
        ]
        page = Frame(np.full((900, 1000), 230, np.uint8), lines, (1000, 900))
        return len({line.record for line in arrange_page(learn_form([page]), page).lines})

    assert records("Je donne tous mes biens à ma femme et à mes fils".split()) == 1
    assert records("Vente dud. Bail suite dud. dud. Don suite Vente dud. Bail suite".split()) == 9


def test_entries_that_lost_their_numbers_still_begin_records(form, pages):
    kept = [line for line in pages[3].lines if line.region_type != "Col_1"]
    found = arrange_page(form, frame(pages[3], without_types(kept)))
    records = {line.record for line in found.lines if line.record}
    assert len(records) == len(pages[3].lines) - len(kept) > 3


def test_a_note_above_the_first_entry_joins_no_record(form, pages):
    first = min(line.baseline[0][1] for line in pages[3].lines if line.region_type == "Col_1")
    x = next(line for line in pages[3].lines if line.region_type == "Col_5").baseline[0][0]
    baseline = np.array([(x, first - 32), (x + 50, first - 32)])
    note = outlined("note", baseline, 30, (5000, 5000))
    note.words = ["Second", "leaf"]
    cells = [line for line in pages[3].lines if line.region_type in NAMES]
    found = arrange_page(form, frame(pages[3], [*without_types(cells), note]))
    assert [line.id for line in found.lines if line.role == ASIDE] == ["note"]
    assert not found.continues


@pytest.mark.parametrize(("number", "is_record"), [("d.5", False), ("430", True)])
def test_a_sign_or_two_make_a_record_only_if_they_count(number, is_record):
    cells = [("1", "429"), ("1", "Dumond"), ("2", number), ("3", "431"), ("3", "Bravard")]
    lines = [
        Line(text, [text], record=record, column="name" if text.isalpha() else "no")
        for record, text in cells
    ]
    Arrangement(lines, False, []).set_specks_aside("no")
    assert [bool(line.record) for line in lines] == [True, True, is_record, True, True]


def test_a_head_that_was_never_transcribed_reaches_down_to_its_rule():
    page = true_pages(real_corpus("hands") / "contracts")[2]
    form = replace(learn_form([frame(page)]), printed=())
    found = arrange_page(form, frame(page, [n for n in page.lines if "ORDRE" not in str(n.words)]))
    assert next(n for n in found.lines if n.words == ["A", "LA", "CHAMBRE"]).role == ASIDE


def test_a_leafs_number_does_not_hide_the_printed_head(pages):
    def uncounted(page):
        """Its numbers no longer count, and a leaf's number stands over its head."""
        lines = without_types(page.lines)
        for bare, line in zip(lines, page.lines, strict=True):
            bare.words = {"Col_1": ["7"], "header": ["Parties"]}.get(line.region_type, bare.words)
        x, y = [line for line in page.lines if line.region_type == "header"][-1].baseline[0]
        leaf = outlined("leaf", np.array([(x, y - 40), (x + 25, y - 40)]), 30, (5000, 5000))
        leaf.words = ["39"]
        return frame(page, [*lines, leaf])

    form = learn_form([uncounted(page) for page in pages[:3]])
    assert not form.counting and form.printed
