"""What a person stated, under readings that find more, less or other things."""

import json

import pytest

import regesta as api
from helpers import read_csv
from regesta.app.review import DrawnLines
from regesta.page.succession import mark_broken_words
from regesta.page.transcript import TableForm
from regesta.review.server import create_app
from regesta.store import edits
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from sample_store import by_id, edit, fill, line, page, read_again, table

FIRST = {"No": "1", "Act": "Vente", "Parties": "par Jean", "Fee": "12"}
SECOND = {"No": "2", "Act": "Bail", "Parties": "par Anne", "Fee": "7"}


def without(cells, *columns):
    return {column: text for column, text in cells.items() if column not in columns}


def two_records(first=FIRST, second=SECOND, between=None, name="p"):
    return page(name, (1, first), between or (1, {}), (2, second))


def post(out, do, **details):
    client = create_app(out, "t", DrawnLines(out), lambda: None).test_client()
    revision = client.get("/api/pages/1?token=t").json["revision"]
    change = {"page": 1, "revision": revision, "do": do} | details
    return client.post("/api/edit?token=t", json={"changes": [change]}).json["pages"][0]


def offers(out, name="p"):
    listed = json.loads((out / f"words/{name}.json").read_text())["offered"]
    return {" ".join(word["text"] for word in n["words"]): n["id"] for n in listed}


@pytest.mark.parametrize("fate", ["missed", "an aside", "in the next row", "a row of its own"])
def test_a_corrected_fee_stays_in_its_record(tmp_path, fate):
    out = fill(tmp_path, [two_records()])
    edit(out, "p", lambda t: edits.retype(by_id(t, "Fee0"), "13"))
    reading = two_records()
    fee = by_id(reading, "Fee0")
    fee.record = {"in the next row": 2, "a row of its own": 3}.get(fate, 0)
    fee.role = "aside" if fate == "an aside" else ""
    if fate == "missed":
        reading.lines.remove(fee)
    read_again(out, reading)
    assert table(out, "No", "Fee", "checked") == [["1", "13", "partly"], ["2", "7", ""]]


def test_a_corrected_line_that_is_missed_stays_below_one_that_is_found(tmp_path):
    third = (1, {"Parties": "third"})
    out = fill(tmp_path, [page("p", (1, {"No": "1"}), (1, {"Parties": "second"}), third)])
    edit(out, "p", lambda t: edits.retype(t.lines[1], "Second"))
    read_again(out, page("p", (1, {"No": "1", "Parties": "first"}), (1, {}), third))
    assert table(out, "Parties") == [["first Second third"]]


def test_a_record_that_loses_its_unchecked_lines_does_not_become_checked(tmp_path):
    out = fill(tmp_path, [two_records()])
    edit(out, "p", lambda t: edits.retype(by_id(t, "Fee0"), "13"))
    read_again(out, two_records({"Fee": "12"}))
    assert table(out, "No", "Fee", "checked")[0] == ["1", "13", "partly"]


@pytest.mark.parametrize(("found", "offered"), [("438", []), ("488", ["488"])])
def test_a_typed_cell_is_not_doubled(tmp_path, found, offered):
    out = fill(tmp_path, [two_records(without(FIRST, "No"))])
    edit(out, "p", lambda t: edits.fill_cell(t, 1, "No", "", "438"))
    read_again(out, two_records(FIRST | {"No": found}))
    assert table(out, "No", "Act") == [["438", "Vente"], ["2", "Bail"]]
    assert list(offers(out)) == offered


def test_a_typed_field_is_not_doubled(tmp_path):
    out = fill(tmp_path, [two_records()])
    edit(out, "p", lambda t: edits.fill_cell(t, 1, "", "name", "Jean"))
    read_again(out, two_records(FIRST | {"Parties": "par Jean/name"}))
    assert table(out, "name") == [["Jean"], [""]]


@pytest.mark.parametrize("record", [1, 3])
def test_new_ink_in_a_checked_record_is_offered(tmp_path, record):
    """Whether the model puts it in that record, or makes one of it."""
    out = fill(tmp_path, [two_records(without(FIRST, "Fee", "Act"))])
    edit(out, "p", lambda t: edits.check(edits.record_of(t, 1)))
    before, reading = table(out, "text", "checked"), two_records()
    by_id(reading, "Fee0").record = by_id(reading, "Act0").record = record
    read_again(out, reading)
    assert table(out, "text", "checked") == before and offers(out).keys() == {"Vente", "12"}
    assert "wait in review: 2" in read_csv(out / "pages.csv")[0]["warning"]
    assert [n.words for n in checked_corpus(out).pages[0].lines] == [["1"], ["par", "Jean"]]
    post(out, "offer", id=offers(out)["12"], accept=True)
    assert not post(out, "offer", id=offers(out)["Vente"], accept=False)["offered"]
    read_again(out, reading)
    assert table(out, "Act", "Fee", "checked")[0] == ["", "12", "partly"] and not offers(out)


def test_an_entry_that_was_missed_between_checked_ones_is_a_new_row(tmp_path):
    out = fill(tmp_path, [two_records()])
    edit(out, "p", lambda t: edits.check(t.lines))
    read_again(out, two_records(between=(3, {"No": "1b", "Act": "Don"})))
    assert table(out, "No", "checked") == [["1", "yes"], ["1b", ""], ["2", "yes"]]


