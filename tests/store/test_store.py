"""Corrections against new readings, the search index, and folders of release 1."""

import os
import random
import shutil
import sqlite3

import pytest

import regesta as api
from frozen_release import EDITED_WORD
from helpers import regesta
from regesta.app.folder import stored_pages
from regesta.store import edits, history, listing, views
from regesta.store.index import folded
from regesta.store.opening import open_store
from regesta.store.origin import Origin
from regesta.store.search import entry_hits
from regesta.store.store import Conflict
from sample_store import by_id, edit, fill, filled, line, page, read_again, register, table_rows


def shouted(transcript):
    """As another model would read it: other words, ids and shapes."""
    for index, read in enumerate(transcript.lines):
        read.id = f"new{index}"
        read.baseline = [(x + 3, y + 2) for x, y in read.baseline]
        for word in read.words:
            word.text = word.text.upper()
    return transcript


def test_a_new_reading_replaces_all_but_what_a_person_did(tmp_path):
    out = filled(tmp_path)

    def work(transcript):
        edits.retype(by_id(transcript, "Parties1"), "par Jean Moreau de Vila¬")
        edits.delete_line(transcript, by_id(transcript, "Fee2"))
        edits.check(edits.record_of(transcript, 2))
        edits.add_line(transcript, line("p1", 5, "Parties", "drawn"))

    edit(out, "p1", work)
    with open_store(out) as store:
        assert store.reading(1).lines[3].text == "par Jean Morel de Vila¬"
        before = store.value("SELECT content FROM corrections")
    rows = read_again(out, shouted(register()[0]))
    assert [[row[n] for n in ("Act", "Parties", "Fee", "checked")] for row in rows[:3]] == [
        ["VENTE", "par Jean Moreau de Vila¬ FRANCA", "", "partly"],
        ['"', "par Anne Roux", "7", "yes"],
        ["BAIL", "PAR LOUIS DE drawn Lisle marchand", "4", ""],
    ]
    assert rows[0]["surname"] == "Moreau" and not api.search(out, "Morel")
    with open_store(out) as store:
        assert store.value("SELECT content FROM corrections") == before


def test_split_and_joined_records_outlive_a_reading_and_a_checked_page_is_final(tmp_path):
    out = filled(tmp_path)
    edit(out, "p1", lambda t: edits.split_record(t, by_id(t, "Parties2")))
    edit(out, "p1", lambda t: edits.join_record(t, 4))
    edit(out, "p2", lambda t: edits.check_page(t, True))
    read_again(out, shouted(register()[0]))
    rows = read_again(out, page("p2"))
    assert [row["No"] for row in rows] == ["1", "", "2 3", "4", "6"]
    assert (rows[1]["Parties"], rows[1]["Fee"]) == ("FRANCA", "12")


def test_a_new_line_over_a_corrected_one_and_its_neighbour_loses_neither(tmp_path):
    out = fill(tmp_path, [page("p", (1, {"No": "1", "Act": "Vente"}))])
    edit(out, "p", lambda t: edits.retype(t.lines[0], "7"))
    (row,) = read_again(out, page("p", (1, {"No": "1 ..... Vente"})))
    assert (row["No"], row["Act"]) == ("7", "Vente")


def test_undo_goes_back_in_order(tmp_path):
    out = filled(tmp_path)
    for text in ("8", "9"):
        edit(out, "p1", lambda t, text=text: edits.retype(by_id(t, "Fee3"), text))
    with open_store(out) as store:
        with pytest.raises(Conflict), store.writing():
            history.undo(store, 1)
        for number, text in ((2, "8"), (1, "7")):
            with store.writing():
                history.undo(store, number)
            assert by_id(store.transcript(1), "Fee3").text == text
        assert not store.is_corrected(1)


@pytest.mark.parametrize(
    ("typed", "labels"),
    [
        ("par Jean Pierre Morel", "- name - surname"),
        ("Jean Mo rel", "name surname surname"),
        ("pour Luc Dupont", "- name surname"),
    ],
)
def test_retyping_carries_the_labels(typed, labels):
    read = line("p", 0, "Parties", "par Jean/name Morel/surname")
    edits.retype(read, typed)
    assert [word.label for word in read.words] == labels.split()


