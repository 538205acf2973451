"""Every kind of edit in Chromium, against a real server that is killed."""

import signal
import time

import regesta as api
from helpers import read_csv
from sample_people import notary
from sample_store import filled


def test_cells_are_corrected_by_keyboard_and_outlive_the_server(tmp_path, serve, open_tab):
    out = filled(tmp_path)
    server, address = serve(out)
    tab = open_tab(address)
    assert address.startswith("http://127.0.0.1:") and tab.text("td.selected").startswith(
        "par Jean"
    )
    assert tab.column("column:Parties")[-1] == "=SUM(A1) <b>" and "0 of 20 cells" in tab.text(
        "header"
    )
    tab.press("Alt+1", "Enter")  # the other reading of the doubtful word, and on to the next cell
    assert (tab.text("#status"), tab.text("td.selected")) == ("Saved", "7")
    tab.type("70")
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.insert_text("Morelz")
    tab.press("Backspace")
    tab.page.wait_for_selector("#offers button:has-text('Morels')")  # known since it was accepted
    tab.type("Don")
    assert "no doubtful cell follows" in tab.text("#status")
    tab.press("Control+z")
    assert tab.text("td.selected") == "Bail"
    tab.press("Tab", "ArrowDown", "End", "Alt+l")  # the part of the cell on the second page
    tab.page.once("dialog", lambda dialog: dialog.accept())  # it is a new class
    tab.type("métier")
    tab.click("td[data-row='5'][data-key='column:Fee']")
    tab.type("90", then="ArrowUp")
    tab.click("td[data-row='2'][data-key='column:No']")
    tab.press("Control+Enter")
    tab.reload()
    assert tab.column("column:Fee") == ["12", "70", "4", "90", "007"]

    server.kill()
    server.wait()
    tab.type("never saved")
    assert "Not saved" in tab.text("#problem") and tab.text("#status") == ""
    server, address = serve(out)
    tab = open_tab(address)
    assert tab.column("field:surname")[0] == "Morels" and tab.column("column:Act")[2] == "Bail"
    tab.press("Control+f")
    tab.type("marchant")
    assert tab.column("field:métier") == ["marchand"]
    tab.page.fill("#query", "")
    tab.page.select_option("#order", "doubt")
    tab.settle()
    assert tab.column("column:No")[::4] == ["3", "2"]
    server.send_signal(signal.SIGINT)
    assert server.wait(120) == 0
    rows = read_csv(out / "records.csv")
    assert [row["checked"] for row in rows] == ["partly", "yes", "partly", "partly", ""]
    assert rows[2]["métier"] == "marchand" and api.search(out, "Morels")[0].score == 1
    assert ">70<" in (out / "page/p1.xml").read_text()


def test_lines_columns_and_records_are_corrected_on_the_page(tmp_path, serve, open_tab):
    out = filled(tmp_path)
    server, address = serve(out)
    tab = open_tab(address)
    tab.press("Alt+p")
    assert tab.page.locator("svg .line").count() == 13
    tab.choose_line("Parties2")
    tab.press("Alt+s")
    tab.choose_line("No4")
    tab.press("Alt+j")
    tab.choose_line("Act1")
    tab.press("Alt+x")
    tab.choose_line("Fee2")
    tab.press("Alt+c")
    tab.type("Act")
    tab.draw((915, 60 + 50), (990, 60 + 50))  # this folder names no model, so it is typed
    tab.type("33")
    tab.click("summary")
    tab.page.fill("[aria-label='Name of Fee']", "Droits")
    tab.press("Enter", "PageDown")
    tab.click("summary")
    tab.choose_line("heading1")
    tab.page.select_option("#belongs", "aside")
    tab.settle()
    tab.choose_line("No3")
    tab.press("Alt+o", "Control+Shift+Enter", "Control+Shift+Enter")
    tab.reload()
    assert "Page is checked" in tab.text("#check-page") and "1 of 2 pages" in tab.text("header")
    tab.press("Alt+p")
    tab.click("td[data-row='1'][data-key='column:Act']")
    tab.type("Échange")  # into a cell that has no line

    deadline = time.monotonic() + 60  # the tables follow while the server runs
    while "Échange" not in (out / "records.csv").read_text() and time.monotonic() < deadline:
        time.sleep(0.1)
    server.kill()
    rows = read_csv(out / "records.csv")
    assert [[row[n] for n in ("heading", "No", "Act", "Droits")] for row in rows] == [
        ["Juin 1830", "1", "Échange", "33"],
        ["Juin 1830", "", "12", ""],
        ["Juin 1830", "2 3", '" Bail', "7 4"],
        ["Juin 1830", "4", "id.", "9"],
    ]
    again, other = (open_tab(address) for address in [serve(out)[1]] * 2)
    assert again.column("column:Fee") == [row["Droits"] for row in rows]

    again.type("the first tab")
    fresh = open_tab(again.page.url)
    fresh.press("Control+z")
    assert "no edit to undo" in fresh.text("#problem") and fresh.page.is_disabled("#undo")
    other.type("the second tab")
    assert "changed elsewhere" in other.text("#problem")
    assert "You had typed: the second tab" in other.text("#problem")
    assert other.column("column:Parties")[0] == "the first tab"


