"""run.sh's lock on its work directory. `regesta train` takes the same one with `file_lock`."""

import fcntl
import os
import socket
import time
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.launch.processes import is_alive
from regesta.pipeline.run import LOCK


def _holder(path: Path) -> tuple[str, str]:
    try:
        host, _, process = path.read_text(errors="replace").strip().partition(" ")
    except OSError:  # an SMB share lets nobody else read a locked file
        return "", ""
    return host, process


def lock(descriptor: int) -> None:
    """Lock the open file. The system lets go when the run and all its children have ended."""
    path, deadline = LOCK, time.monotonic() + 30
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except (BlockingIOError, PermissionError):
            host, process = _holder(path)
            # The children of a killed run notice its death within moments.
            dying = (
                host == socket.gethostname() and process.isdigit() and not is_alive(int(process))
            )
            if not dying or time.monotonic() > deadline:
                who = f" (process {process} on {host})" if process else ""
                raise RegestaError(
                    f"another run{who} is using {Path.cwd()}; wait for it, or choose another --work"
                ) from None
            time.sleep(0.1)
        except OSError as error:
            raise RegestaError(
                f"{path.absolute()}: this file system gives no locks ({error.strerror}); "
                "choose a --work on another"
            ) from None
    # On an SMB share, only the descriptor that holds the lock may write.
    os.ftruncate(descriptor, 0)
    os.write(descriptor, f"{socket.gethostname()} {os.environ['REGESTA_RUN_PROCESS']}\n".encode())
