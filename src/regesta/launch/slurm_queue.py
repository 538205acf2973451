"""Asking Slurm about a job array."""

import os
import re
import shutil
import subprocess
import time
from collections.abc import Sequence
from typing import NamedTuple

from regesta.base.errors import RegestaError

States = dict[int, tuple[str, str]]  # each job's state and reason
_FILTERS = ("SQUEUE_", "SCANCEL_", "SACCT_")  # the user's own defaults would hide our jobs
_LARGEST_ARRAY = 4_000_001


def ask(*words: str) -> "subprocess.CompletedProcess[str]":
    environment = {k: v for k, v in os.environ.items() if not k.startswith(_FILTERS)}
    try:
        return subprocess.run(
            words, capture_output=True, errors="replace", env=environment, timeout=120, check=False
        )
    except FileNotFoundError:
        raise RegestaError(f"{words[0]} is not installed here; use --cmd local") from None
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(words, 1, "", f"{words[0]} did not answer")


def _states(rows: str) -> States:
    """Jobs that have not begun share a row, such as `7_[2-5,9%2]|CANCELLED by 0|None`."""
    states = {}
    for row in (line.split("|", 2) for line in rows.splitlines() if line.count("|") >= 2):
        jobs = row[0].rpartition("_")[2].partition("%")[0]
        for first, last in re.findall(r"([0-9]+)(?:-([0-9]+))?", jobs):
            for job in range(int(first), min(int(last or first) + 1, _LARGEST_ARRAY)):
                states[job] = (row[1].partition(" ")[0], row[2])
    return states


class JobArray(NamedTuple):
    id: str
    cluster: str = ""

    @classmethod
    def of(cls, text: str) -> "JobArray":
        """From `ID` or `ID;cluster`, as sbatch prints it."""
        return cls(*text.split(";", 1))

    def __str__(self) -> str:
        return f"{self.id};{self.cluster}".rstrip(";")

    def _ask(self, program: str, *words: str) -> "subprocess.CompletedProcess[str]":
        return ask(program, *([f"--clusters={self.cluster}"] if self.cluster else []), *words)

    def _squeue(self, *words: str) -> "subprocess.CompletedProcess[str]":
        return self._ask("squeue", "--noheader", "--all", f"--jobs={self.id}", *words)

    def listed(self) -> States | None:
        """Slurm forgets ended jobs. None means that it did not answer."""
        answer = self._squeue("--array", "--states=all", "--format=%K|%T|%r")
        if answer.returncode:
            return {} if "Invalid job id" in answer.stderr else None
        return _states(answer.stdout)

    def accounted(self) -> States:
        """What the accounts remember, where the site keeps any."""
        if not shutil.which("sacct"):
            return {}
        words = ("--noheader", "--parsable2", "--allocations", "--format=JobID,State,Reason")
        return _states(self._ask("sacct", *words, f"--jobs={self.id}").stdout)

    def folders(self) -> list[str]:
        return self._squeue("--format=%Z").stdout.splitlines()

    def cancel(self) -> bool:
        return not self._ask("scancel", self.id).returncode


def find_by_name(name: str, sbatch: Sequence[str], seconds: float) -> JobArray | None:
    """Looks on the clusters that the `sbatch` command named."""
    named = re.findall(r" (?:-M ?|--clusters?[= ])(\S+)", " ".join(sbatch))[-1:]
    clusters = [f"--clusters={c}" for c in named or [os.environ.get("SBATCH_CLUSTERS")] if c]
    words = ("--noheader", "--all", "--states=all", f"--name={name}", "--format=%F")
    deadline = time.monotonic() + seconds
    while True:
        cluster = named[0] if named else os.environ.get("SBATCH_CLUSTERS", "")
        for line in ask("squeue", *clusters, *words).stdout.splitlines():
            if line.startswith("CLUSTER:"):
                cluster = line.split()[-1]
            elif line.strip().isdecimal():
                return JobArray(line.strip(), cluster)
        if time.monotonic() > deadline:
            return None
        time.sleep(min(2.0, seconds))