@pytest.mark.parametrize("was", ["unseen", "an aside", "a record"])
def test_the_next_pages_head_does_not_join_a_checked_record(tmp_path, was):
    second = page("q", (1, {"Fee": "Enregistrement"} if was != "unseen" else {}), (2, SECOND))
    if was == "an aside":
        second.lines[0].role, second.lines[0].record = "aside", 0
    out = fill(tmp_path, [two_records(), second])
    edit(out, "p", lambda t: edits.check_page(t, True))
    before = table(out, "Fee", "checked")
    read_again(out, page("q", (1, {"Fee": "Enregistrement"}), (2, SECOND), continues=True))
    assert table(out, "Fee", "checked") == before
    assert list(offers(out, "q")) == ["Enregistrement"] * (was == "unseen")


def test_a_checked_record_over_a_page_break_stays_whole(tmp_path):
    rest = (1, {"Parties": "de Lisle"})
    out = fill(tmp_path, [two_records(), page("q", (1, {}), rest, continues=True)])
    edit(out, "p", lambda t: edits.check(edits.record_of(t, 2)))
    edit(out, "q", lambda t: edits.check(t.lines))
    before = table(out, "Parties", "checked")
    read_again(out, page("q", (1, {"Act": "Nature"}), (2, rest[1])))
    read_again(out, page("p", (1, FIRST), (1, {}), (2, SECOND), (2, {}), (3, {"Fee": "Total"})))
    assert table(out, "Parties", "checked") == before
    assert before[1] == ["par Anne de Lisle", "yes"] and list(offers(out)) == ["Total"]


def test_corrections_follow_a_reading_that_groups_prose_anew(tmp_path):
    def prose(*records):
        return page("p", *((n, {"": f"line{row}"}) for row, n in enumerate(records)))

    out = fill(tmp_path, [prose(1, 1, 1, 1, 2, 2)], TableForm())
    edit(out, "p", lambda t: edits.retype(t.lines[3], "mended"))
    read_again(out, prose(1, 1, 1, 2, 2, 2))
    assert table(out, "text") == [["line0 line1 line2"], ["mended line4 line5"]]


def test_lines_keep_their_ids(tmp_path):
    out = fill(tmp_path, [two_records(without(FIRST, "No"))])
    before, reading = table(out, "line_id", "text", file="lines.csv"), two_records()
    for read, other in zip(reading.lines, reading.lines[1:], strict=False):
        read.id = other.id
    read_again(out, reading)
    new, *known = table(out, "line_id", "text", file="lines.csv")
    assert known == before and new[0] not in dict(before)


def test_columns_whose_names_were_swapped_after_training_keep_their_cells(tmp_path):
    out = fill(tmp_path, [two_records(), two_records(name="q")])
    edit(out, "p", lambda t: edits.check_page(t, True))
    trained = {"Act": "fee", "Fee": "date"}
    for key, name in (*trained.items(), ("Act", "x"), ("Fee", "fee"), ("Act", "date")):
        with open_store(out) as store, store.writing():
            store.name_column(key, name)
    for names in (trained, {"Act": "date", "Fee": "fee"}, {}):
        read_again(out, two_records(name="q").with_columns(names))
        assert table(out, "date", "fee") == [["Vente", "12"], ["Bail", "7"]] * 2


def test_a_model_with_other_headers_takes_the_corrections_into_its_columns(tmp_path):
    out = fill(tmp_path, [two_records()])
    edit(out, "p", lambda t: edits.check(edits.record_of(t, 1)))
    with open_store(out) as store, store.writing():
        store.name_column("Fee", "Droits")
    read_again(out, two_records().with_columns({"Act": "Col_2", "Fee": "Col_4"}))
    assert table(out, "Col_2", "Droits") == [["Vente", "12"], ["Bail", "7"]]


def test_a_doubt_warns_and_a_title_is_offered(tmp_path):
    pages = [two_records(name=name).with_columns({"Fee": "column_4"}) for name in "pq"]
    pages[0].lines[0].words[0].confidence = 0.1
    pages[1].scans[0].doubt = "Its entries are hard to tell apart."
    pages[1].scans[0].titles = {"column_4": "Droits", "Act": "Nature"}
    out = fill(tmp_path, pages, TableForm(("No", "Act", "Parties", "column_4")))
    assert table(out, "warning", file="pages.csv") == [[""], ["Its entries are hard to tell apart"]]
    assert table(out, "Act", "column_4")[0] == ["Vente", "12"]
    assert api.open_folder(out).titles() == {"column_4": "Droits", "Act": "Nature"}
    state = create_app(out, "t", None, None).test_client().get("/api/state?token=t").json
    assert state["suggested"][0]["name"] == "q" and state["columns"][1]["title"] == "Nature"


def test_a_word_that_ends_in_a_break_sign_is_joined_whatever_the_model_says(tmp_path):
    reading = page("p", (1, {"Parties": "de Vila¬/place"}), (1, {"Parties": "franca/place et 3-"}))
    reading.lines.append(line("p", 2, "Parties", "Roca", 1))
    reading.lines[0].words[-1].broken = False
    mark_broken_words(reading)
    out = fill(tmp_path, [reading])
    assert table(out, "place") == [["Vilafranca"]] and api.search(out, "Vilafranca")[0].score > 0.9
    assert api.search(out, "Roca")[0].text == "Roca"
