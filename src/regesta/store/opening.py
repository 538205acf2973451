"""Opening the store of an output folder, and making it if the folder has none."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import atomic
from regesta.base.formats import FORMAT_VERSIONS
from regesta.store.database import connect, copy_database, explained, version_of
from regesta.store.location import STORE_FILE, is_output_folder
from regesta.store.store import Store


def _build(folder: Path, path: Path) -> None:
    from regesta.store.migrate import migrate  # a search should not wait for its imports

    with closing(connect(path, create=True)) as db:
        db.execute("PRAGMA journal_mode = MEMORY")  # the file is scratch until it is whole
        migrate(Store(folder, db))


def _is_writable(folder: Path) -> bool:
    files = (path for path in (folder, folder / STORE_FILE) if path.exists())
    return all(os.access(path, os.W_OK) for path in files)


@contextmanager
def open_store(folder: Path, create: bool = False, to_read: bool = False) -> Iterator[Store]:
    """A folder of an earlier release is brought up to date.

    With `to_read`, one that cannot be written to gets an up-to-date store for the moment.
    """
    path = folder / STORE_FILE
    if not (create or is_output_folder(folder) or any(folder.glob("words/*.json"))):
        raise RegestaError(
            f"{folder}: not the output of regesta transcribe: it has no {STORE_FILE}"
        )
    read_only = to_read and not _is_writable(folder)
    with explained(path), ExitStack() as stack:

        def scratch_file() -> Path:
            return Path(stack.enter_context(tempfile.TemporaryDirectory()), STORE_FILE)

        if not path.is_file() and read_only:
            _build(folder, path := scratch_file())
        elif not path.is_file():
            from regesta.store.views import locked

            with locked(folder):
                if not path.is_file():
                    with atomic(path) as scratch:
                        _build(folder, scratch)
        db = stack.enter_context(closing(connect(path)))
        if version_of(db) < FORMAT_VERSIONS["store"]:
            from regesta.store.upgrade import upgrade

            if read_only:
                copy_database(db, path := scratch_file())
                db = stack.enter_context(closing(connect(path)))
            upgrade(Store(folder, db))
        yield Store(folder, db, read_only)
