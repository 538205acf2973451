"""Jobs as a Slurm job array."""

import os
import re
import secrets
import shlex
import shutil
import sys
import time
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.resources import share_folder
from regesta.base.text import read_text
from regesta.base.waiting import appears, patience
from regesta.launch.common import Progress, Request, report, set_option
from regesta.launch.processes import run_is_dead
from regesta.launch.slurm_queue import JobArray, ask, find_by_name

_CAUSES = {
    "TIMEOUT": "ran out of time",
    "DEADLINE": "ran out of time",
    "CANCELLED": "was cancelled",
    "OUT_OF_MEMORY": "ran out of memory",
    "NODE_FAIL": "lost its node",
    "BOOT_FAIL": "lost its node",
    "PREEMPTED": "was preempted",
    "REVOKED": "was cancelled",
    "SPECIAL_EXIT": "failed, and Slurm holds it",
    "FAILED": "failed",
    "COMPLETED": "",
}
# Limits on one job never pass. Those on a user or a group do, as other jobs end.
_NEVER_STARTS = re.compile(
    r"Partition(TimeLimit|Config)|BadConstraints|DependencyNeverSatisfied|Invalid"
    r"|NotAllowed|not permitted|MaxMemPerLimit|Per(Job|Node)|QOSMin|ReservationDeleted"
    r"|launch.failed|env.retrieval.failed|MaxRequeue"
)
_ADVICE = {
    "Held": "scontrol release {} lets it go on",
    # Each job needs one node, which is seldom outside a partition's limits.
    "PartitionNodeLimit": "its nodes may be down or drained; sinfo -R says why",
}
_USUAL_WAITS = ("", "None", "Priority", "Resources", "JobArrayTaskLimit", "Prolog", "Cleaning")
_UNANSWERED = re.compile(r"timed out|did not answer|Zero Bytes|Connection reset", re.IGNORECASE)
_UNLISTED = "is no longer listed and left no status: it was cancelled, or its files are not shared"
_SILENCE_SECONDS = 300  # how long the controller may fail to answer
_SUBMITTED = Path("exp/log/slurm-jobs")


