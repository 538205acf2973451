"""`regesta open` in Chromium, from an empty folder to a workbook."""

import openpyxl
import pytest

from local.generators import licence_pages
from regesta.config.corpus import GeneratorConfig
from regesta.project.folder import Project
from sample_register import BRIEFLY


def wait_for_work(tab):
    tab.page.wait_for_selector("#work", state="hidden", timeout=900_000)
    assert tab.text("#failures") == ""


@pytest.fixture(params=["table", "prose"])
def images(request, tmp_path):
    """Three generated scans."""
    if request.param == "table":
        folder = request.getfixturevalue("ruled")
    else:
        (folder := tmp_path / "prose").mkdir()
        config = GeneratorConfig(generated_pages=3, generated_records=3, hand_noise=0.2)
        licence_pages.generate(folder, config, 0, 1)
    return sorted(path for path in folder.iterdir() if path.suffix in (".jpg", ".png"))[:3]


@pytest.mark.slow
def test_from_an_empty_folder_to_a_workbook(images, tmp_path, serve, open_tab):
    folder, (_, second, third) = tmp_path / "register", (image.stem for image in images)
    server, address = serve(folder, "open", "--no-browser")
    tab = open_tab(address)
    assert "Add the scans" in tab.text("#advice") and tab.page.is_disabled("#read")
    (notes := tmp_path / "notes.txt").write_text("no scan")
    tab.page.set_input_files("#files", [*images, notes])
    tab.page.wait_for_selector("figure >> nth=2")
    assert "notes.txt: not a scan" in tab.text("#problem")
    tab.page.drag_and_drop("figure img >> nth=1", "figure img >> nth=0")
    tab.page.wait_for_selector(f"figure:first-child [title='{second}']")
    tab.click("figure:last-child [title=Turn]")
    assert "turn=3" in tab.page.get_attribute("figure:last-child img", "src")
    tab.click("figure:last-child button:has-text('Leave out')")
    tab.click("#read")
    tab.page.wait_for_selector("#work-share[value]", timeout=300_000)
    tab.click("#stop")
    wait_for_work(tab)
    assert tab.text("#read") == "Go on reading" and "interrupted" in tab.text("#advice")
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
    assert "Correct one more page" in tab.text("#scan-note")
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
    assert tab.text("#read") == "Read again"
    tab.click("#read")
    wait_for_work(tab)
    assert Project(folder).notes().read_with == 1 and "again" not in tab.text("#advice")
    with tab.page.expect_download(timeout=300_000) as download:
        tab.click("#xlsx")
    download.value.save_as(tmp_path / "book.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "book.xlsx")["records"].values)
    assert rows[1][0] == second
    assert any("Corrigé" in str(row) for row in rows) and third not in str(rows)
