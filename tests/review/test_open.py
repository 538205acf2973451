"""`regesta open` in Chromium, from an empty folder to a workbook."""

import openpyxl
import pytest

from regesta.project.folder import Project
from sample_register import BRIEFLY


def wait_for_work(tab):
    tab.page.wait_for_selector("#work", state="hidden", timeout=900_000)
    assert tab.text("#failures") == ""


@pytest.mark.slow
def test_from_an_empty_folder_to_a_workbook(ruled, tmp_path, serve, open_tab):
    folder = tmp_path / "register"
    server, address = serve(folder, "open", "--no-browser")
    tab = open_tab(address)
    assert "Add the scans" in tab.text("#advice") and tab.page.is_disabled("#read")
    (notes := tmp_path / "notes.txt").write_text("no scan")
    images = sorted(path for path in ruled.glob("folio_00[123].*") if path.suffix != ".xml")
    tab.page.set_input_files("#files", [*images, notes])
    tab.page.wait_for_selector("figure >> nth=2")
    assert "notes.txt: not a scan" in tab.text("#problem")
    tab.page.drag_and_drop("figure img >> nth=1", "figure img >> nth=0")
    tab.page.wait_for_selector("figure:first-child:has-text('folio_002')")
    tab.click("figure:last-child [title=Turn]")
    assert "turn=3" in tab.page.get_attribute("figure:last-child img", "src")
    tab.click("figure:last-child button:has-text('Leave out')")
    tab.click("#read")
    wait_for_work(tab)
    assert "2 of 2 pages" in tab.text("#about-reading") and "Correct two" in tab.text("#advice")

    tab.page.click("figure img")
    tab.page.wait_for_selector(".card.current")
    tab.settle()
    tab.click(".entry:is(.odd, .even) .card >> nth=2")
    tab.type("Corrigé")
    tab.press("Control+Shift+Enter")
    assert "never went to" in tab.text("#scan-note")
    tab.press("Control+Shift+Enter")
    pairs = zip(BRIEFLY[::2], BRIEFLY[1::2], strict=True)
    conf = "".join(f"{flag[2:].replace('-', '_')}={value}\n" for flag, value in pairs)
    (folder / "train.conf").write_text(conf)
    tab.page.click("#to-scans")
    tab.click("#train")
    tab.page.wait_for_selector("#work-share[value]", timeout=300_000)
    server.kill()
    server.wait()

    tab = open_tab(serve(folder, "open", "--no-browser")[1])
    assert "training was interrupted" in tab.text("#advice")
    tab.click("#train")
    wait_for_work(tab)
    assert "with the new model" in tab.text("#about-training")
    notes = Project(folder).notes()
    worse = notes.trainings[0]["after"] > notes.trainings[0]["before"]
    assert (tab.page.is_visible("#take-model"), notes.model) == (worse, 0 if worse else 1)
    if worse:
        tab.click("#take-model")
    assert "again with your model" in tab.text("#advice")
    with tab.page.expect_download(timeout=300_000) as download:
        tab.click("#xlsx")
    download.value.save_as(tmp_path / "book.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "book.xlsx")["records"].values)
    assert rows[1][0] == "folio_002"
    assert any("Corrigé" in str(row) for row in rows) and "folio_003" not in str(rows)
