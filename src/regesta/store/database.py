"""The SQLite file of an output folder."""

import json
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError
from regesta.base.formats import FORMAT_VERSIONS
from regesta.page.transcript import to_json

_APPLICATION = 0x52656765  # "Rege"
_PATIENCE_SECONDS = 120


def packed(content: object) -> bytes:
    return zlib.compress(to_json(content).encode(), 1)


def unpacked(blob: bytes) -> Any:
    return json.loads(zlib.decompress(blob))


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that name the file and the cause."""
    try:
        yield
    except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
        raise
    except (sqlite3.DatabaseError, zlib.error) as error:
        code = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
        if code == "SQLITE_FULL" or shutil.disk_usage(path.parent).free == 0:
            cause = "the disk is full"
        elif code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            cause = "damaged; restore it from a backup"
        elif code.startswith("SQLITE_BUSY"):
            cause = "another program keeps it locked"
        else:
            cause = str(error)
        raise RegestaError(f"{path}: {cause}") from None


def connect(path: Path, create: bool = False) -> sqlite3.Connection:
    # The default rollback journal, unlike a write-ahead log, works on a cluster's shared disk.
    db = sqlite3.connect(path, _PATIENCE_SECONDS, isolation_level=None)
    try:
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("PRAGMA cache_size = -20000")
        if create:
            db.executescript(
                f"BEGIN; {Path(__file__).with_name('schema.sql').read_text('utf-8')}"
                f"PRAGMA application_id = {_APPLICATION};"
                f"PRAGMA user_version = {FORMAT_VERSIONS['store']}; COMMIT;"
            )
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise RegestaError(f"{path}: not a Regesta store")
        if (version := db.execute("PRAGMA user_version").fetchone()[0]) != FORMAT_VERSIONS["store"]:
            raise RegestaError(
                f"{path}: store format version {version}, but this Regesta reads "
                f"version {FORMAT_VERSIONS['store']}; upgrade Regesta"
            )
    except BaseException:
        db.close()
        raise
    return db
