"""Allowing for a shared file system that is slow to show another node's files."""

import contextlib
import os
import time
from pathlib import Path

from regesta.base.errors import RegestaError


def patience() -> float:
    return float(os.environ.get("REGESTA_FILE_WAIT", "60"))


def appears(path: Path, seconds: float) -> bool:
    deadline, pause = time.monotonic() + seconds, 0.02
    while not path.exists():
        if time.monotonic() > deadline:
            return False
        with contextlib.suppress(OSError):
            os.listdir(path.parent)  # makes NFS drop its cached "no such file"
        time.sleep(pause)
        pause = min(2 * pause, 2.0)
    return True


def wait_for(path: Path) -> None:
    if not appears(path, patience()):
        raise RegestaError(
            f"{path} did not appear within {patience():g} s; is the file system shared?"
        )
