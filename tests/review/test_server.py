"""Who gets in, and what a wrong request costs."""

import socket

import pytest

import regesta as api
from helpers import regesta
from regesta.app.review import DrawnLines
from regesta.review.server import create_app
from regesta.store import edits
from sample_store import edit, fill, filled, page


def client_of(out):
    return create_app(out, "secret", DrawnLines(out), lambda: None).test_client()


@pytest.fixture
def client(tmp_path):
    return client_of(filled(tmp_path))


def post(client, *changes, **options):
    changes = [{"page": 1, "revision": 1} | change for change in changes]
    return client.post("/api/edit?token=secret", json={"changes": changes}, **options)


def test_only_the_user_gets_in(client):
    for path in ("/", "/api/state", "/api/pages/1", "/api/pages/1/scans/0"):
        assert client.get(f"{path}?token=secret").status_code == 200
        assert {client.get(path + query).status_code for query in ("", "?token=é")} == {403}
        assert client.get(f"{path}?token=secret", headers={"Host": "other.test"}).status_code == 403
    tunnel = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
    delete = {"do": "delete", "line": 0}
    for origin in ("http://other.test", "http://localhost:9001", "null"):
        assert post(client, delete, headers=tunnel | {"Origin": origin}).status_code == 403
    assert post(client, delete, headers=tunnel).status_code == 200
    for path in (
        "/store.sqlite",
        "/static/../server.py",
        "/static/%2e%2e/server.py",
        "/page/p1.xml",
    ):
        assert client.get(f"{path}?token=secret").status_code == 404


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"do": "delete", "line": 99}, "no such line"),
        ({"do": "delete", "line": 1, "page": 7}, "no page 7"),
        ({"do": "retype", "line": 1}, "usable text"),
        ({"do": "split", "line": 1}, "already begins"),
        ({"do": "join", "record": 1}, "no record before"),
        ({"do": "shuffle"}, "no edit called"),
    ],
)
def test_a_wrong_change_saves_none_of_its_request(client, change, said):
    answer = post(client, {"do": "check record", "record": 2}, change)
    assert answer.status_code == 400 and said in answer.json["error"]
    assert client.get("/api/pages/1?token=secret").json["revision"] == 1


def test_a_column_cannot_take_anothers_name_and_its_naming_is_undone(client):
    def named(name, was="Fee"):
        body = {"column": "Fee", "was": was, "name": name}
        return client.post("/api/name-column?token=secret", json=body)

    assert named("Act").status_code == named("source").status_code == 400
    saved = named("Droits").json
    assert saved["state"]["columns"][-1]["name"] == "Droits" and named("Taxe").status_code == 409
    undone = client.post("/api/undo?token=secret", json={"edit": saved["edit"]}).json
    assert undone["state"]["columns"][-1]["name"] == "Fee"


def test_the_model_reads_a_drawn_line(release1):
    out = release1 / "out"
    api.transcribe(release1 / "gmm", release1 / "corpus/folio0.xml", out, nj=1)
    client = client_of(out)
    before = client.get("/api/pages/1?token=secret").json["lines"]
    post(client, {"do": "delete", "line": 3})
    drawn = {"do": "draw", "revision": 2, "scan": "folio0", "baseline": before[3]["baseline"]}
    line = post(client, drawn).json["pages"][0]["lines"][3]
    assert [word["text"] for word in line["words"]] == [word["text"] for word in before[3]["words"]]
    assert (line["id"], line["record"], line["checked"]) == ("drawn", 2, False)


def test_progress_suggestions_and_the_next_doubtful_rows(tmp_path):
    rows = [(number, {"No": str(number)}) for number in range(1, 13)]
    pages = [page(f"p{number}", *rows) for number in range(20)]
    for number, count in ((4, 0), (17, 3), (18, 2), (19, 1)):
        for read in pages[number].lines[:count]:
            read.words[0].confidence = 0.2
    out = fill(tmp_path, pages)
    edit(out, "p0", lambda transcript: edits.check_page(transcript, True))
    client = client_of(out)
    state = client.get("/api/state?token=secret").json
    assert [item["name"] for item in state["suggested"]][:2] == ["p17", "p19"]
    assert (state["progress"]["checked_cells"], state["progress"]["cells"]) == (12, 240)
    assert state["progress"]["errors"] == pytest.approx(6 * 0.8 + 222 * 0.01)
    assert client.get("/api/next-doubtful?token=secret&below=0.8").json == {"offset": 200}


def test_a_wrong_folder_or_a_busy_port_is_named(tmp_path):
    assert "not the output" in regesta("review", tmp_path, ok=False).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        said = regesta("review", filled(tmp_path), "--port", taken.getsockname()[1], ok=False)
    assert "another program is using it" in said.stderr
