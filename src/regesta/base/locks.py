"""Locks between processes, on any system. The system lets go of one when its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regesta.base.errors import RegestaError


class Busy(RegestaError):
    """Another process holds the lock."""


@contextmanager
def file_lock(path: Path, *, busy: str = "", patience: float = 0) -> Iterator[None]:
    """Hold the lock `path`, waiting for it.

    With a message in `busy`, wait only `patience` seconds and then raise that as `Busy`.
    """
    import filelock  # slow to import, and most processes lock nothing

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(path)
    try:
        lock.acquire(timeout=patience if busy else -1)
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
