"""The addresses of a project's first screen."""

from collections.abc import Callable
from functools import lru_cache

from flask import Flask, Response, abort, request, send_file

from regesta.app.stated_pages import StatedPages
from regesta.base.errors import RegestaError
from regesta.project import scans
from regesta.project.background import Background
from regesta.project.folder import EXPORTS, Project
from regesta.project.overview import Overview
from regesta.review.changes import given
from regesta.review.rows import Data
from regesta.store.opening import open_store


def add_routes(app: Flask, project: Project, edited: Callable[[], None]) -> None:
    """The application's guards hold for these too."""
    overview = Overview(project)

    def ended() -> None:
        overview.forget_readings()
        edited()

    background = Background(project, ended)
    thumbnail = lru_cache(maxsize=600)(scans.thumbnail)
    app.config["HAS_PROJECT"] = True

    @app.get("/home")
    def home() -> Response:
        overview.notice_files()  # files may have been put into the folder by hand
        return app.send_static_file("home.html")

    @app.get("/api/project")
    def status() -> Data:
        work = background.state  # first, so that work which has ended is seen with its results
        return overview.shown(max(0, request.args.get("offset", 0, int))) | {"work": work}

    @app.get("/api/project/thumbnail")
    def picture() -> Response:
        page = overview.page(request.args.get("key", ""))
        with open_store(project.tables) as store:
            turn = overview.turn(store, page)
        content = thumbnail(page.source.image, page.source.frame, turn)
        kept = {"Cache-Control": "private, max-age=3600"}
        return Response(content, headers=kept, mimetype="image/jpeg")

    @app.post("/api/project/scans")
    def upload() -> Data:
        request.max_content_length = scans.LARGEST_UPLOAD
        new = scans.add_scan(project, request.args.get("name", ""), request.stream)
        overview.forget_files()
        return {"new": new}

    @app.post("/api/project/leave-out")
    def leave_out() -> Data:
        asked = request.get_json()
        page = overview.page(given(asked, "key", str))
        scans.leave_out(project, page.key, given(asked, "left_out", bool))
        edited()
        return {}

    @app.post("/api/project/turn")
    def turn_clockwise() -> Data:
        page = overview.page(given(request.get_json(), "key", str))
        with open_store(project.tables) as store:
            turn = overview.turn(store, page) - 1
            StatedPages(store).set_turn(page.source.image, page.source.frame, turn)
        return {}

    @app.post("/api/project/move")
    def move() -> Data:
        asked = request.get_json()
        overview.move(given(asked, "key", str), given(asked, "to", str))
        edited()
        return {}

    @app.post("/api/project/start")
    def start() -> Data:
        background.start(given(request.get_json(), "kind", str))
        return {}

    @app.post("/api/project/stop")
    def stop() -> Data:
        background.stop()
        return {}

    @app.post("/api/project/model")
    def choose_model() -> Data:
        number = given(request.get_json(), "number", int)
        with project.noting() as notes:
            if not 0 <= number <= len(notes.trainings):
                raise RegestaError(f"there is no model {number}")
            notes.model, notes.undecided = number, False
        return {}

    @app.get("/api/project/exports/<format>")
    def download(format: str) -> Response:
        if format not in EXPORTS or not project.export(format).is_file():
            abort(404, "there is no such export")
        return send_file(project.export(format), as_attachment=True)
