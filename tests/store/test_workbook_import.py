"""Workbooks as people leave them, and returned pages under other names."""

import shutil
import unicodedata

import openpyxl
import pytest

import regesta as api
from sample_store import fill, filled, page, table


@pytest.fixture
def edited(tmp_path):
    """Imports a workbook in which the cells `records[row][header]` were changed."""
    folder, path = api.open_folder(filled(tmp_path)), tmp_path / "register.xlsx"
    folder.export("xlsx", path)

    def edited(changes, **options):
        sheet = (book := openpyxl.load_workbook(path))["records"]
        columns = {cell.value: cell.column for cell in sheet[1]}
        for (row, header), value in changes.items():
            sheet.cell(row + 1, columns[header]).value = value
        book.save(path)
        return folder.import_corrections(path, **options).notes

    return edited


def test_headers_may_change_case_and_a_renamed_one_is_named(tmp_path, edited):
    changes = {(0, "page"): "PAGE", (0, "Act"): "act", (0, "Fee"): "Droits", (1, "Act"): "Bail"}
    (note,) = edited(changes)
    assert "no column Fee" in note and table(tmp_path / "out", "Act")[0] == ["Bail"]


def test_a_cell_and_its_rows_text_are_both_taken(tmp_path, edited):
    edited({(2, "Act"): "Bail", (2, "text"): '2 " par Anna Roux 7'})
    assert table(tmp_path / "out", "Act", "Parties")[1] == ["Bail", "par Anna Roux"]


def test_a_cleared_column_and_a_formulas_error_are_not_taken_unasked(tmp_path, edited):
    before = table(tmp_path / "out", "Fee", "Act")
    notes = edited({(row, "Fee"): None for row in range(1, 6)} | {(1, "Act"): "#N/A"})
    assert "#N/A" in notes[0] and "empty 5 cells of Fee" in notes[1]
    assert table(tmp_path / "out", "Fee", "Act") == before
    edited({}, confirm=True)
    assert table(tmp_path / "out", "Fee") == [[""]] * 5


def test_a_copied_row_does_not_replace_its_original(tmp_path, edited):
    before = table(tmp_path / "out", "Act")
    first = openpyxl.load_workbook(tmp_path / "register.xlsx")["records"]
    copy = {(6, header.value): cell.value for header, cell in zip(first[1], first[2], strict=True)}
    (note,) = edited(copy | {(6, "Act"): "Donation"})
    assert "an added row" in note and table(tmp_path / "out", "Act") == before


def test_a_later_workbook_can_repeat_an_earlier_ones_change(tmp_path, edited):
    (first,) = table(tmp_path / "out", "Act")[0]
    for text in ("Bail", first, "Bail"):
        api.open_folder(tmp_path / "out").export("xlsx", tmp_path / "register.xlsx")
        edited({(1, "Act"): text})
        assert table(tmp_path / "out", "Act")[0] == [text]


def test_a_returned_page_is_found_with_its_accents_joined(tmp_path):
    name = unicodedata.normalize("NFD", "décès")
    out = fill(tmp_path / "out", [page(name, (1, {"Act": "Vente"}), folder=tmp_path)], drawn=True)
    text = unicodedata.normalize("NFC", (out / f"page/{name}.xml").read_text("utf-8"))
    (tmp_path / "back").mkdir()
    (tmp_path / "back/décès.xml").write_text(text.replace("Vente", "Bail"), "utf-8")
    shutil.make_archive(tmp_path / "back", "zip", tmp_path / "back")
    api.open_folder(out).import_corrections(tmp_path / "back.zip")
    assert table(out, "Act") == [["Bail"]]
