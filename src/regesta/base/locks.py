"""Locks between processes, on any system. The system lets go of one when its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regesta.base.errors import RegestaError


class Busy(RegestaError):
    """Another process holds the lock."""


@contextmanager
def file_lock(path: Path, *, busy: str = "") -> Iterator[None]:
    """Hold the lock `path`. This waits for it, unless `busy` gives a message to raise as `Busy`."""
    import filelock  # slow to import, and most processes lock nothing

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(path)
    try:
        lock.acquire(blocking=not busy)
    except filelock.Timeout:
        raise Busy(busy) from None
    except OSError as error:
        if error.filename:
            raise
        raise RegestaError(
            f"{path.absolute()}: this file system gives no locks ({error.strerror}); "
            "choose a folder on another"
        ) from None
    try:
        yield
    finally:
        lock.release()
