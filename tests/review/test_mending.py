"""Shapes, replacing, classes, sorting, and two tabs on one page, through the server's routes."""

import pytest

from helpers import read_csv
from regesta.corpus.xml import rectangle
from regesta.page.transcript import ReadLine, ReadWord
from regesta.review.completions import completions
from regesta.review.offers import offers
from regesta.review.server import create_app
from sample_people import notary
from sample_store import draw, fill, filled, page


def measuring_reader(page, scan, baseline, column):
    """It reads where the line begins and ends."""
    (left, y), (right, _) = baseline[0], baseline[-1]
    word = ReadWord(f"{left:.0f}-{right:.0f}", "-", 0.9, (left, y - 28, right - left, 38), [])
    return ReadLine(scan.page, "", 0, "", rectangle(left, y - 28, right, y + 10), baseline, [word])


class Client:
    def __init__(self, out):
        self.http = create_app(out, "secret", measuring_reader, lambda: None).test_client()

    def get(self, path, **asked):
        return self.http.get(f"/api/{path}", query_string=asked | {"token": "secret"})

    def post(self, path, **body):
        return self.http.post(f"/api/{path}?token=secret", json=body)

    def index(self, name):
        return [line["id"] for line in self.get("pages/1").json["lines"]].index(name)

    def change(self, do, **details):
        return {"page": 1, "revision": self.get("pages/1").json["revision"], "do": do} | details

    def reshape(self, do, **details):
        return self.post("reshape", **self.change(do, scan="p1", **details))

    def column(self, key, **asked):
        rows = [row for row in self.get("rows", **asked).json["rows"] if not row["role"]]
        return [row["cells"].get(key, {}).get("text", "") for row in rows]


@pytest.fixture
def client(tmp_path):
    return Client(filled(tmp_path))


def test_a_line_is_stretched_cut_and_joined_and_read_again(client):
    client.reshape("move end", line=client.index("Act1"), last=True, x=335, y=110)
    assert client.column("column:Act")[0] == "126-335"
    client.reshape("cut", line=client.index("Act1"), x=200)
    assert client.column("column:Act")[0] == "126-200 200-335"
    first = client.index("Act1")
    edit = client.reshape("join lines", line=first + 1, other=first).json["edit"]
    assert client.column("column:Act")[0] == "126-335"
    client.post("undo", edit=edit)
    assert client.column("column:Act")[0] == "126-200 200-335"
    far = client.reshape("join lines", line=first, other=client.index("Act4"))
    assert far.status_code == 400 and "side by side" in far.json["error"]


def test_typed_text_outlives_a_change_of_its_shape(client):
    typed = client.change("retype", line=client.index("Act1"), start=0, end=1, text="Don")
    client.post("edit", changes=[typed])
    moved = client.reshape("move end", line=client.index("Act1"), last=True, x=300, y=110)
    assert moved.status_code == 200
    assert client.column("column:Act")[0] == "Don"


def test_a_columns_edge_and_a_records_boundary_take_lines_along(client):
    assert client.reshape("move boundary", record=2, y=140).status_code == 200
    assert client.column("column:Fee")[:2] == ["", "12 7"]
    assert client.reshape("move edge", column=0, right=True, by=40).status_code == 200
    assert client.column("column:Act")[:2] == ["Vente", ""]  # the ditto mark is short
    assert client.reshape("move edge", column=0, right=True, by=900).status_code == 400


def test_matches_have_pictures_and_are_replaced_as_one_edit(client):
    found = [match for match in client.get("matches", text="PAR").json["matches"] if match["same"]]
    assert [(match["name"], match["after"].split()[0]) for match in found] == [
        ("p1", "Jean"),
        ("p1", "Anne"),
        ("p1", "Louis"),
        ("p2", "Marie"),
    ]
    assert client.get("picture", page=1, name="p1", box=found[0]["box"]).mimetype == "image/jpeg"
    before = client.column("column:Parties")
    saved = client.post("edit", changes=[m | {"do": "retype", "text": "pour"} for m in found]).json
    assert client.column("column:Parties") == [text.replace("par ", "pour ") for text in before]
    client.post("undo", edit=saved["edit"])
    assert client.column("column:Parties") == before


