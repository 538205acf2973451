"""Jobs as processes on this machine."""

import ctypes
import os
import shlex
import signal
import subprocess
import sys
import time

from regesta.base.errors import RegestaError
from regesta.launch.common import Progress, Request, report, run_is_dead

_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _start(request: Request, job: int) -> "subprocess.Popen[bytes]":
    log, words = request.log_of(job), request.words(job)
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("w", errors="surrogateescape") as stream:
        print(f"# {shlex.join(words)}\n# started {time.ctime()}", file=stream, flush=True)
        return subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            preexec_fn=_die_with_parent,
        )


def _cause(status: int) -> str:
    if status == -signal.SIGKILL:
        return "was killed, perhaps for lack of memory"
    return f"ended with signal {-status}" if status < 0 else f"ended with status {status}"


def run(request: Request) -> None:
    threads = max(1, int(request.options.get("num_threads", 1)))
    limit = int(request.options.get("max_jobs_run", 0)) or max(2, (os.cpu_count() or 1) // threads)
    waiting, failures, progress = list(request.jobs), {}, Progress(request)
    running: dict[int, subprocess.Popen[bytes]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < limit:
                job = waiting.pop(0)
                running[job] = _start(request, job)
            time.sleep(0.01)
            for job, process in list(running.items()):
                if process.poll() is not None:
                    del running[job]
                    if process.returncode:
                        failures[job] = _cause(process.returncode)
            progress.show(running)
            if run_is_dead():
                raise RegestaError("the run that started these jobs has ended")
    finally:
        for process in running.values():
            process.kill()
            process.wait()
    report(request, failures)
