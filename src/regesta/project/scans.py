"""The pages of a project's scans, whether they were read or not."""

import io
import os
import re
import shutil
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image

from regesta.app.sources import Source, find_sources
from regesta.app.stated_pages import StatedPages
from regesta.base.digests import file_digest
from regesta.base.errors import RegestaError
from regesta.corpus.scan_files import is_image
from regesta.image.files import describe_image, read_grey
from regesta.project.folder import Project
from regesta.store import removal
from regesta.store.input_files import InputFiles
from regesta.store.opening import open_store
from regesta.store.origin import state_of
from regesta.store.store import Store, StoredPage

LARGEST_UPLOAD = 1_000_000_000  # bytes a file
_THUMBNAIL_SIDE = 360


@dataclass(frozen=True)
class ScanPage:
    key: str
    source: Source


def page_key(project: Project, image: str | Path, frame: int) -> str:
    """It stays the same when the project's folder moves."""
    try:
        return f"{Path(os.path.relpath(image, project.path)).as_posix()}#{frame}"
    except ValueError:  # on another drive
        return f"{image}#{frame}"


def stored_key(project: Project, page: StoredPage) -> str:
    origin = page.origin
    return page_key(project, origin.located(origin.image, project.tables), origin.frame)


def file_states(project: Project) -> dict[str, str]:
    """Far quicker than listing the pages, and changes whenever they may have."""
    roots = list(map(str, project.inputs()))
    walks = (os.walk(root) for root in roots)
    files = [os.path.join(folder, n) for walk in walks for folder, _, names in walk for n in names]
    return {file: state_of(file) for file in roots + files}


def list_pages(project: Project) -> tuple[list[ScanPage], list[str]]:
    """The pages as a reading would find them, and the files that cannot be read."""
    with open_store(project.tables) as store:
        files = InputFiles(store)
        sources, failures = find_sources(project.inputs(), project.tables, files.remembered)
        files.save()
        sources.sort(key=StatedPages(store).position)
    return [ScanPage(page_key(project, s.image, s.frame), s) for s in sources], failures


def turn_of(store: Store, page: ScanPage, stored: int | None) -> int:
    """The quarter turns that the user asked for, or else those that the reading judged."""
    turn = StatedPages(store).turn(page.source.image, page.source.frame)
    if turn is None and stored:
        return next((scan.turn for scan in store.reading(stored).scans), 0)
    return turn or 0


def thumbnail(image: str, frame: int, turn: int) -> bytes:
    picture, content = Image.fromarray(np.rot90(read_grey(Path(image), frame), turn)), io.BytesIO()
    picture.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    picture.save(content, "JPEG")
    return content.getvalue()


def _file_name(given: str) -> str:
    """One that any system allows, with no folder in it."""
    name = re.sub(r'[\x00-\x1f<>:"|?*]', "_", re.split(r"[/\\]", given)[-1]).strip(". ")
    if not name or len(name.encode(errors="replace")) > 200:
        raise RegestaError(f"{given[:200]}: the file needs another name")
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name) else name


def add_scan(project: Project, given: str, content: IO[bytes]) -> bool:
    """Returns whether it is new. No file is written over: another of the name gets a number."""
    name = _file_name(given)
    project.uploads.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".upload", dir=project.path) as scratch:
        with (file := Path(scratch, name)).open("wb") as stream:
            shutil.copyfileobj(content, stream)
        if is_image(file):
            try:
                describe_image(file)
            except RegestaError as error:
                raise RegestaError(str(error).replace(str(file), name)) from None
        elif not (file.suffix.lower() == ".zip" and zipfile.is_zipfile(file)):
            raise RegestaError(f"{name}: not a scan; add images, PDF files or ZIP files of them")
        target, number = project.uploads / name, 1
        while target.exists():
            if file_digest(target) == file_digest(file):
                return False
            number += 1
            target = project.uploads / f"{file.stem} ({number}){file.suffix}"
        file.replace(target)
    return True


def take_out_of_tables(project: Project, store: Store, keys: set[str]) -> None:
    if pages := [page for page in store.pages() if stored_key(project, page) in keys]:
        removal.remove(store, pages)


def leave_out(project: Project, key: str, wanted: bool) -> None:
    """Or take it back in. A page that was read keeps its corrections."""
    with project.noting() as notes:
        notes.left_out = [other for other in notes.left_out if other != key] + [key] * wanted
    with open_store(project.tables) as store:
        if wanted:
            take_out_of_tables(project, store, {key})
        else:
            removed = store.removed_pages()
            removal.restore(store, [p for p in removed if stored_key(project, p) == key])
