"""From bare scans through corrections in the browser and training to a second reading."""

import shutil

import pytest

import regesta as api
from helpers import read_csv, regesta
from regesta.corpus.datadir import DataDir
from regesta.store.opening import open_store
from sample_register import BRIEFLY, true_pages


@pytest.mark.slow
def test_corrections_train_a_model_and_outlive_its_reading(ruled, tmp_path, serve, open_tab):
    scans, out, work = tmp_path / "scans", tmp_path / "tables", tmp_path / "mine"
    shutil.copytree(ruled, scans, ignore=shutil.ignore_patterns("*.xml", "folio_00[34].*"))
    api.transcribe("start", scans, out, nj=1)
    first = next(line for line in true_pages(ruled)[0].lines if line.region_type == "Col_1")
    server, address = serve(out)
    tab = open_tab(address)
    tab.page.once("dialog", lambda dialog: dialog.accept("Number"))
    tab.page.dblclick("th[data-key='column:column_1']", position={"x": 12, "y": 10})
    tab.settle()
    tab.click("tr:not(.apart) td[data-key='column:column_1']")
    tab.press("Alt+x")
    tab.draw(first.baseline[0], first.baseline[-1])
    assert tab.page.input_value("textarea") == first.words[0]  # the model has read it
    tab.press("Control+Shift+Enter", "Control+Shift+Enter", "Alt+p")
    tab.click("tbody tr:last-child td[data-key='column:column_3']")
    tab.type("Corrigé")
    server.kill()

    regesta("train", out, "--out", work, *BRIEFLY)
    trained = DataDir.read(work / "data/all")
    assert [trained.words(key) for key in trained.pages()["folio_002"]] == [["Corrigé"]]
    before = read_csv(out / "records.csv")
    assert api.transcribe(work, scans, out, nj=1).pages == 2
    after = read_csv(out / "records.csv")
    checked = [row["text"] for row in before if row["checked"] == "yes"]
    assert checked and checked == [row["text"] for row in after if row["checked"] == "yes"]
    assert [row["Number"] for row in after] == [row["Number"] for row in before]
    assert after[-1]["column_3"] == "Corrigé" and "column_1" not in after[0]
    with open_store(out) as store:
        assert "Corrigé" not in [line.text for line in store.reading(2).lines]
