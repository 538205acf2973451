"""What the launchers share: Kaldi's command line, progress, and reports of failure."""

import math
import os
import re
import shlex
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from regesta.base.errors import RegestaError

USAGE = (
    "usage: LAUNCHER [--mem 2G] [--num-threads N] [--gpu N] [--max-jobs-run N] [JOB=1:N] LOG "
    "COMMAND..."
)
RESOURCES = ("mem", "num_threads", "gpu")
_OPERATORS = ("|", ">", ">>", "<", "&&", "||", ";", "2>", "2>&1")
_PROGRESS_SECONDS = 20

Item = TypeVar("Item")


class JobFailure(RegestaError):
    """Jobs were started, and not all of them ended well."""


class Request(NamedTuple):
    options: dict[str, str]
    variable: str
    jobs: range
    log: str
    command: Sequence[str]
    folder: Path = Path()  # where the jobs run

    def filled(self, text: str, job: int) -> str:
        return text.replace(self.variable, str(job)) if self.variable else text

    def log_of(self, job: int) -> Path:
        return self.folder / self.filled(self.log, job)

    def words(self, job: int) -> list[str]:
        """Arguments stay text; only a word that is a pipe or a redirection is one, as in Kaldi."""
        program, *rest = self.command
        words = [program if os.path.exists(program) else self.filled(program, job)]
        words += [self.filled(word, job) for word in rest]
        if not set(words) & set(_OPERATORS):
            return words
        line = " ".join(word if word in _OPERATORS else shlex.quote(word) for word in words)
        return ["bash", "-o", "pipefail", "-c", line]


def _amount(text: str) -> float:
    """A count, or memory in megabytes. To Slurm, 0 is all of a node's."""
    match = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)([KMGT]?)B?", text.upper())
    return float(match[1]) * 1024.0 ** "KMGT".index(match[2] or "M") / 1024 if match else math.inf


def set_option(options: dict[str, str], name: str, value: str) -> None:
    """Where both the user and a step ask for a resource, the job gets the larger amount."""
    if name not in RESOURCES or name not in options:
        options[name] = value
    elif name == "mem" and "0" in (options[name], value):
        options[name] = "0"
    else:
        options[name] = max(options[name], value, key=_amount)


def parse(arguments: Sequence[str]) -> Request:
    options: dict[str, str] = {}
    rest, variable, jobs = list(arguments), "", range(1, 2)
    while len(rest) > 1:
        if rest[0].startswith("--"):
            name, joined, value = rest[0][2:].partition("=")
            set_option(options, name.replace("-", "_"), value if joined else rest[1])
            rest = rest[1 if joined else 2 :]
        elif match := re.fullmatch(r"([A-Za-z_]\w*)=([0-9]+)(?::([0-9]+))?", rest[0]):
            variable, jobs = match[1], range(int(match[2]), int(match[3] or match[2]) + 1)
            rest = rest[1:]
        else:
            break
    if len(rest) < 2 or not jobs:
        raise RegestaError(USAGE)
    if len(jobs) > 1 and variable not in rest[0]:
        raise RegestaError(f"the log {rest[0]} must contain {variable}, or the jobs would share it")
    for name in ("num_threads", "gpu", "max_jobs_run"):
        if not options.get(name, "1").isdecimal():
            raise RegestaError(f"--{name.replace('_', '-')} takes a whole number")
    return Request(options, variable, jobs, rest[0], rest[1:])


def claimed(items: Sequence[Item], claims: Path) -> Iterator[Item]:
    """The items that no other job has taken. Making a folder is atomic, on NFS too."""
    for index, item in enumerate(items):
        try:
            (claims / str(index)).mkdir(parents=True)
        except FileExistsError:
            continue
        yield item


def last_lines(log: Path, count: int) -> list[str]:
    try:
        with log.open("rb") as stream:
            stream.seek(max(0, log.stat().st_size - 4000))
            lines = stream.read().decode(errors="replace").splitlines()
    except OSError:
        return []
    return [line for line in lines if line.strip() and not line.startswith("# ")][-count:]


class Progress:
    """Now and then, shows the last line of each running job's log."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.started = self.shown = time.monotonic()

    def show(self, running: Iterable[int]) -> None:
        if time.monotonic() - self.shown < _PROGRESS_SECONDS:
            return
        self.shown = time.monotonic()
        for job in list(running)[:4]:
            line = "".join(last_lines(self.request.log_of(job), 1)) or "waiting"
            print(f"  {self.shown - self.started:4.0f} s, job {job}: {line[:110]}", file=sys.stderr)


def report(request: Request, failures: Mapping[int, str]) -> None:
    if not failures:
        return
    lines = [f"{len(failures)} of {len(request.jobs)} jobs failed"]
    for job, cause in sorted(failures.items())[:5]:
        log = request.log_of(job)
        lines.append(f"job {job} {cause}; its log is {log.absolute()}")
        lines += [f"  {line}" for line in last_lines(log, 1)]
    if shutil.disk_usage(request.folder).free == 0:
        lines.append("the disk is full")
    raise JobFailure("\n".join(lines))
