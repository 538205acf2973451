"""Rows that reach across to a table's right page, and on over a blank leaf."""

import random
from dataclasses import replace

import pytest

from regesta.app.facing_pages import join_facing_pages, note_pages_to_read
from regesta.corpus.drawn import read_drawn, write_drawn
from regesta.corpus.xml import rectangle
from regesta.page.geometry import on_scans
from regesta.store import edits, removal, views
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from sample_store import SIZE, by_id, edit, fill, page, read_again, register, table

TRADES = ["smith", "", "cook", "", "", "maid", "monk", "baker"]


def left(name, first, numbered=True):
    rows = [
        (n, {"No": f"{n}" if numbered else "vu", "Act": f"Name{n} Jean", "Fee": "12"})
        for n in range(first, first + len(TRADES))
    ]
    made = page(name, (0, {"No": "No", "Act": "Family name", "Fee": "Age now"}), *rows)
    for line in made.lines[:3]:
        line.role, line.column = "aside", ""
    made.renumber()
    return made


def right(name, drop=0.0, head=True):
    """Sparse, read as one record, and lower on its scan by a share of the height."""
    rows = [(1, {"Parties": f"{trade} of Lyon town"} if trade else {}) for trade in TRADES]
    made = page(name, (1, {"Parties": "Trade or business", "Fee": "Notes"} if head else {}), *rows)
    for line in made.lines[: 2 * head]:
        line.role, line.column, line.record = "aside", "", 0
    made = on_scans(made, [replace(made.scans[0], placement=(1, 0, 0, 0.02, 1, drop))])
    made.scans[0].columns = [
        (f"column_{n}", rectangle(start, 0, end, SIZE[1]))
        for n, (start, end) in enumerate([(300, 880), (880, 1000)], 1)
    ]
    return made


def join(out, *pages):
    with open_store(out) as store:
        note_pages_to_read(store, [made.scans[0].page for made in pages])
        join_facing_pages(store)
        views.write_views(store)
    return out


def joined(folder, *pages):
    return join(fill(folder / "out", pages), *pages)


def trades(out):
    return [cell.split(" ")[0] for (cell,) in table(out, "right_1")]


@pytest.mark.parametrize("numbered", [True, False])
def test_rows_are_joined_though_a_scan_is_off_by_most_of_a_row(tmp_path, numbered):
    pages = left("p1", 1, numbered), right("p2", 0.04), left("p3", 9, numbered), right("p4", -0.05)
    out = joined(tmp_path, *pages)
    assert trades(out) == TRADES * 2
    assert table(out, "page") == [["p1"]] * 8 + [["p3"]] * 8


def test_a_volume_may_begin_with_a_right_page(tmp_path):
    out = joined(tmp_path, right("p0"), left("p1", 1), right("p2"))
    assert trades(out) == ["", *TRADES]


def test_the_next_page_of_a_table_and_the_next_table_stay_apart(tmp_path):
    pages = left("p1", 1), left("p2", 9), right("p3"), right("p4")
    out = joined(tmp_path, *pages)
    assert table(out, "page") == [["p1"]] * 8 + [["p2"]] * 8 + [["p3"], ["p4"]]
    assert table(out, "warning", file="pages.csv") == [[""]] * 4


def test_rows_that_fit_as_well_one_off_stay_apart_with_a_warning(tmp_path):
    out = joined(tmp_path, left("p1", 1), right("p2", -0.045, head=False))
    assert table(out, "page")[-1] == ["p2"]
    assert "may be the right half" in table(out, "warning", file="pages.csv")[1][0]


def test_a_correction_on_the_right_outlasts_a_new_reading_and_teaches_no_form(tmp_path):
    out = joined(tmp_path, left("p1", 1), right("p2", 0.03))
    edit(out, "p2", lambda transcript: edits.retype(by_id(transcript, "Parties3"), "miller"))
    wanted = [*TRADES[:2], "miller", *TRADES[3:]]
    assert trades(out) == wanted
    read_again(out, again := right("p2", 0.03))
    assert trades(join(out, again)) == wanted
    (half,) = checked_corpus(out).pages
    write_drawn(tmp_path, [half])
    assert half.lines[0].words == ["miller"] and read_drawn(tmp_path) == []


@pytest.mark.parametrize("seed", range(3))
def test_no_word_is_lost_or_doubled_by_edits_and_removals(tmp_path, seed):
    dice = random.Random(seed)
    out = joined(tmp_path, left("p1", 1), right("p2"), left("p3", 9), right("p4"))

    def change(transcript):
        line = dice.choice([line for line in transcript.lines if not line.role])
        match dice.randrange(3):
            case 0:
                edits.join_record(transcript, dice.choice([1, line.record]))
            case 1:
                edits.retype(line, f"word{dice.random()}")
            case 2:
                edits.set_aside(transcript, line.record)

    for step in range(8):
        edit(out, dice.choice(["p1", "p2", "p4"] if step > 5 else ["p2", "p3", "p4"]), change)
        with open_store(out) as store:
            if step == 5:
                removal.remove(store, [store.page_named("p3")])
                views.write_views(store)
            pages = [store.transcript(stored.id) for stored in store.pages()]
        written = [n.text for made in pages for n in made.lines if not n.role]
        shown = [text for (text,) in table(out, "text")]
        assert sorted(" ".join(shown).split()) == sorted(" ".join(written).split())


def test_an_entry_runs_on_over_a_blank_leaf_until_that_is_written_on(tmp_path):
    first, last = register()
    out = fill(tmp_path / "out", [first, page("p1a"), page("p1b"), last])
    assert table(out, "No", "Parties")[2] == ["3", "par Louis de Lisle marchand"]
    read_again(out, page("p1b", "Table des noms"))
    assert table(out, "No", "Parties")[2:4] == [["3", "par Louis de"], ["", "Lisle marchand"]]
