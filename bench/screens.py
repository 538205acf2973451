"""How long the screens of `regesta open` take with 10,000 pages, and how long an edit takes.

The pages are copies of an output folder's; see copies.py. A view is a whole new load of its screen,
and its processor time is that of the server and Chromium together.
"""

import argparse
import gc
import os
import random
from functools import partial
from itertools import count
from pathlib import Path
from urllib.parse import urlencode

from flask.testing import FlaskClient
from playwright.sync_api import Page

from bench.browser import new_tab, review_app, serve, settle
from bench.collection import timed
from bench.copies import fill, link_copies
from regesta.app.folder import stored_pages
from regesta.project.folder import Project
from regesta.project.routes import add_routes
from regesta.store import arranging
from regesta.store.opening import open_store
from regesta.store.relabelling import keep_labeller


def _with_children(process: int | str = "self") -> float:
    """The processor time of a process and of all that it started. Linux only."""
    try:
        fields = Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2].split()
        lists = [path.read_text() for path in Path(f"/proc/{process}/task").glob("*/children")]
    except OSError:  # it has just ended
        return 0.0
    own = sum(map(int, fields[11:15])) / os.sysconf("SC_CLK_TCK")
    return own + sum(map(_with_children, " ".join(lists).split()))


def make_project(project: Project, seed: Path, pages: int) -> None:
    originals = [Path(transcript.scans[0].image) for transcript in stored_pages(seed)]
    fill(project.tables, link_copies(originals, project.uploads, pages), seed)
    keep_labeller(seed, project.tables)
    with open_store(seed) as first, open_store(project.tables) as store:
        with store.writing():
            store.set_register(first.form, first.fact("labels", []))
        timed("making the table sortable, as a reading does", [partial(arranging.catch_up, store)])


def time_views(tab: Page, address: str, client: FlaskClient) -> None:
    visits, state = count(), client.get("/api/state?token=bench").get_json()
    last, column = int(state["progress"]["records"]) - 40, f"column:{state['columns'][0]['key']}"
    print(state["progress"])

    def show(screen: str, place: dict[str, object]) -> None:
        tab.goto(f"{address}/{screen}?token=bench&visit={next(visits)}#{urlencode(place)}")
        settle(tab)
        if tab.is_visible("#problem"):
            raise SystemExit(tab.inner_text("#problem"))

    views: dict[str, list[dict[str, object]]] = {
        "by page": [{}, {"offset": last // 2}, {"offset": last}],
        "by doubt": [{"order": "doubt"}],
        "searched": [{"query": "de"}, {"query": "rue Vivienne"}, {"query": "Marie"}],
        "sorted": [{"order": column}, {"order": "-field:surname", "offset": last}],
        "filtered": [{"field:surname": "mar"}, {column: "1", "order": "field:given"}],
        "searched and sorted": [{"query": "rue", "order": "field:surname"}],
        "of people": [{"of": "people"}, {"of": "people", "query": "Marie"}],
        "of people, sorted or filtered": [
            {"of": "people", "order": "field:surname"},
            {"of": "people", "order": "doubt"},
            {"of": "people", "field:given": "jean", "order": "-field:address"},
        ],
        "of a page": [{"view": "page", "page": page} for page in (1, 50, 99)],
    }
    timed("the scans, for the first time", [partial(show, "home", {})], _with_children)
    tab.wait_for_load_state("networkidle")
    timed("the scans", [partial(show, "home", {})] * 3, _with_children)
    for name, places in views.items():
        timed(f"a view {name}", [partial(show, "", place) for place in places], _with_children)


def time_edits(client: FlaskClient, pages: int) -> None:
    def save(change: dict[str, object]) -> None:
        answer = client.post("/api/edit?token=bench", json={"changes": [change]})
        assert answer.status_code == 200, answer.text

    edits = []
    for number in random.Random(0).sample(range(1, pages + 1), 21):
        page = client.get(f"/api/pages/{number}?token=bench").get_json()
        line = next(n for n, read in enumerate(page["lines"]) if read["record"] > 1)
        change = {"do": "retype", "line": line, "start": 0, "end": 1, "text": str(page["revision"])}
        edits.append(partial(save, change | {"page": number, "revision": page["revision"]}))
    timed("the first edit, which loads the labeller", edits[:1])
    timed("an edit", edits[1:])
    finding = (f"/api/matches?token=bench&text={word}" for word in ("rue", "Marie", "demeurant"))
    timed("the places of a word, to replace it", [partial(client.get, path) for path in finding])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=Path, help="an output folder with a few pages of a table")
    parser.add_argument("work", type=Path, help="needs about 2 GB; a second run reuses it")
    parser.add_argument("--pages", type=int, default=10_000)
    options = parser.parse_args()
    project = Project(options.work.absolute())
    if not project.tables.exists():
        make_project(project, options.seed, options.pages)
    add_routes(app := review_app(project.tables), project, lambda: None)
    gc.freeze()  # as the command does
    with new_tab() as tab:
        time_views(tab, serve(app), app.test_client())
    time_edits(app.test_client(), options.pages)
    print(f"load average: {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