def test_a_field_is_put_with_another_person(tmp_path, serve, open_tab):
    out = notary(tmp_path)
    server, address = serve(out)
    tab = open_tab(address)
    tab.click("td[data-row='1'][data-key='field:place']")
    assert tab.page.input_value("#person") == "1: Jean Céleste Nicolle"
    tab.press("Alt+g")
    tab.type("2")
    tab.click("td[data-row='1'][data-key='field:place']")
    assert tab.page.input_value("#person") == "2: Louis Tissot" and not tab.errors
    tab.page.select_option("#rows-of", "people")
    tab.settle()
    assert tab.column("field:place")[:2] == ["", "Paris"]
    tab.click("td[data-row='1'][data-key='field:surname']")
    assert tab.page.locator("textarea").count() == 1 and "Tissot" in tab.page.input_value(
        "textarea"
    )
    tab.click("[data-sort='field:place']")
    tab.reload()
    assert tab.column("field:place")[0] and tab.text("thead .sorted") == "▲"
    server.send_signal(signal.SIGINT)
    assert server.wait(120) == 0
    assert [row["place"] for row in read_csv(out / "people.csv")[:2]] == ["", "Paris"]


def test_a_page_is_corrected_and_labelled_by_key_and_a_mistake_is_fixed_once(
    tmp_path, serve, open_tab
):
    tab = open_tab(serve(filled(tmp_path))[1])
    tab.press("Alt+p")
    assert tab.page.locator(".card svg").count() == 13
    tab.press("Tab")  # selects the next marked word
    tab.page.keyboard.insert_text("70")
    tab.press("Enter")
    tab.click(".card span:text-is('Roux')")
    tab.press("Alt+m", "ArrowLeft", "4", "0", "Escape")
    tab.click(".card span:text-is('Roux')")
    tab.press("Home", "Delete", "Delete", "Delete")
    tab.page.keyboard.insert_text("pour")
    tab.press("Enter")
    tab.click("#others")
    assert tab.page.is_visible("#compared")
    tab.page.uncheck("#matches label:has-text('Jean') input")
    tab.click("#replace-ticked")
    tab.press("Alt+p")
    assert [text.split()[0] for text in tab.column("column:Parties")[:4]] == ["par"] + 3 * ["pour"]
    assert [tab.column(key)[1] for key in ("column:Fee", "field:place", "field:surname")] == [
        "70",
        "Anne",
        "",
    ]
    tab.click("[data-sort='column:Fee']")
    assert tab.column("column:Fee")[::4] == ["4", "70"]


def test_edges_and_boundaries_are_dragged_and_classes_renamed_and_merged(tmp_path, serve, open_tab):
    tab = open_tab(serve(filled(tmp_path))[1])
    tab.press("Alt+p")
    tab.choose_line("No3")
    tab.drag((700, 182), (700, 140))  # record 2 begins a line higher
    tab.drag((110, 500), (150, 500))  # the first column takes in the ditto mark
    for word in ("Vente", "Bail"):
        tab.click(f".card span:text-is('{word}')")
        tab.press("Alt+l")
        tab.page.once("dialog", lambda dialog: dialog.accept())
        tab.type(f"kind{len(word)}")
    tab.click("summary")
    for old in ("kind5", "kind4"):
        tab.page.once("dialog", lambda dialog: dialog.accept("act"))
        tab.click(f"#renamed button:text-is('{old}')")
    tab.press("Alt+p")
    assert tab.column("column:Fee")[:2] == ["", "12 7"] and tab.column("column:Act")[1] == ""
    assert tab.column("field:act")[:3] == ["Vente", "", "Bail"] and "kind" not in tab.text("thead")


def test_a_picture_selects_its_word_and_typing_waits_for_a_slow_save(tmp_path, serve, open_tab):
    tab = open_tab(serve(filled(tmp_path))[1])
    tab.press("Alt+p")
    tab.click(".card:has-text('Vente') svg")
    tab.page.keyboard.type("Don")
    held = []
    tab.page.route("**/api/edit*", lambda route: held.append(route), times=1)
    tab.page.keyboard.press("Tab")  # saves, and goes to the marked word of the next line
    tab.page.keyboard.type("Maurell")
    tab.page.keyboard.press("Backspace")
    held[0].continue_()
    tab.settle()
    tab.press("Alt+p")
    assert tab.column("column:Act")[0] == "Don" and tab.column("field:surname")[0] == "Maurel"