def test_a_place_that_reads_the_same_but_looks_different_is_told_apart(tmp_path):
    def written(*texts):
        rows = ((n, {"Act": text}) for n, text in enumerate(texts, 1))
        return page("p1", *rows, folder=str(tmp_path))

    read = written("Morel", "Morel", "Morel")
    draw(written("Morel", "^^^^^", "Morel"))
    client, boxes = Client(fill(tmp_path / "out", [read])), [n.words[0].box for n in read.lines]
    found = client.get("matches", text="Morel", page=1, name="p1", box=boxes[0]).json["matches"]
    assert [(m["seen"][1], m["alike"]) for m in found] == [
        ("Act0", True),
        ("Act2", True),
        ("Act1", False),
    ]


def test_a_mistyped_class_is_merged_with_the_right_one(client):
    label = client.change("label", line=client.index("Act1"), start=0, end=1, label="surnmae")
    assert "surnmae" in client.post("edit", changes=[label]).json["state"]["labels"]
    state = client.post("rename-class", was="surnmae", name="surname").json["state"]
    assert "surnmae" not in state["labels"] and "Vente" in client.column("field:surname")[0]


def test_rows_are_sorted_and_filtered(client):
    assert client.column("column:Fee", order="column:Fee") == ["4", "7", "007", "9", "12"]
    assert client.column("column:No", order="-column:No", **{"column:Parties": "PAR"}) == list(
        "4321"
    )
    assert client.column("column:No", **{"field:surname": "róux"}) == ["2"]
    assert client.get("rows", query="Roux").json["rows"][0]["hits"] == ["Roux"]


def test_the_order_follows_an_edit_and_its_undoing(client):
    assert client.column("column:Act", order="column:Act")[0] == "Bail"
    typed = client.change("retype", line=client.index("Act1"), start=0, end=1, text="Achat")
    edit = client.post("edit", changes=[typed]).json["edit"]
    assert client.column("column:Act", order="column:Act")[:2] == ["Achat", "Bail"]
    client.post("undo", edit=edit)
    assert client.column("column:Act", order="-column:Act") == [
        *("Vente", "Quittance", "id.", "Bail", '"')
    ]


def test_people_are_sorted_filtered_and_searched_as_people_csv_has_them(tmp_path):
    out = notary(tmp_path)
    client, names = Client(out), [row["surname"] for row in read_csv(out / "people.csv")]
    assert len(names) > 2 and client.column("field:surname", of="people") == names
    backwards = sorted(names, key=str.casefold, reverse=True)
    assert client.column("field:surname", of="people", order="-field:surname") == backwards
    assert client.column("field:surname", of="people", **{"field:surname": "tiss"}) == ["Tissot"]
    assert client.column("field:surname", of="people", query="Tissot")[:2] == names[:2]


def test_only_edits_to_one_record_conflict(client):
    page = client.get("pages/1").json

    def retype(name, do="retype"):
        index = [line["id"] for line in page["lines"]].index(name)
        seen = ["p1", name, page["stamps"][index]]
        change = {"page": 1, "revision": page["revision"], "do": do, "line": index}
        change |= {"start": 0, "end": 1, "text": name, "seen": seen}
        return client.post("edit", changes=[change]).status_code

    assert [retype("Act1"), retype("Act3"), retype("No1")] == [200, 200, 409]
    assert [retype(name, "check record") for name in ("Act4", "No3")] == [200, 409]
    assert client.column("column:Act")[:2] == ["Act1", "Act3"]


def test_known_words_are_offered_before_unlikely_readings():
    readings = [("Ĕlisabelh", 0.2), ("Eli sabelh", 0.2), ("Elisabet", 0.2), ("Elisabeth", 0.05)]
    wanted = ["Elisabeth", "Elisabet", "Eli sabelh", "Ĕlisabelh"]
    assert offers("Elisabelh", readings, {"Elisabeth", "Paris"}) == wanted


def test_a_typed_beginning_goes_on_as_the_reading_or_a_known_word_does():
    assert completions("é", "Strangers,", [], ["évêque"]) == ["étrangers,", "évêque,"]
    assert completions("Cautionneme", "Cautionnemon", [], ["Cautionnement"])[1] == "Cautionnement"
