"""Starting, following and stopping a project's work. It does not depend on any tab."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from regesta.base.errors import RegestaError
from regesta.launch.processes import PARENT_PIPE, PYTHON_VARIABLES
from regesta.project.folder import EXPORTS, Project

KINDS = ("read", "train", *EXPORTS)


class Background:
    """One piece of work at a time. `state` is what it has reported, and whether it is running."""

    def __init__(self, project: Project, ended: Callable[[], None]) -> None:
        self.project, self._ended, self._lock = project, ended, threading.Lock()
        self.state: dict[str, Any] = {"running": False}
        self._stop = threading.Event()

    def start(self, kind: str) -> None:
        if kind not in KINDS:
            raise RegestaError(f"there is no work called {kind}")
        with self._lock:
            if self.state["running"]:
                raise RegestaError("other work is under way; wait for it, or stop it")
            if kind not in EXPORTS:
                with self.project.noting() as notes:
                    notes.unfinished = kind
            self.state = {"running": True, "kind": kind, "step": "Starting"}
            self._stop = threading.Event()
            threading.Thread(target=self._run, args=(kind, self._stop), daemon=True).start()

    def stop(self) -> None:
        self._stop.set()

    def _follow(self, kind: str, stop: threading.Event) -> None:
        log = self.project.tables / "log" / f"{kind}.log"
        log.parent.mkdir(exist_ok=True)
        with (
            log.open("wb") as errors,
            subprocess.Popen(
                [sys.executable, "-m", "regesta.project.work", str(self.project.path), kind],
                env=os.environ | PYTHON_VARIABLES | {PARENT_PIPE: "1"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
            ) as process,
        ):
            assert process.stdout

            def end_when_asked() -> None:
                stop.wait()
                process.kill()  # its own jobs end with it

            threading.Thread(target=end_when_asked, daemon=True).start()
            for line in process.stdout:
                with suppress(ValueError):  # a library may print there too
                    self.state = self.state | json.loads(line)
            process.wait()
        if not (stop.is_set() or {"said", "error"} & self.state.keys()):
            raise RegestaError(f"the work broke off; the cause is in {log}")

    def _run(self, kind: str, stop: threading.Event) -> None:
        try:
            self._follow(kind, stop)
            if kind not in EXPORTS and {"said", "error"} & self.state.keys():
                with self.project.noting() as notes:
                    notes.unfinished = ""
        except (RegestaError, OSError) as error:
            self.state = self.state | {"error": str(error)}
        finally:
            stop.set()
            self._ended()
            self.state = self.state | {"running": False}
