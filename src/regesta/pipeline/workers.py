"""Local jobs in processes that stay from step to step, and so import each library once.

A worker is `python -m regesta.pipeline worker`. It reads an order a line, as JSON, from its
standard input, and writes an empty line when it is done. A job that fails ends its worker.
"""

import gc
import json
import os
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from regesta.launch.jobs import job_environment
from regesta.launch.processes import PARENT_PIPE, call_glibc, end_with_parent
from regesta.pipeline import carried
from regesta.pipeline.work import work


class Worker:
    """To the launcher it is a job: `poll` gives the exit status of its last order."""

    def __init__(self, changed: threading.Event) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "regesta.pipeline", "worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=job_environment() | {PARENT_PIPE: "1"},
            bufsize=0,
        )
        self._status: int | None = 0
        self.is_free = True
        threading.Thread(target=self._listen, args=(changed,), daemon=True).start()

    def _listen(self, changed: threading.Event) -> None:
        assert self._process.stdout
        with self._process.stdout as answers:
            for _ in answers:
                self._status = 0
                changed.set()
        self._status = self._process.wait() or 1
        changed.set()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def order(self, stem: str, log: Path) -> None:
        assert self._process.stdin
        self._status, self.is_free = None, False
        with suppress(OSError):  # it has died, as `poll` will show
            self._process.stdin.write(f"{json.dumps([stem, str(log)])}\n".encode())

    def poll(self) -> int | None:
        status = self._status if self.is_alive else self._process.returncode or 1
        self.is_free = status == 0
        return status

    def kill(self) -> None:
        self._process.kill()

    def wait(self) -> int:
        assert self._process.stdin
        self._process.stdin.close()
        return self._process.wait()


class Workers:
    """As many as have been needed at once. `changed` is set whenever one ends an order."""

    def __init__(self) -> None:
        self.changed = threading.Event()
        self._all: list[Worker] = []

    def start(self, stem: str, log: Path) -> Worker:
        worker = next((w for w in self._all if w.is_free and w.is_alive), None)
        if worker is None:
            self._all.append(worker := Worker(self.changed))
        worker.order(stem, log)
        return worker

    def close(self) -> None:
        for worker in self._all:
            worker.kill()
        for worker in self._all:
            worker.wait()
        self._all.clear()


def _write_to(log: str) -> None:
    """By descriptor, to get the messages of compiled libraries too."""
    with open(log, "ab") as stream:
        for output in (sys.stdout, sys.stderr):
            output.flush()
            os.dup2(stream.fileno(), output.fileno())


def _forget_job() -> None:
    """The next job must compute what it would in a new process, and find the memory free."""
    carried.forget()
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(1)
        torch.set_flush_denormal(False)  # which changes NumPy's arithmetic too
        torch.cuda.empty_cache()
    gc.collect()
    call_glibc("malloc_trim", 0)


def take_orders() -> None:
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    end_with_parent(orders.put)
    answers = os.dup(sys.stdout.fileno())
    while True:
        stem, log = json.loads(orders.get())
        _write_to(log)
        work(stem)
        _write_to(os.devnull)
        os.write(answers, b"\n")
        _forget_job()
