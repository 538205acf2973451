"""Jobs as processes on this machine."""

import os
import shlex
import subprocess
import time
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any, Protocol

from regesta.base.errors import RegestaError
from regesta.launch.common import Progress, Request, report
from regesta.launch.processes import ask_linux_to_end_with_parent, run_is_dead

# Work under way. It yields while it waits, so that one thread can follow several, and closing it
# ends its jobs.
Running = Generator[None, None, None]
_KILLED = -9


class Job(Protocol):
    def poll(self) -> int | None: ...
    def kill(self) -> None: ...
    def wait(self) -> int: ...


def begin_log(log: Path, words: Sequence[str]) -> None:
    log.parent.mkdir(parents=True, exist_ok=True)
    heading = f"# {shlex.join(words)}\n# started {time.ctime()}\n"
    log.write_text(heading, "utf-8", "surrogateescape")


def start_process(log: Path, words: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    begin_log(log, words)
    with log.open("ab") as stream:
        return subprocess.Popen(words, stdout=stream, stderr=stream, **options)


def _cause(status: int) -> str:
    if status == _KILLED:
        return "was killed, perhaps for lack of memory"
    return f"ended with signal {-status}" if status < 0 else f"ended with status {status}"


def supervise(request: Request, start: Callable[[int], Job]) -> Running:
    """Start each job when there is room for it, and raise if any failed once all have ended."""
    threads = max(1, int(request.options.get("num_threads", 1)))
    limit = int(request.options.get("max_jobs_run", 0)) or max(2, (os.cpu_count() or 1) // threads)
    waiting, failures, progress = list(request.jobs), {}, Progress(request)
    running: dict[int, Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < limit:
                job = waiting.pop(0)
                running[job] = start(job)
            yield
            for job, process in list(running.items()):
                if (status := process.poll()) is not None:
                    del running[job]
                    if status:
                        failures[job] = _cause(status)
            progress.show(running)
    finally:
        for process in running.values():
            process.kill()
            process.wait()
    report(request, failures)


def run(request: Request) -> None:
    """utils/run_local.sh, whose commands may be any program."""

    def start(job: int) -> Job:
        return start_process(
            request.log_of(job),
            request.words(job),
            stdin=subprocess.DEVNULL,
            preexec_fn=ask_linux_to_end_with_parent if os.name == "posix" else None,
        )

    running = supervise(request, start)
    try:
        for _ in running:
            time.sleep(0.01)
            if run_is_dead():
                raise RegestaError("the run that started these jobs has ended")
    finally:
        running.close()
