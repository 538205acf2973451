"""What release 2 stored still opens whole, and a client of its routes still works."""

import json
import multiprocessing
import os
import re
import shutil
import sqlite3
from contextlib import closing

import pytest

import regesta as api
from frozen_release import TRAIN_FLAGS, unpack_release_2
from helpers import read_csv, regesta
from regesta.app.review import DrawnLines
from regesta.review.server import create_app
from regesta.store import history, upgrade, views
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from release2_client import Client, look_around, make_every_edit


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    parts = ("scans", "tables", "sent", "expected")
    return unpack_release_2(tmp_path_factory.mktemp("release2"), *parts)


@pytest.fixture
def release2(unpacked, tmp_path):
    return shutil.copytree(unpacked, tmp_path / "release2")


def rows(file, like):
    """Without the scans' paths, and without the columns that are new since `like`."""
    names = [name for name in read_csv(like)[0] if name != "source"]
    return [[row[name] for name in names] for row in read_csv(file)]


def assert_whole(release2):
    api.open_folder(release2 / "tables").export("xlsx", release2 / "register.xlsx")
    for name in ("records.csv", "lines.csv", "entities.csv"):
        expected = release2 / "expected" / name
        assert rows(release2 / "tables" / name, expected) == rows(expected, expected)


def test_a_store_opens_whole_and_gets_its_pictures_back(release2):
    assert_whole(release2)
    tables = release2 / "tables"
    assert len(list(tables.glob("pictures/*.jpg"))) == len(list(tables.glob("crops/*"))) == 3
    assert api.search(tables, "Corrigé", label="surname")[0].score == 1
    assert [page.complete for page in checked_corpus(tables).pages] == [False, True, False]
    assert not (tables / "edited").exists()


def _die_half_way(folder):
    upgrade._lay_corrections_anew = lambda store: os._exit(9)
    api.open_folder(folder)


def test_a_migration_that_is_killed_half_way_is_done_again(release2):
    process = multiprocessing.get_context("fork").Process(
        None, _die_half_way, args=[release2 / "tables"]
    )
    process.start()
    process.join()
    assert process.exitcode == 9 and (release2 / "tables/store.sqlite-journal").exists()
    with closing(sqlite3.connect(release2 / "tables/store.sqlite")) as db:
        assert db.execute("PRAGMA user_version").fetchone() == (1,)
    assert_whole(release2)


def test_the_undo_history_goes_back_to_the_bare_reading(release2):
    with open_store(release2 / "tables") as store:
        undone = []
        while edit := history.last_edit(store):
            with store.writing():
                undone.append(history.undo(store, edit)[0])
        views.write_views(store)
    assert len(undone) == 15 and {"draw", "fill", "split", "a column's name"} < set(undone)
    first = read_csv(release2 / "tables/records.csv")[0]
    assert "checked" not in first and "Number" not in first and "column_1" in first


def test_the_export_that_was_out_comes_back(release2):
    folder = api.open_folder(release2 / "tables")
    assert folder.import_corrections(release2 / "sent") == api.Imported(3, 0, (), ())
    assert_whole(release2)
    file = release2 / "sent/folio_003.xml"
    head, _, tail = re.split("<Unicode>([^<]+)</Unicode>", file.read_text(), maxsplit=1)
    file.write_text(f"{head}<Unicode>Revenu</Unicode>{tail}")
    assert folder.import_corrections(file).changed_lines == 1
    assert {line.text for line in folder.lines("folio_003") if line.checked} == {
        "Revenu",
        "Après l'envoi",
    }


def test_a_client_of_reviews_routes_still_works(release2):
    tables = release2 / "tables"
    client = Client(create_app(tables, "t", DrawnLines(tables), lambda: None).test_client(), "t")
    while edit := client.get("state")["last_edit"]:
        client.post("undo", edit=edit)
    make_every_edit(client, 1)
    client.edit(2, "check page", checked=True)
    look_around(client)
    for route, keys in json.loads((release2 / "expected/routes.json").read_text()).items():
        assert set(keys) <= client.shapes[route]
    first = [row for row in read_csv(release2 / "expected/records.csv") if row["page"][-1] == "1"]
    now = [r for r in api.open_folder(tables).records() if r.page == "folio_001"]
    assert [record.cells["Parties"] for record in now] == [row["Parties"] for row in first]


def test_a_trained_model_reads_as_it_did_and_its_work_is_up_to_date(tmp_path):
    pytest.importorskip("torch")
    folder = unpack_release_2(tmp_path, "corpus", "seed", "mine", "expected")
    before = [row["text"] for row in read_csv(folder / "expected/mine.csv")]
    lines = api.load_model(folder / "mine").read(folder / "corpus/folio5.png")
    assert len(before) == 6 and [line.text for line in lines] == before
    flags = (*TRAIN_FLAGS, "--stop-stage", 7)
    said = regesta("train", "corpus", "--out", "mine", *flags, cwd=folder).stderr
    assert "train_nnet: up to date" in said and "train_nnet: making" not in said
