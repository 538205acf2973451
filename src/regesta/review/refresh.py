"""Keeping a folder's files up with its store while a person edits.

They are written by a process of their own, so that the tables of a large collection delay no edit.
"""

import subprocess
import sys
import threading
import time
from pathlib import Path

from regesta.base.errors import run_command
from regesta.store import views
from regesta.store.opening import open_store

_PAUSE_SECONDS = 0.5
_REST = 2  # times as long as the last writing took


def refresh(folder: Path) -> None:
    with open_store(folder) as store:
        views.take_in_edits(store)
        views.write_views(store)


class Refresher:
    def __init__(self, folder: Path) -> None:
        self.folder, self._due = folder, threading.Event()
        threading.Thread(target=self._work, daemon=True).start()

    def request(self) -> None:
        self._due.set()

    def _work(self) -> None:
        while self._due.wait():
            time.sleep(_PAUSE_SECONDS)
            self._due.clear()
            started = time.monotonic()
            words = [sys.executable, "-P", "-m", "regesta.review.refresh", str(self.folder)]
            subprocess.run(words, stdin=subprocess.DEVNULL, check=False, start_new_session=True)
            time.sleep(_REST * max(0.0, time.monotonic() - started - 2))


if __name__ == "__main__":
    sys.exit(run_command(lambda: refresh(Path(sys.argv[1]))))
