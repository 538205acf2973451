import pytest

from regesta.corpus.model import Line
from regesta.corpus.xml import rectangle
from regesta.score.layout import ScanCounts, match_lines


def line(left, right, y, text="abcd"):
    outline = rectangle(left, y - 35, right, y + 15)
    return Line("", text.split(), polygon=outline, baseline=[(left, y), (right, y)])


@pytest.mark.parametrize(
    ("found", "matches"),
    [
        ((0, 100, 119), 1),
        ((0, 100, 121), 0),
        ((0, 50, 100), 1),
        ((0, 49, 100), 0),
        ((0, 201, 100), 0),
    ],
)
def test_a_line_matches_within_two_fifths_of_its_height_and_half_the_joint_width(found, matches):
    assert len(match_lines([line(0, 100, 100)], [line(*found)])) == matches


def test_missed_lines_are_empty_and_surplus_ones_inserted():
    counts = ScanCounts()
    found = [line(0, 100, 100, "abxd"), line(0, 100, 105, "zz")]
    counts.add_lines([line(0, 100, 100), line(0, 100, 200)], found)
    assert (counts.figures()["line_f1"], counts.figures()["cer"]) == (50, 100 * (1 + 4 + 2) / 8)


def test_a_missed_record_does_not_shift_the_rest():
    true = [{"n": "1", "name": "Puig"}, {"n": "2", "name": "Vila"}, {"n": "3", "name": "Roca"}]
    counts = ScanCounts()
    counts.add_records(true, [{"n": "1", "name": "Puip"}, {"n": "3", "name": "Roca", "fee": "9"}])
    assert (counts.cells, counts.exact_cells, counts.cell_scores) == (7, 3, 3.75)
