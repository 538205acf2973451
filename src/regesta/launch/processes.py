"""Child processes that do not outlive their parent, on any system."""

import ctypes
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# Set for a child whose standard input is a pipe that its parent holds open for as long as it lives.
PARENT_PIPE = "REGESTA_PARENT_PIPE"
# For every Python that Regesta starts: files are UTF-8, and the current folder is no package.
PYTHON_VARIABLES = {"PYTHONUTF8": "1", "PYTHONSAFEPATH": "1"}
_PR_SET_PDEATHSIG, _SIGKILL = 1, 9


def call_glibc(function: str, *arguments: int) -> None:
    """For what only saves time or memory: nothing happens where there is no GNU C library."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            getattr(ctypes.CDLL("libc.so.6"), function)(*arguments)


def ask_linux_to_end_with_parent() -> None:
    call_glibc("prctl", _PR_SET_PDEATHSIG, _SIGKILL)


def follow_parent(on_line: Callable[[bytes], object], on_end: Callable[[], object]) -> None:
    """Read standard input in the background, until the parent closes it or dies."""
    # On Windows, a library that is being loaded hangs while a thread reads descriptor 0.
    pipe = os.fdopen(os.dup(0), "rb", buffering=0)
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)

    def read() -> None:
        for line in pipe:
            on_line(line)
        on_end()

    threading.Thread(target=read, daemon=True).start()


def end_with_parent(on_line: Callable[[bytes], object] = len) -> None:
    """Call this first in a job. It does nothing in one that a cluster runs."""
    if os.environ.pop(PARENT_PIPE, ""):
        ask_linux_to_end_with_parent()  # which is at once, even inside compiled code
        follow_parent(on_line, lambda: os._exit(1))


def interrupt_on_signals() -> None:
    """Treat a request to end as Ctrl-C, so that jobs are ended or cancelled too."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:  # nohup stays in force
            signal.signal(number, signal.default_int_handler)


def is_alive(process: int) -> bool:
    """For run.sh and the cluster launchers. On Windows, `os.kill` would end the process."""
    try:
        os.kill(process, 0)
        status = Path(f"/proc/{process}/stat")
        return not (status.exists() and status.read_text().rpartition(") ")[2].startswith("Z"))
    except PermissionError:
        return True
    except OSError:
        return False


def run_is_dead() -> bool:
    """Whether run.sh was killed and left this process behind."""
    process = os.environ.get("REGESTA_RUN_PROCESS", "")
    return os.name == "posix" and process.isdigit() and not is_alive(int(process))
