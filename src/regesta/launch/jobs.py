"""Running Regesta's own jobs from Python, on this machine or through a cluster's launcher."""

import os
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from regesta.launch.choose import local_options
from regesta.launch.common import JobFailure, parse
from regesta.launch.local import Job, Running, start_process, supervise
from regesta.launch.processes import PARENT_PIPE, PYTHON_VARIABLES
from regesta.launch.threads import SINGLE_THREAD

_SECONDS_A_TICK = 0.05


def job_environment() -> dict[str, str]:
    return os.environ | SINGLE_THREAD | PYTHON_VARIABLES


def through_launcher(words: Sequence[str], folder: Path, environment: Mapping[str, str]) -> Running:
    """The launcher says itself what failed. Ours cancel their jobs when they are terminated."""
    own = {"REGESTA_RUN_PROCESS": str(os.getpid()), **environment}
    with subprocess.Popen(words, cwd=folder, env=own, stdin=subprocess.DEVNULL) as launcher:
        try:
            while launcher.poll() is None:
                yield
        finally:
            launcher.terminate()
    if launcher.returncode:
        raise JobFailure(f"the launcher ended with status {launcher.returncode}")


def _on_this_machine(
    arguments: Sequence[str], folder: Path, environment: dict[str, str]
) -> Running:
    request = parse(arguments)._replace(folder=folder)
    options = {"cwd": folder, "env": environment | {PARENT_PIPE: "1"}, "stdin": subprocess.PIPE}
    with ExitStack() as pipes:

        def start(job: int) -> Job:
            process = start_process(request.log_of(job), request.words(job), **options)
            return pipes.enter_context(process)

        yield from supervise(request, start)


def run_jobs(
    launcher: Sequence[str],
    arguments: Sequence[str],
    *,
    folder: Path,
    environment: Mapping[str, str] | None = None,
    tick: Callable[[], object] | None = None,
) -> None:
    """Run jobs in `folder`, and raise if any fails. Each should call `end_with_parent` first.

    `launcher` is from `launcher_words`, and `arguments` are the rest of its command line. `tick` is
    called many times a second; what it raises ends the jobs.
    """
    variables = job_environment() | dict(environment or {})
    if (options := local_options(launcher)) is None:
        running = through_launcher([*launcher, *arguments], folder, variables)
    else:
        running = _on_this_machine([*options, *arguments], folder, variables)
    with closing(running):
        for _ in running:
            time.sleep(_SECONDS_A_TICK)
            if tick:
                tick()
