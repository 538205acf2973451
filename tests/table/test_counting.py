import pytest
from rapidfuzz.distance import Levenshtein

from regesta.table.counting import count_up, counts_up, follows


def mended(texts, certainty):
    """Each letter that differs from the reading costs `certainty`."""
    return count_up(texts, lambda i, text: -certainty * Levenshtein.distance(text, texts[i]))


@pytest.mark.parametrize(
    ("read", "wanted"),
    [
        ("438 489 440 441", "438 439 440 441"),
        ("138. 439. 440.", "438. 439. 440."),
        ("98 99 l00 101", "98 99 100 101"),
        ("11 12 14 15 16", "11 12 14 15 16"),
        ("11 12 12bis 13", "11 12 12bis 13"),
    ],
)
def test_a_doubtful_number_follows_its_neighbours_and_a_gap_stays(read, wanted):
    assert mended(read.split(), 4) == wanted.split()


def test_a_clear_number_stays_and_a_missing_one_is_not_invented():
    assert mended(["5", "9", "7", "8"], 30) == ["5", "9", "7", "8"]
    assert mended(["15", "", "11", "18"], 4) == ["15", "", "17", "18"]


def test_a_long_number_follows_despite_one_misread_digit():
    assert [n for n in range(1000) if follows(24, n)] == [25]
    assert {n for n in range(1000) if follows(522, n)} == {
        *range(123, 1000, 100),
        *range(503, 600, 10),
    }


@pytest.mark.parametrize(
    ("column", "counts"),
    [("N°12 13 14. 15bis 16", True), ("12 13 44 15 16 17", True), ('3 " " 4 " " " 5 " 6', False)],
)
def test_entry_numbers_count_up_and_days_do_not(column, counts):
    assert counts_up([column.split()]) == counts
