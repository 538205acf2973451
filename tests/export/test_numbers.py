from decimal import Decimal

import pytest

from regesta.export.numbers import number_of


@pytest.mark.parametrize(
    ("text", "number"),
    [("429.", 429), ("4.40", "4.4"), ("4f40", "4.4"), ("1.200", 1200), ("1 200,5", "1200.5")],
)
def test_amounts_as_clerks_write_them(text, number):
    assert number_of(text) == Decimal(number)


@pytest.mark.parametrize("text", ["", "12 7", "3 Juin", "1.2.3", "50c", ".50", '",50', "²", "12/3"])
def test_what_is_not_one_number_stays_text(text):
    assert number_of(text) is None
