"""Jobs as a Slurm job array."""

import os
import shlex
import shutil
import subprocess
import time
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.resources import share_folder
from regesta.base.text import read_text
from regesta.base.waiting import appears, patience
from regesta.launch.common import Progress, Request, report, run_is_dead

_CAUSES = {
    "TIMEOUT": "ran out of time",
    "DEADLINE": "ran out of time",
    "CANCELLED": "was cancelled",
    "OUT_OF_MEMORY": "ran out of memory",
    "NODE_FAIL": "lost its node",
    "BOOT_FAIL": "lost its node",
    "PREEMPTED": "was preempted",
    "FAILED": "failed",
    "COMPLETED": "",
}
_NEVER_STARTS = (
    "PartitionTimeLimit",
    "PartitionNodeLimit",
    "PartitionConfig",
    "BadConstraints",
    "DependencyNeverSatisfied",
    "InvalidAccount",
    "InvalidQOS",
    "JobHeld",
    "launch failed",
    "PerJob",
)
_SILENCE_SECONDS = 300  # how long the controller may fail to answer
_SUBMITTED = Path("exp/log/slurm-jobs")


def sbatch_options(request: Request) -> list[str]:
    """Map the launcher's options through slurm.conf, which has the syntax of Kaldi's queue.conf."""
    options = dict(request.options)
    options.pop("max_jobs_run", None)
    recipe = Path(os.environ.get("REGESTA_RECIPE", "."))
    named = options.pop("config", "conf/slurm.conf")
    candidates = [Path(named), recipe / named] + [share_folder() / named] * (
        "config" not in request.options
    )
    path = next((path for path in candidates if path.is_file()), Path(named))
    words, rules = ["sbatch"], {}
    for number, line in enumerate(read_text(path).split("\n"), 1):
        try:
            kind, first, *rest = shlex.split(line, comments=True) or ("", "")
            if kind == "command":
                words = [first, *rest]
            elif kind == "default":
                options.setdefault(*first.split("=", 1))
            elif kind == "option" and "=" in first:
                rules[first] = rest
            elif kind:
                raise ValueError(kind)
        except (ValueError, TypeError):
            raise RegestaError(
                f"{path}:{number}: expected command, option NAME=VALUE or default NAME=VALUE"
            ) from None
    for name, value in options.items():
        rule = rules.get(f"{name}={value}", rules.get(f"{name}=*"))
        if rule is None:
            raise RegestaError(f"{path}: no rule for --{name.replace('_', '-')} {value}")
        words += [word.replace("$0", value) for word in rule]
    return words


def _ask(*words: str) -> "subprocess.CompletedProcess[str]":
    try:
        return subprocess.run(words, capture_output=True, text=True, timeout=120, check=False)
    except FileNotFoundError:
        raise RegestaError(f"{words[0]} is not installed here; use --cmd local") from None
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(words, 1, "", f"{words[0]} did not answer")


def _status_file(request: Request, job: int) -> Path:
    return Path(f"{request.log_of(job)}.status")


def _submit(request: Request) -> str:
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
    name = f"--job-name={script.name.partition('.')[0]}"
    # A run that is itself a Slurm job must not hand its own allocation's limits down.
    for variable in (
        "SLURM_MEM_PER_CPU",
        "SLURM_MEM_PER_NODE",
        "SLURM_MEM_PER_GPU",
        "SLURM_CPUS_PER_TASK",
    ):
        os.environ.pop(variable, None)
    answer = _ask(
        *sbatch_options(request), "--parsable", "--no-requeue", name, array, output, str(script)
    )
    if answer.returncode:
        raise RegestaError(f"Slurm refused the jobs: {answer.stderr.strip()}")
    return answer.stdout.split()[-1].partition(";")[0]


def _states(array: str) -> dict[int, tuple[str, str]] | None:
    """Each job's state and reason. Slurm forgets ended jobs; None means that it did not answer."""
    answer = _ask(
        "squeue", "--noheader", "--array", "--states=all", f"--jobs={array}", "--format=%K|%T|%r"
    )
    if answer.returncode:
        return {} if "Invalid job id" in answer.stderr else None
    rows = (line.split("|", 2) for line in answer.stdout.splitlines())
    return {int(row[0]): (row[1], row[2]) for row in rows if len(row) == 3 and row[0].isdigit()}


def _outcome(request: Request, job: int, state: str) -> str:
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
    if not appears(note, 2 if state == "FAILED" else patience()):
        return (
            "failed"
            if state == "FAILED"
            else "ended without leaving its status; is the file system shared?"
        )
    status = note.read_text().strip()
    if status == "137":
        return "was killed, perhaps for lack of memory"
    return "" if status == "0" else f"ended with status {status}"


def run(request: Request) -> None:
    array = _submit(request)
    noted = _SUBMITTED / array
    if "REGESTA_RUN" in os.environ:
        write_lines(noted, [])
    waiting, failures, progress = set(request.jobs), {}, Progress(request)
    pause, answered = 0.2, time.monotonic()
    try:
        while waiting:
            time.sleep(pause)
            pause = min(pause * 1.1, 10.0)
            if run_is_dead():
                raise RegestaError("the run that started these jobs has ended")
            states = _states(array)
            if states is None:
                if time.monotonic() - answered > _SILENCE_SECONDS:
                    raise RegestaError(
                        f"Slurm has not answered about job {array} for {_SILENCE_SECONDS} s"
                    )
                continue
            answered = time.monotonic()
            for job in sorted(waiting):
                state, reason = states.get(job, ("", ""))
                if state == "PENDING" and any(word in reason for word in _NEVER_STARTS):
                    raise RegestaError(f"Slurm will not start job {array}_{job}: {reason}")
                if not state or state in _CAUSES:
                    waiting.remove(job)
                    if cause := _outcome(request, job, state):
                        failures[job] = f"(Slurm {array}_{job}) {cause}"
            progress.show(sorted(waiting))
    finally:
        if waiting:
            _ask("scancel", array)
        noted.unlink(missing_ok=True)
    report(request, failures)


def cancel_leftovers() -> None:
    """End the jobs of a run that was killed outright, before a new one writes their files."""
    for noted in _SUBMITTED.glob("[0-9]*") if shutil.which("squeue") else ():
        folder = _ask(
            "squeue", "--noheader", f"--jobs={noted.name}", "--format=%Z"
        ).stdout.splitlines()
        if folder[:1] == [os.getcwd()]:  # job numbers are reused
            _ask("scancel", noted.name)
            deadline = time.monotonic() + 90
            while any(s not in _CAUSES for s, _ in (_states(noted.name) or {}).values()):
                if time.monotonic() > deadline:
                    raise RegestaError(
                        f"Slurm job {noted.name} of an earlier run is still ending; try again"
                    )
                time.sleep(0.5)
        noted.unlink()
