"""Deciding which of a step's tasks have to run, and sharing them out."""

import itertools
import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.base.files import write_json
from regesta.base.resources import local_folder, share_folder
from regesta.base.settings import Settings
from regesta.config.run import RunConfig
from regesta.launch.choose import cores, launcher_words, local_options
from regesta.pipeline import carried, provenance
from regesta.pipeline.catalog import find_step
from regesta.pipeline.command_line import describe_task
from regesta.pipeline.linked_tables import refresh_copies
from regesta.pipeline.provenance import NOTED, RECORD, UNFINISHED
from regesta.pipeline.step import Step

_MANY_ROUNDS = 8
_KEPT = ("checkpoint.npz", UNFINISHED)


class Launch(NamedTuple):
    """Jobs that start together, and take their tasks from the file STEM.plan."""

    step: str
    jobs: int
    threads: int
    memory: str
    gpus: int
    stem: str

    def log(self, job: int | str) -> str:
        return f"{self.stem}.{job}.log"


def _is_shipped(pattern: str) -> bool:
    return not pattern.startswith("local/") or local_folder() == share_folder() / "local"


def _reason(task: dict[str, Any]) -> str:
    """Why the task has to run; "" if it need not."""
    out = Path(task["out"])
    record = provenance.read_record(out)
    if (out / UNFINISHED).exists():
        return "it was left unfinished"
    if record is None:
        if (out / RECORD).exists():
            return f"{RECORD} is damaged"
        if out.exists() and any(out.iterdir()):
            raise RegestaError(
                f"{out} holds files that no step made; name a new or empty directory"
            )
        return "new"
    if record["step"] != task["step"]:
        raise RegestaError(f"{out} holds the output of {record['step']}; name another directory")
    if record.get("revision", 1) < task["revision"]:
        return "this release makes it in another way"
    forced = os.environ.get("REGESTA_FORCE") and record["run"] != os.environ.get("REGESTA_RUN")
    edited = record.get("code", task["code"]) != task["code"]
    if provenance.is_from_release_1(record) and _is_shipped(find_step(task["step"]).plugins):
        edited = False  # the upgrade changed the module's text, and not what it computes
    changed = (
        provenance.difference(record, task["settings"], task["inputs"])
        or provenance.damage(out, record)
        or ("its Python module changed" if edited else "")
    )
    return changed or ("--stage asks for it" if forced else "")


def _clear(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    (out / UNFINISHED).touch()
    for entry in out.iterdir():
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        elif entry.name not in _KEPT:
            entry.unlink()


def _waves(
    step: Step, tasks: list[dict[str, Any]], jobs: int, max_threads: int, is_local: bool
) -> list[list[dict[str, Any]]]:
    """Batches of tasks to launch one after the other. Each task is given its number of threads."""
    if step.parallel == "shards":
        shards = jobs if len(tasks) % jobs else 1
        parts = ({"shard": n, "shards": shards, "threads": 1} for n in range(shards))
        return [[task | part for task, part in itertools.product(tasks, parts)]]
    # Tasks that would leave cores idle run last, and share those cores out. On a cluster they need
    # jobs of their own, which cost more than they gain after many rounds.
    shares = step.parallel == "threads" and (is_local or len(tasks) < _MANY_ROUNDS * jobs)
    spare = len(tasks) % jobs if shares else 0
    threads = min(jobs // max(spare, 1), max_threads)
    first = [task | {"threads": 1} for task in tasks[: len(tasks) - spare]]
    last = [task | {"threads": threads} for task in tasks[len(tasks) - spare :]]
    return [first + last] if is_local else [wave for wave in (first, last) if wave]


def _check(tasks: Sequence[dict[str, Any]], run: Settings) -> None:
    """Refuse or remark on what contradicts the inputs, before anything is cleared."""
    carried.refuse_skipped_flags((path for task in tasks for path in task["arguments"]), run)
    remarks = []
    for task in tasks:
        sources = carried.carriers(find_step(task["step"]), task["arguments"])
        remarks += [*task["remarks"], carried.disagreement(sources, "REGESTA_RUN" in os.environ)]
    for remark in filter(None, dict.fromkeys(remarks)):
        print(f"{tasks[0]['step']}: {remark}", file=sys.stderr)


def plan(
    name: str, lines: Sequence[Sequence[str]], run: Settings
) -> tuple[list[str], list[Launch]]:
    """Write the plans of a step's command lines; the first line says where they all run.

    Returns the launcher's words, and what to launch with it, in order.
    """
    step, pending = find_step(name), []
    where = run.with_arguments(lines[0] if lines else ())[0].get(RunConfig)
    launcher, launches = launcher_words(where.cmd), []
    reasons = defaultdict(list)
    described = [describe_task(name, line, run) for line in lines]
    for task in {task["out"]: task for task in described}.values():
        if reason := _reason(task):
            pending.append(task)
            reasons[reason].append(task["out"])
        else:
            refresh_copies(Path(task["out"]))
            provenance.amend(Path(task["out"]), {key: task[key] for key in NOTED})
    _check(pending, run)
    if not pending:
        print(f"{name}: up to date", file=sys.stderr)
        return launcher, []
    for reason, outs in list(reasons.items())[:3]:
        others = f" and {len(outs) - 1} more" if len(outs) > 1 else ""
        why = "" if reason == "new" else f", because {reason}"
        print(f"{name}: making {outs[0]}{others}{why}", file=sys.stderr)
    if len(reasons) > 3:
        print(f"{name}: {len(pending)} outputs in all", file=sys.stderr)
    for task in pending:
        _clear(Path(task["out"]))
    logs = Path(os.environ.get("REGESTA_LOGS") or Path(pending[0]["out"]).parent / "log")
    is_local = local_options(launcher) is not None
    for index, tasks in enumerate(_waves(step, pending, cores(where), where.max_threads, is_local)):
        stem = logs / f"{name}.{digest(pending[0]['out'].encode())[:4]}{'_last' if index else ''}"
        shutil.rmtree(f"{stem}.claims", ignore_errors=True)
        write_json(
            Path(f"{stem}.plan"),
            {"device": where.device, "tasks": tasks, "run": os.environ.get("REGESTA_RUN")},
        )
        memory = where.large_job_memory if step.heavy else where.job_memory
        gpus = where.gpus if step.uses_gpus else 0
        jobs, threads = min(cores(where), len(tasks)), tasks[0]["threads"]
        launches.append(Launch(name, jobs, threads, memory, gpus, stem.as_posix()))
    return launcher, launches