def test_the_index_finds_what_scoring_every_word_finds(tmp_path):
    chance = random.Random(1)
    names = ["".join(chance.choices("aelmrs", k=chance.randint(2, 7))) for _ in range(60)]
    pages = []
    for number in range(12):
        rows = [(n + 1, {"Parties": " ".join(chance.choices(names, k=5))}) for n in range(8)]
        pages.append(page(f"p{number}", *rows))
        for word in (word for read in pages[-1].lines for word in read.words):
            word.label, word.confidence = chance.choice(["-", "wife.name"]), chance.random()
            word.alternatives = [(chance.choice(names), "-", 10 ** chance.uniform(-6, -0.4))]
    out = fill(tmp_path, pages)
    edit(out, "p3", lambda t: edits.retype(t.lines[2], "Élise , Marel"))
    records = [record for t in stored_pages(out) for record in t.records()]
    phrases = [" ".join(record[0].text.split()[1:3]) for record in records[:10]]
    for query in [*names[:25], *phrases, "elise marel", ","]:
        for label in (None, "name"):
            parts = [folded(word) for word in query.split()]
            every = [hit for record in records for hit in entry_hits(record, parts, label)]
            every.sort(key=lambda hit: -hit.score)
            assert api.search(out, query, label=label, limit=1000) == every
            assert api.search(out, query, label=label, limit=5) == every[:5]
            assert all(f"{hit.score:.4f}" != "0.0000" for hit in every)


def test_an_edited_file_is_known_by_its_content_and_becomes_a_correction(tmp_path):
    filled(tmp_path)
    for name, old, new in (("page/p1.xml", ">Bail<", ">Don<"), ("records.csv", "Roux", "Leroux")):
        path = tmp_path / "out" / name
        path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
        os.utime(path, (0, 0))
    out = shutil.copytree(tmp_path / "out", tmp_path / "copy", copy_function=shutil.copyfile)
    with open_store(out) as store:
        views.take_in_edits(store)
    assert read_again(out, shouted(register()[0]))[2]["Act"] == "Don"
    kept = {path.name.split(".")[0]: path.read_text() for path in out.glob("edited/**/*.*")}
    assert (
        kept.keys() == {"p1", "records"} and ">Don<" in kept["p1"] and "Leroux" in kept["records"]
    )


def test_a_folder_of_release_1_is_migrated_with_its_edited_files(release1):
    tables = shutil.copytree(release1 / "tables", release1 / "copy", copy_function=shutil.copyfile)
    alto = (tables / "alto/folio4.xml").read_text().replace('CONTENT="de"', 'CONTENT="den"', 1)
    (tables / "edited/alto").mkdir(parents=True)
    (tables / "edited/alto/folio4.0123abcd.xml.txt").write_text(alto)
    before = {path: path.read_bytes() for path in tables.rglob("*") if path.is_file()}
    (hit,) = api.search(tables, EDITED_WORD)
    assert (hit.page, hit.label) == ("folio5", "husband.surname")
    assert api.search(tables, "den")[0].score == 1
    assert all(path.read_bytes() == content for path, content in before.items())
    regesta("export", tables, "--format", "xlsx", "--out", release1 / "register.xlsx")
    assert EDITED_WORD in (tables / "records.csv").read_text()
    assert sorted(path.name[:6] for path in tables.glob("edited/**/*.*")) == ["folio4", "folio5"]


def test_a_damaged_or_newer_store_is_refused(tmp_path):
    out = fill(tmp_path, register())
    with sqlite3.connect(out / "store.sqlite") as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(api.RegestaError, match="upgrade Regesta"):
        api.search(out, "x")
    (out / "store.sqlite").write_bytes(b"no database" * 99)
    assert "store.sqlite: damaged" in regesta("search", out, "x", ok=False).stderr


def test_the_stored_rows_follow_every_edit_and_move(tmp_path):
    def ruled(name):
        rows = [
            (n, {"No": f"{name}.{n}", "Parties": "a b"}) for n in range(1, chance.randint(2, 3))
        ]
        return page(name, *rows, continues=chance.random() < 0.7)

    chance = random.Random(2)
    out = fill(tmp_path, [ruled(f"p{number}") for number in range(5)])
    with open_store(out) as store:
        for step in range(60):
            stored = store.page(chance.randint(1, 5))
            transcript = store.transcript(stored.id)
            with store.writing():
                if step % 6 == 0:
                    store.move_page(
                        stored.id, Origin({stored.name: f"/volume/{chance.random()}.png"})
                    )
                    continue
                if not transcript.lines:
                    edits.add_line(transcript, line(stored.name, 0, "No", "new"))
                elif step % 3 == 0:
                    transcript.continues = not transcript.continues
                elif step % 3 == 1:
                    edits.retype(chance.choice(transcript.lines), f"typed{step}")
                else:
                    edits.delete_line(transcript, chance.choice(transcript.lines))
                store.correct({stored.id: transcript}, "an edit")
            wanted = table_rows(store.transcript(other.id) for other in store.pages())
            assert [row.text for row in listing.rows(store)] == [row.text for row in wanted]
