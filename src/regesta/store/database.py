"""The SQLite file of an output folder."""

import json
import shutil
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from regesta.base.errors import NewerFormat, RegestaError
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


def version_of(db: sqlite3.Connection) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def make_tables(db: sqlite3.Connection) -> None:
    """Those that are missing. Unlike `executescript`, this stays in the caller's transaction."""
    for script in ("schema.sql", "for_other_programs.sql"):
        statement = ""
        for line in Path(__file__).with_name(script).read_text("utf-8").splitlines(keepends=True):
            if sqlite3.complete_statement(statement := statement + line):
                db.execute(statement)
                statement = ""
    db.execute(f"PRAGMA application_id = {_APPLICATION}")
    db.execute(f"PRAGMA user_version = {FORMAT_VERSIONS['store']}")


def connect(path: Path, create: bool = False) -> sqlite3.Connection:
    """The store may be of an earlier version."""
    # The default rollback journal, unlike a write-ahead log, works on a cluster's shared disk.
    db = sqlite3.connect(path, _PATIENCE_SECONDS, isolation_level=None)
    try:
        db.execute("PRAGMA synchronous = EXTRA")
        db.execute("PRAGMA cache_size = -20000")
        if create:
            db.execute("BEGIN")
            make_tables(db)
            db.execute("COMMIT")
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise RegestaError(f"{path}: not a Regesta store")
        if (version := version_of(db)) > FORMAT_VERSIONS["store"]:
            raise NewerFormat(
                f"{path}: store format version {version}, but this Regesta reads "
                f"version {FORMAT_VERSIONS['store']}; upgrade Regesta"
            )
    except BaseException:
        db.close()
        raise
    return db


def copy_database(db: sqlite3.Connection, path: Path) -> None:
    """One whole state, even while another process writes."""
    with closing(sqlite3.connect(path)) as copy:
        db.backup(copy)
