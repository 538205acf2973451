"""An output folder as a whole: removing pages, backups, read-only and busy files, SQL."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import unquote

import openpyxl
import pytest

import regesta as api
from helpers import read_csv, regesta
from regesta.export.paths import page_name
from regesta.export.xml_pages import custom_tags
from regesta.store import edits
from regesta.store.opening import open_store
from regesta.store.training import checked_corpus
from sample_store import by_id, edit, fill, filled, line, page, read_again, register, table


def files_in(out):
    return {p.relative_to(out) for p in out.rglob("*.*") if p.parent.name not in ("log", "edited")}


def test_a_page_or_a_volume_is_removed_and_comes_back_whole(tmp_path):
    out = filled(tmp_path)
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    before, files, folder = read_csv(out / "records.csv"), files_in(out), api.open_folder(out)
    assert "1 pages removed" in regesta("remove", out, "p1").stdout
    assert table(out, "No") == [[""], ["4"], ["6"]] and not api.search(out, "Morel")
    assert not [path for path in files_in(out) if "p1" in str(path)]
    with pytest.raises(api.RegestaError, match="nothing has been checked"):
        checked_corpus(out)
    with pytest.raises(api.RegestaError, match="p9: names none"):
        folder.remove("p2", "p9")
    assert folder.remove(tmp_path / "scans") == ["p2"] and not table(out, "No")
    assert regesta("restore", out).stdout.split() == ["p1", "p2"]
    assert folder.restore(tmp_path / "scans") == ["p1", "p2"]
    assert read_csv(out / "records.csv") == before and files_in(out) == files


def test_a_backup_alone_gives_the_whole_folder_back(tmp_path):
    out = filled(tmp_path)
    edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    regesta("backup", out, tmp_path / "new/store.sqlite")
    api.open_folder(tmp_path / "new").export("xlsx", tmp_path / "register.xlsx")
    assert files_in(tmp_path / "new") == files_in(out)
    assert read_csv(tmp_path / "new/records.csv") == read_csv(out / "records.csv")


def test_an_older_backup_does_not_take_newer_files_for_corrections(tmp_path):
    out = filled(tmp_path)
    before = read_csv(out / "records.csv")
    api.open_folder(out).back_up(tmp_path / "backup")
    reading = register(str(tmp_path / "scans"))[0]
    reading.lines = reading.lines[:6]
    reading.lines[1].words[0].text = "newer"
    read_again(out, reading)
    shutil.copyfile(tmp_path / "backup", out / "store.sqlite")
    api.open_folder(out).export("xlsx", tmp_path / "register.xlsx")
    assert (
        read_csv(out / "records.csv") == before and "newer" not in (out / "page/p1.xml").read_text()
    )


def test_a_folder_that_cannot_be_written_to_is_exported(tmp_path, monkeypatch):
    out = filled(tmp_path)
    shutil.rmtree(out / "log")
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)  # root may write anywhere
    folder = api.open_folder(out)
    assert folder.export("xlsx", tmp_path / "a.xlsx").count == 5
    assert folder.export("transkribus", tmp_path / "sent") == api.Exported(2)
    assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_files_that_another_program_holds_open_are_written_later(tmp_path, monkeypatch, capsys):
    out, replace = filled(tmp_path), os.replace

    def refusing(source, target):
        if Path(target).name in ("records.csv", "p1.json"):
            raise PermissionError(13, "in use")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refusing)
        patch.setattr("time.sleep", lambda seconds: None)
        edit(out, "p1", lambda t: edits.retype(by_id(t, "Fee3"), "70"))
    assert "records.csv is open in another program" in capsys.readouterr().err
    assert ["70"] in table(out, "text", file="lines.csv") and table(out, "Fee")[1] == ["7"]
    api.open_folder(out).export("xlsx", tmp_path / "a.xlsx")
    assert table(out, "Fee")[1] == ["70"] and '"70"' in (out / "words/p1.json").read_text()
    assert not (out / "edited").exists()


def test_a_pages_name_is_a_files_name_on_any_system():
    names = ["folio 1", "AUX", "con.1", "end.", "é" * 125, "é" * 126]
    assert [page_name(name) for name in names[:4]] == ["folio 1", "_AUX", "_con.1", "end_"]
    assert page_name(names[4]) != page_name(names[5]) and len(page_name(names[5]).encode()) <= 200


@pytest.mark.parametrize("name", ["Book #2 p1", "100%25 [a]"])
def test_the_workbooks_links_lead_to_the_crops(tmp_path, name):
    reading = page(name, (1, {"No": "1"}), folder=str(tmp_path))
    out = fill(tmp_path / "no. #1 50%", [reading], drawn=True)
    api.open_folder(out).export("xlsx", tmp_path / "a.xlsx")
    (link,) = (
        c.hyperlink for c in openpyxl.load_workbook(tmp_path / "a.xlsx").active[2] if c.hyperlink
    )
    assert not link.location and (tmp_path / unquote(link.target).replace("\\", "/")).is_file()


def test_a_tags_name_begins_as_transkribus_requires():
    tags = custom_tags(line("p", 0, "No", "a/1st b/-x", 1), True)
    assert "tag_1st {offset:0; length:1; regestaLabel:1st;} tag_-x {" in tags


def test_the_sql_views_say_what_the_tables_say(tmp_path):
    out = filled(tmp_path)
    with open_store(out) as store, store.writing():
        store.name_column("Fee", "Droits")
    edit(out, "p1", lambda t: edits.check(edits.record_of(t, 2)))
    with closing(sqlite3.connect(out / "store.sqlite")) as db:

        def selected(query):
            return [[str(value) for value in row] for row in db.execute(f"SELECT {query}")]

        wanted = table(out, "page", "record", "text", "checked")
        assert selected("page, record, text, checked FROM all_records") == wanted
        wanted = table(out, "page", "line_id", "column", file="lines.csv")
        assert selected("page, line_id, column_name FROM all_lines") == wanted
        wanted = table(out, "page", "lines", "source", file="pages.csv")
        assert selected("page, lines, image FROM all_pages") == wanted
        wanted = table(out, "page", "record", "label", "text", file="entities.csv")
        assert sorted(selected("page, record, label, text FROM all_fields")) == sorted(wanted)
        query = "text FROM all_cells WHERE column_name = 'Droits' ORDER BY page, record"
        assert selected(query) == table(out, "Droits")


def test_a_search_leaves_a_corpus_with_words_alone(tmp_path):
    (tmp_path / "words").mkdir()
    with pytest.raises(api.RegestaError, match="not the output"):
        api.search(tmp_path, "Roux")
    assert not (tmp_path / "store.sqlite").exists()


def test_a_retyped_word_outlives_the_loss_of_the_store(tmp_path):
    out = filled(tmp_path)
    edit(out, "p1", lambda page: edits.retype(by_id(page, "Parties3"), "Anna", slice(1, 2)))
    (out / "store.sqlite").unlink()
    api.open_folder(out)
    read_again(out, register(str(tmp_path / "scans"))[0])
    assert table(out, "Parties")[1] == ["par Anna Roux"]