def sbatch_options(request: Request) -> list[str]:
    """Map the launcher's options through slurm.conf, which has the syntax of Kaldi's queue.conf."""
    options = dict(request.options)
    options.pop("max_jobs_run", None)
    recipe = Path(os.environ.get("REGESTA_RECIPE", "."))
    named = options.pop("config", "conf/slurm.conf")
    candidates = [Path(named), recipe / named]
    if "config" not in request.options:
        candidates.append(share_folder() / named)
    path = next((path for path in candidates if path.is_file()), Path(named))
    words, rules = ["sbatch"], {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            kind, first, *rest = shlex.split(line, comments=True) or ("", "")
            if kind == "command":
                words = [first, *rest]
            elif kind == "default":
                name, value = first.split("=", 1)
                if name == "mem" or name not in options:  # every step states its memory
                    set_option(options, name, value)
            elif kind == "option" and "=" in first:
                rules[first] = rest
            elif kind:
                raise ValueError(kind)
        except (ValueError, TypeError):
            raise RegestaError(
                f"{path}:{number}: expected command, option NAME=VALUE or default NAME=VALUE"
            ) from None
    for word in words:
        if word.startswith("--mem=") and "mem" in options:
            set_option(options, "mem", word.removeprefix("--mem="))
    for name, value in options.items():
        rule = rules.get(f"{name}={value}", rules.get(f"{name}=*"))
        if rule is None:
            raise RegestaError(f"{path}: no rule for --{name.replace('_', '-')} {value}")
        words += [word.replace("$0", value) for word in rule]
    return words


def _status_file(request: Request, job: int) -> Path:
    return Path(f"{request.log_of(job)}.status")


def _sbatch(command: list[str], name: str) -> JobArray:
    """A controller that is too busy to answer may still have queued the array."""
    answer = ask(*command)
    if not answer.returncode and (said := re.findall(r"(?m)^[0-9]+(?:;\S+)?$", answer.stdout)):
        return JobArray.of(said[-1])
    if answer.returncode and not _UNANSWERED.search(answer.stderr):
        raise RegestaError(f"Slurm refused the jobs: {answer.stderr.strip()}")
    if array := find_by_name(name, command, patience()):
        return array
    raise RegestaError(
        f"sbatch gave no job number ({(answer.stderr or answer.stdout).strip()}), and Slurm lists "
        f"no job {name}; if one appears, end it with scancel --name={name}, then run this again"
    )


def _submit(request: Request) -> JobArray:
    lines = [
        "#!/usr/bin/env bash",
        f"cd {shlex.quote(os.getcwd())} || exit 1",
        "unset REGESTA_RUN_PROCESS",
    ]
    lines.append('case "$SLURM_ARRAY_TASK_ID" in')
    for job in request.jobs:
        request.log_of(job).parent.mkdir(parents=True, exist_ok=True)
        request.log_of(job).unlink(missing_ok=True)
        _status_file(request, job).unlink(missing_ok=True)
        log, status = (
            shlex.quote(str(p)) for p in (request.log_of(job), _status_file(request, job))
        )
        lines.append(f"{job}) note={status}; {shlex.join(request.words(job))} >{log} 2>&1 ;;")
    lines += [
        "esac",
        'status=$?; echo "$status" >"$note.new" && mv "$note.new" "$note"; exit "$status"',
    ]
    script = request.log_of(request.jobs[0]).with_suffix(".sbatch")
    write_lines(script, lines)
    limit = request.options.get("max_jobs_run")
    array = f"--array={request.jobs[0]}-{request.jobs[-1]}" + (f"%{limit}" if limit else "")
    output = f"--output={str(script.absolute()).replace('%', '%%')}.%a.out"
    name = f"{script.name.partition('.')[0]}.{secrets.token_hex(4)}"
    # A run that is itself a Slurm job must not hand its own allocation's limits down.
    for variable in (
        "SLURM_MEM_PER_CPU",
        "SLURM_MEM_PER_NODE",
        "SLURM_MEM_PER_GPU",
        "SLURM_CPUS_PER_TASK",
    ):
        os.environ.pop(variable, None)
    own = ["--parsable", "--no-requeue", f"--job-name={name}", array, output, str(script)]
    return _sbatch([*sbatch_options(request), *own], name)


def _outcome(request: Request, job: int, state: str, waited: float = 0.0) -> str:
    """Why the job failed, or "". Its status file also shows that its other files can be seen."""
    if state not in ("", "COMPLETED", "FAILED"):
        return _CAUSES[state]
    note = _status_file(request, job)
    said = request.log_of(request.jobs[0]).with_suffix(f".sbatch.{job}.out")
    if (
        state == "FAILED"
        and said.exists()
        and any(w in said.read_text().lower() for w in ("oom", "memory limit"))
    ):
        return _CAUSES["OUT_OF_MEMORY"]
    if not appears(note, (2 if state == "FAILED" else patience()) - waited):
        unseen = "ended without leaving its status; is the file system shared?"
        return {"FAILED": "failed", "COMPLETED": unseen}.get(state, _UNLISTED)
    status = note.read_text().strip()
    if status == "137":
        return "was killed, perhaps for lack of memory"
    return "" if status == "0" else f"ended with status {status}"


class _Watch:
    """Follows an array's jobs to their ends."""

    def __init__(self, request: Request, array: JobArray) -> None:
        self.request, self.array = request, array
        self.waiting, self.may_be_queued = set(request.jobs), False
        self.failures: dict[int, str] = {}
        self.gone_since: dict[int, float] = {}
        self.told = set(_USUAL_WAITS)

    def _pending(self, job: int, reason: str) -> None:
        if _NEVER_STARTS.search(reason):
            raise RegestaError(f"Slurm will not start job {self.array.id}_{job}: {reason}")
        if reason not in self.told:
            self.told.add(reason)
            advice = "".join(
                f"; {text.format(self.array.id)}" for key, text in _ADVICE.items() if key in reason
            )
            print(f"Slurm job {self.array.id} is waiting: {reason}{advice}", file=sys.stderr)

    def update(self, listed: dict[int, tuple[str, str]]) -> None:
        unlisted = self.waiting - listed.keys()
        unknown = [job for job in unlisted if not _status_file(self.request, job).exists()]
        states = (self.array.accounted() if unknown else {}) | listed
        cancelled = any(state == "CANCELLED" for state, _ in states.values())
        now = time.monotonic()
        for job in sorted(self.waiting):
            state, reason = states.get(job, ("", ""))
            if not state and cancelled and not self.request.log_of(job).exists():
                state = "CANCELLED"  # of the jobs that had not begun, Slurm remembers only one
                self.may_be_queued = True
            if state and state not in _CAUSES:
                self.gone_since.pop(job, None)
                if state == "PENDING":
                    self._pending(job, reason)
                continue
            waited = now - self.gone_since.setdefault(job, now)
            if not state and not appears(_status_file(self.request, job), 0.01):
                if waited < patience():
                    continue
                self.may_be_queued = True
            self.waiting.remove(job)
            if cause := _outcome(self.request, job, state, waited + time.monotonic() - now):
                self.failures[job] = f"(Slurm {self.array.id}_{job}) {cause}"


def run(request: Request) -> None:
    array = _submit(request)
    noted = _SUBMITTED / str(array)
    watch, progress = _Watch(request, array), Progress(request)
    pause, answered = 0.2, time.monotonic()
    try:
        if "REGESTA_RUN" in os.environ:
            write_lines(noted, [])
        while watch.waiting:
            time.sleep(pause)
            pause = min(pause * 1.1, 10.0)
            if run_is_dead():
                raise RegestaError("the run that started these jobs has ended")
            if (listed := array.listed()) is not None:
                watch.update(listed)
                answered = time.monotonic()
                progress.show(sorted(watch.waiting))
            elif time.monotonic() - answered > _SILENCE_SECONDS:
                raise RegestaError(
                    f"Slurm has not answered about job {array.id} for {_SILENCE_SECONDS} s"
                )
    finally:
        # If Slurm does not take the cancellation, the note makes the next run try again.
        if not (watch.waiting or watch.may_be_queued) or array.cancel():
            noted.unlink(missing_ok=True)
    report(request, watch.failures)


def cancel_leftovers() -> None:
    """End the jobs of a run that was killed outright, before a new one writes their files."""
    for noted in _SUBMITTED.glob("[0-9]*") if shutil.which("squeue") else ():
        array = JobArray.of(noted.name)
        if os.getcwd() in array.folders():  # job numbers are reused
            array.cancel()
            deadline = time.monotonic() + 90
            while any(state not in _CAUSES for state, _ in (array.listed() or {}).values()):
                if time.monotonic() > deadline:
                    raise RegestaError(
                        f"Slurm job {array.id} of an earlier run is still ending; try again"
                    )
                time.sleep(0.5)
        noted.unlink()
