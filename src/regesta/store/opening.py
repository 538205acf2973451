"""Opening the store of an output folder, and making it if the folder has none."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import atomic
from regesta.store.database import connect, explained
from regesta.store.location import STORE_FILE
from regesta.store.store import Store


def _build(folder: Path, path: Path) -> None:
    from regesta.store.migrate import migrate  # a search should not wait for its imports

    with closing(connect(path, create=True)) as db:
        db.execute("PRAGMA journal_mode = MEMORY")  # the file is scratch until it is whole
        migrate(Store(folder, db))


@contextmanager
def open_store(folder: Path, create: bool = False, to_read: bool = False) -> Iterator[Store]:
    """With `to_read`, a release 1 folder that cannot be written to gets a store for the moment."""
    path = folder / STORE_FILE
    if not (create or path.is_file() or (folder / "words").is_dir()):
        raise RegestaError(f"{folder}: not the output of regesta transcribe: it has no words/")
    with explained(path):
        if not path.is_file() and to_read and not os.access(folder, os.W_OK):
            with tempfile.TemporaryDirectory() as scratch:
                _build(folder, Path(scratch, STORE_FILE))
                with closing(connect(Path(scratch, STORE_FILE))) as db:
                    yield Store(folder, db)
            return
        if not path.is_file():
            from regesta.store.views import locked

            with locked(folder):
                if not path.is_file():
                    with atomic(path) as scratch_file:
                        _build(folder, scratch_file)
        with closing(connect(path)) as db:
            yield Store(folder, db)
