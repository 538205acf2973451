import numpy as np
import pytest

from regesta.corpus.model import Line
from regesta.legacy.numbering import with_numbers
from regesta.legacy.rows import Row
from regesta.table.placed import Placed


def rows(*written):
    """Each is `number|day|text`."""
    for row in written:
        cells = enumerate(row.split("|"))
        lines = [Placed(Line("", t.split()), 0, 1, np.zeros(2), column=c) for c, t in cells if t]
        yield Row(lines[-1], lines)


@pytest.mark.parametrize(
    ("written", "guessed", "begins"),
    [
        (["511|30|Lebaudy", "511 bis|30|Delestre"], "10", "11"),
        (["|506-26|Herville", "||pension", "507|26|Lesecq"], "001", "101"),
        (["25|26|Herville", "|26|pension"], "10", "10"),
        (["465|9|Darras", "||900 francs", "466|9|Pierrot"], "111", "101"),
        (["465|9|Darras", "||Roux", "467|9|Pierrot"], "111", "111"),
        (["465|9|Darras", "|9|Roux", "466|9|Pierrot"], "111", "111"),
        (["465||Darras", "|9|Roux", "466|9|Pierrot"], "111", "101"),
        (["465|9|Darras", "|9|Roux", "466||Pierrot"], "111", "110"),
        (["465||Darras", "||Roux"], "11", "11"),  # a list of numbers and names alone
        (["465|9|Darras", "466||francs", "|9|Roux"], "111", "110"),
    ],
)
def test_the_count_mends_the_guess(written, guessed, begins):
    found = with_numbers(list(rows(*written)), [flag == "1" for flag in guessed], 0)
    assert found == [flag == "1" for flag in begins]
