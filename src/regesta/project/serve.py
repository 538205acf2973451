"""`regesta open`."""

import os
from pathlib import Path

from regesta.app.review import review, serve
from regesta.base.errors import RegestaError
from regesta.config.values import START_FOLDER
from regesta.project.folder import Notes, Project
from regesta.project.routes import add_routes
from regesta.store.location import is_output_folder
from regesta.store.opening import open_store


def open_project(folder: Path, port: int | None, browser: bool) -> None:
    """The folder may be new, empty, or hold scans. An output folder is opened for review."""
    if is_output_folder(folder):
        return review(folder, port, browser)
    project = Project(Path(os.path.abspath(folder)))
    if project.path.is_file():
        raise RegestaError(f"{folder}: is a file; name a folder, and add the file in the browser")
    if not is_output_folder(project.tables):
        for name in ("tables", "models", "exports"):
            if any(p.name != "log" for p in (project.path / name).glob("*")):
                raise RegestaError(f"{folder / name}: Regesta needs this name; rename that folder")
    project.tables.mkdir(parents=True, exist_ok=True)
    with open_store(project.tables, create=True) as store:
        notes, model = Notes.of(store), store.fact("model")
        if model and store.fact("project") is None and Path(model[0]) != START_FOLDER.resolve():
            notes.first_model = model[0]
        with store.writing():
            store.set_fact("project", notes)
    serve(project.tables, port, browser, lambda app, edited: add_routes(app, project, edited))
