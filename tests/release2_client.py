"""A program written against the routes of release 2's `regesta review`. It must not be changed."""


class Client:
    """`http` is a Flask test client. `shapes` gathers the keys of each route's answers."""

    def __init__(self, http, token):
        self.http, self.token, self.shapes = http, token, {}

    def _answer(self, path, response):
        assert response.status_code == 200, response.json
        self.shapes.setdefault(path.split("/")[0], set()).update(_keys(response.json))
        return response.json

    def get(self, path, **query):
        asked = query | {"token": self.token}
        return self._answer(path, self.http.get(f"/api/{path}", query_string=asked))

    def post(self, path, **body):
        return self._answer(path, self.http.post(f"/api/{path}?token={self.token}", json=body))

    def lines(self, page):
        return self.get(f"pages/{page}")["lines"]

    def find(self, page, record, column):
        places = [(line["record"], line["column"]) for line in self.lines(page)]
        return places.index((record, column))

    def edit(self, page, do, **details):
        revision = self.get(f"pages/{page}")["revision"]
        return self.post("edit", changes=[{"page": page, "revision": revision, "do": do} | details])


def _keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, path)}
    if not isinstance(value, dict):
        return {path}
    named = {"*" if path.endswith((".cells", ".regions")) else k: v for k, v in value.items()}
    return {key for name, item in named.items() for key in _keys(item, f"{path}.{name}")}


def look_around(client):
    first = client.get("state")["first"]
    client.get("rows", order="doubt")
    client.get("rows", query="de")
    client.get("rows")
    client.get("next-doubtful", below=0.99)
    client.get("words", like="Corr")
    assert client.get("page-called", name=client.get(f"pages/{first}")["name"])["id"] == first
    scan = client.http.get(f"/api/pages/{first}/scans/0?token={client.token}")
    assert scan.mimetype.startswith("image/")


def make_every_edit(client, page):
    """On a page with four records or more, whose first three columns are filled."""
    number, second, third = (column["key"] for column in client.get("state")["columns"][:3])
    whole = {"start": 0, "end": 99}
    client.edit(page, "retype", line=client.find(page, 2, third), text="Corrigé Un", **whole)
    client.edit(page, "label", line=client.find(page, 2, third), start=0, end=1, label="surname")
    client.edit(page, "delete", line=client.find(page, 2, second))
    client.edit(page, "fill", record=2, column=second, label="", text="438")
    index = client.find(page, 3, number)
    gone = client.lines(page)[index]
    client.edit(page, "delete", line=index)
    client.edit(page, "draw", scan=gone["page"], baseline=gone["baseline"])
    client.edit(page, "check record", record=3)
    client.edit(page, "join", record=4)
    undone = client.post("undo", edit=client.get("state")["last_edit"])
    assert undone["undone"] == "join"
    client.edit(page, "join", record=2)
    starts = [n for n, line in enumerate(client.lines(page)) if line["id"] == "typed"]
    numbers = [n for n, line in enumerate(client.lines(page)) if line["column"] == number]
    client.edit(page, "split", line=max(n for n in numbers if n < starts[0]))
    client.edit(page, "place", line=client.find(page, 1, number), role="", record=1, column=second)
    client.edit(page, "set aside", record=max(line["record"] for line in client.lines(page)))
    client.post("name-column", column=number, was=number, name="Number")
    client.post("name-column", column=third, was=third, name="Parties")
