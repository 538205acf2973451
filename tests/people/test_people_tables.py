"""people.csv, and how it follows corrections, regrouping, search and the workbook."""

import openpyxl
import pytest

import regesta
from helpers import read_csv
from regesta.base.errors import RegestaError
from regesta.store import edits
from sample_people import notary, wedding
from sample_store import by_id, edit, page, read_again, table


def people(out, *columns):
    return [
        " ".join(filter(None, row))
        for row in table(
            out, *(columns or ("record", "person", "given", "surname")), file="people.csv"
        )
    ]


def test_a_row_for_each_person_with_clean_fields(tmp_path):
    out = notary(tmp_path)
    assert (
        list(read_csv(out / "people.csv")[0])
        == (
            "page record person role surname given occupation place address date "
            "confidence checked source"
        ).split()
    )
    assert people(out, "page", "record", "person", "given", "surname", "occupation", "place") == [
        "p1 1 1 Jean Céleste Nicolle avocat Paris",
        "p1 1 2 Louis Tissot rentier",
        "p1 2 1 Anne Roux Versailles",
        "p1 3 1 Jean Petit boulanger",
        "p1 3 2 Marie Nicolle Rouen",
    ]
    assert all(
        text[0].isalnum() and text[-1].isalnum()
        for (text,) in table(out, "text", file="entities.csv")
    )


def test_classes_give_the_roles(tmp_path):
    assert people(wedding(tmp_path), "person", "role", "name", "surname", "location")[:5] == [
        "1 husband Pau Vila",
        "2 husbands_father Pere Vila",
        "3 husbands_mother Anna",
        "4 wife Maria Vic",
        "5 wifes_father Joan Roca",
    ]


def test_a_corrected_line_is_labelled_again_but_not_over_a_persons_label(tmp_path):
    out = notary(tmp_path)
    edit(out, "p1", lambda t: edits.relabel(by_id(t, "Parties3"), slice(2, 3), "ship"))
    edit(
        out,
        "p1",
        lambda t: edits.retype(by_id(t, "Parties3"), "par Anne Roux, à Pierre Gallois, tailleur"),
    )
    expected = [
        ["given", "Anne"],
        ["ship", "Roux"],
        ["given", "Pierre"],
        ["surname", "Gallois"],
        ["occupation", "tailleur"],
    ]

    def found():
        return [
            row[1:]
            for row in table(out, "record", "label", "text", file="entities.csv")
            if row[0] == "2" and row[1] != "date"
        ]

    assert found() == expected
    again = page(
        "p1",
        "Juin 1830",
        (1, {"Parties": "x"}),
        (1, {"Parties": "y"}),
        (2, {"Parties": "par Ane Ronx, àVersailles"}),
        (3, {"Parties": "z"}),
        folder=str(tmp_path / "scans"),
    )
    read_again(out, again)
    assert found() == expected


def test_a_regrouped_field_stays_with_its_person(tmp_path):
    out = notary(tmp_path)
    edit(out, "p1", lambda t: edits.regroup(t, by_id(t, "Parties2"), slice(1, 2), 2))
    edit(
        out, "p1", lambda t: edits.retype(by_id(t, "Parties2"), "à Pantin, à Louis Tissot, rentier")
    )
    assert people(out, "surname", "place")[:2] == ["Nicolle", "Tissot Pantin"]
    with pytest.raises(RegestaError, match="class first"):
        edit(out, "p1", lambda t: edits.regroup(t, by_id(t, "Parties2"), slice(0, 1), 2))


def test_search_finds_a_person_in_any_order(tmp_path):
    out = notary(tmp_path)
    # Entry 3 has a Jean and a Nicolle too, but they are two persons.
    (hit,) = regesta.search(out, "Jean Nicolle")
    assert (hit.record, hit.text) == (1, "Nicolle (par Jean")
    assert [hit.record for hit in regesta.search(out, "Tissot Louis")] == [1]
    assert [hit.record for hit in regesta.search(out, "Versailles", label="place")] == [2]


class Workbook:
    def __init__(self, out):
        self.folder, self.path = regesta.open_folder(out), out.parent / "register.xlsx"
        self.folder.export("xlsx", self.path)
        self.book = openpyxl.load_workbook(self.path)

    def set(self, sheet, row, **values):
        headers = [cell.value for cell in self.book[sheet][1]]
        for header, value in values.items():
            self.book[sheet].cell(row + 1, headers.index(header) + 1).value = value

    def keep_in_reverse(self, sheet, count):
        rows = [list(row) for row in self.book[sheet].iter_rows(min_row=2, values_only=True)]
        self.book[sheet].delete_rows(2, len(rows))
        for row in reversed(rows[:count]):
            self.book[sheet].append(row)

    def send(self):
        self.book.save(self.path)
        return self.folder.import_corrections(self.path)


def test_an_untouched_workbook_changes_nothing(tmp_path):
    result = Workbook(notary(tmp_path)).send()
    assert (result.changed_lines, result.failures, result.notes) == (0, (), ())


def test_edits_come_back_after_sorting_and_filtering(tmp_path):
    out = notary(tmp_path)
    book, before = Workbook(out), people(out)
    book.set(
        "records",
        1,
        Parties="Nicolle (par Jean Céleste), avoué à Paris, à Louis Tissot, rentier",
        Fee=13,
    )
    book.set("records", 2, Fee="7", confidence=0.1, iso_date="1830-06-30")
    book.set("people", 2, surname="Tessot")
    book.set("people", 3, place="Viroflay", occupation="lingère")
    book.set("people", 5, given="Marthe")
    book.keep_in_reverse("records", 2)
    book.keep_in_reverse("people", 5)
    result = book.send()
    assert len(result.notes) == 1 and "iso_date" in result.notes[0]
    assert table(out, "Parties", "Fee") == [
        ["Nicolle (par Jean Céleste), avoué à Paris, à Louis Tessot, rentier", "13"],
        ["par Anne Roux, à Viroflay", "7"],
        ["par Jean Petit, boulanger à Marthe Nicolle, à Rouen", ""],
    ]
    assert people(out, "surname", "occupation", "place")[:3] == [
        "Nicolle avoué Paris",
        "Tessot rentier",
        "Roux lingère Viroflay",
    ]
    assert book.send().changed_lines == 0
    book.folder.undo_import()
    assert people(out) == before


def test_a_workbook_merges_with_what_was_corrected_since(tmp_path):
    out = notary(tmp_path)
    book = Workbook(out)
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Parties3"), "par Aline Roux, àVersailles"))
    edit(out, "p1", lambda t: edits.join_record(t, 2))
    edit(out, "p1", lambda t: edits.split_record(t, by_id(t, "Parties2")))
    edit(out, "p1", lambda t: edits.split_record(t, by_id(t, "Parties3")))
    book.set("records", 2, Parties="par Anne Raux, àVersailles")
    book.send()
    assert table(out, "Parties")[2] == ["par Aline Raux, àVersailles"]


def test_a_name_that_moves_to_another_column_keeps_its_text(tmp_path):
    out = notary(tmp_path)
    book, text = Workbook(out), table(out, "text")
    book.set("people", 1, given="Jean", surname="Nicolle; Céleste", occupation=None)
    book.send()
    assert table(out, "given", "surname", "occupation", file="people.csv")[0] == [
        "Jean",
        "Nicolle; Céleste",
        "",
    ]
    assert table(out, "text") == text


def test_a_workbook_from_elsewhere_is_refused_by_name(tmp_path):
    book = Workbook(notary(tmp_path))
    del book.book["as exported"]
    (failure,) = book.send().failures
    assert "register.xlsx" in failure and "export a new workbook" in failure
