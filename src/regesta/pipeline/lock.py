"""The lock that keeps a second run out of a work directory."""

import fcntl
import os
import socket
import time
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.launch.common import is_alive


def lock(descriptor: int) -> None:
    """Lock the open file. The system lets go when the run and all its children have ended."""
    path, deadline = Path("exp/.lock"), time.monotonic() + 30
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            host, _, process = path.read_text().strip().partition(" ")
            # The children of a killed run notice its death within moments.
            dying = (
                host == socket.gethostname() and process.isdigit() and not is_alive(int(process))
            )
            if not dying or time.monotonic() > deadline:
                raise RegestaError(
                    f"another run (process {process} on {host}) is using {Path.cwd()}; wait "
                    "for it, or choose another --work"
                ) from None
            time.sleep(0.1)
    path.write_text(f"{socket.gethostname()} {os.environ['REGESTA_RUN_PROCESS']}\n")
