"""Takes from Python what Windows lacks. A test installs this as `sitecustomize`."""

import ctypes
import multiprocessing
import os
import shutil  # noqa: F401 - it chooses its way to measure a disk now
import signal
import subprocess
import sys

sys.modules["fcntl"] = None
multiprocessing.set_start_method("spawn")
for name in ("fork", "forkpty", "killpg", "mkfifo", "setsid", "statvfs", "preadv"):
    vars(os).pop(name, None)
del signal.SIGHUP, signal.SIGSTOP, signal.SIGPIPE


def refuse_link(*_, **__):
    raise OSError(1, "A required privilege is not held by the client")


os.symlink = os.link = refuse_link


def refuse(owner, name, is_refused):
    """Libraries choose their way by the system's name, so only Regesta's own calls are refused."""
    real = getattr(owner, name)

    def guarded(*arguments, **options):
        caller = sys._getframe(1).f_globals.get("__spec__")
        if is_refused(*arguments, **options) and caller and caller.name.startswith("regesta"):
            os._exit(77)  # an exception might be caught
        return real(*arguments, **options)

    setattr(owner, name, guarded)


refuse(os, "kill", lambda *_: True)
refuse(ctypes.CDLL, "__init__", lambda _self, name, *_, **__: name is None)
refuse(subprocess.Popen, "__init__", lambda *_, **o: o.get("preexec_fn") or o.get("pass_fds"))
