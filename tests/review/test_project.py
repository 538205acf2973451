"""A project's routes: what is taken as a scan, and the choice of a model."""

import io

import pytest
from PIL import Image

from regesta.project.folder import Project
from regesta.project.routes import add_routes
from regesta.review.server import create_app
from regesta.store.opening import open_store


@pytest.fixture
def client(tmp_path):
    project = Project(tmp_path)
    project.tables.mkdir()
    with open_store(project.tables, create=True):
        app = create_app(project.tables, "secret", None, lambda: None)
    add_routes(app, project, lambda: None)
    return app.test_client()


def scan(shade=200):
    Image.new("L", (500, 700), shade).save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def upload(client, name, content, token="secret"):
    asked = {"name": name, "token": token}
    return client.post("/api/project/scans", query_string=asked, data=content)


def test_uploads_stay_in_the_folder_and_write_over_nothing(client, tmp_path):
    assert upload(client, "a.png", scan(), token="").status_code == 403
    assert upload(client, "../a.png", scan()).json == {"new": True}
    assert upload(client, "a.png", scan()).json == {"new": False}
    assert upload(client, "a.png", scan(90)).json == {"new": True}
    assert upload(client, "b.png", b"no image").json["error"].startswith("b.png: not a readable")
    assert sorted(path.name for path in (tmp_path / "scans").iterdir()) == ["a (2).png", "a.png"]


def test_a_worse_model_waits_for_the_users_choice(client, tmp_path):
    upload(client, "a.png", scan())
    with Project(tmp_path).noting() as notes:
        notes.trainings, notes.undecided = [{"before": 5.0, "after": 9.0}], True
    shown = client.get("/api/project?token=secret").json
    assert shown["notes"]["model"] == 0 and "Choose" in shown["next"][1]
    assert client.post("/api/project/model?token=secret", json={"number": 2}).status_code == 400
    client.post("/api/project/model?token=secret", json={"number": 1})
    assert (Project(tmp_path).notes().model, Project(tmp_path).notes().undecided) == (1, False)
