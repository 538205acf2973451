"""Dates in the workbook, as another program reads them."""

from datetime import datetime

import openpyxl

from regesta.app.exchange import export
from sample_store import fill, page


def test_dates_sort_and_stay_as_written(tmp_path):
    written = ["3 mai 1912", "12 juillet 1830", "mars 1901", "illisible"]
    rows = ((n, {"No": str(n), "Act": text, "Fee": "4.10"}) for n, text in enumerate(written, 1))
    export(fill(tmp_path / "out", [page("p1", *rows)]), "xlsx", tmp_path / "book.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "book.xlsx")["records"]
    columns = {header: list(cells) for header, *cells in sheet.iter_cols(values_only=True)}
    assert columns["Act"] == written and columns["Fee (number)"] == [4.1] * 4
    assert columns["Act (number)"] == columns["iso_date (number)"]
    assert columns["Act (number)"] == [19120503, 18300712, 19010300, None]
    assert columns["Act (date)"] == [datetime(1912, 5, 3), None, None, None]
