"""Deciding which of a step's tasks have to run, and sharing them out."""

import json
import os
import shutil
import sys
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.base.files import write_json
from regesta.base.resources import local_folder, package_folder
from regesta.base.settings import Settings
from regesta.pipeline import provenance
from regesta.pipeline.catalog import STEPS, Input, Step
from regesta.pipeline.provenance import RECORD, UNFINISHED, fingerprint

_KEPT = ("checkpoint.npz", UNFINISHED)


def usage(name: str) -> str:
    step = STEPS[name]
    inputs = " ".join(f"<{item.name}>" for item in step.inputs) + "..." * step.repeats
    return (
        f"{step.about}\nUsage: {name}.sh [--cmd LAUNCHER] [--nj N] [--config FILE] [--SETTING "
        f"VALUE] {inputs} <out>"
    )


def _input_files(wanted: Input, folder: str) -> dict[str, str]:
    if folder == "-":
        return {}
    advice = f"stage {wanted.stage} makes it, so run with --stage {wanted.stage} or without --stage"
    source = provenance.owner(Path(folder))
    if source and (source / UNFINISHED).exists():
        raise RegestaError(f"{source} is unfinished: {advice}")
    found = {}
    for entry in wanted.files:
        options = [f"{folder}/{name}" for name in entry.removesuffix("?").split("|")]
        name = next((option for option in options if fingerprint(option)), options[-1])
        found[name] = fingerprint(name)
        if not found[name] and entry == "*":
            raise RegestaError(f"{folder}: no such file or folder")
        if not found[name] and not entry.endswith("?"):
            raise RegestaError(f"{name} is missing: {advice}")
    return found


def _plugin_digest(pattern: str) -> str:
    if not pattern:
        return ""
    root = local_folder() if pattern.startswith("local/") else package_folder()
    paths = sorted(root.glob(pattern.removeprefix("local/")))
    return digest(b"".join(path.read_bytes() for path in paths))


def _describe(name: str, step: Step, row: Sequence[str], settings: Settings) -> dict[str, Any]:
    settings, paths = settings.with_arguments(row)
    paths = [os.path.normpath(path) for path in paths]
    surplus = len(paths) - 1 - len(step.inputs)
    if surplus < 0 or (surplus and not step.repeats):
        raise RegestaError(usage(name))
    *arguments, out = paths
    if name == "score" and settings.text("fold") == "all":  # pool the folds that are up to date
        current = [path for path in arguments if provenance.is_current(Path(path))]
        arguments = current or arguments[:1]
    inputs: dict[str, str] = {}
    for index, folder in enumerate(arguments):
        inputs |= _input_files(step.inputs[min(index, len(step.inputs) - 1)], folder)
    used = settings.select(step.settings)
    for path in provenance.named_files(settings, list(used)):
        inputs[path] = fingerprint(path)
        if not inputs[path]:
            raise RegestaError(f"{path}: no such file")
    key = digest(json.dumps([name, used, list(inputs.values())]).encode())
    return {
        "arguments": arguments,
        "out": out,
        "settings": used,
        "inputs": inputs,
        "code": _plugin_digest(step.plugins.format_map(used)),
        "fingerprint": key,
    }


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
    forced = os.environ.get("REGESTA_FORCE") and record["run"] != os.environ.get("REGESTA_RUN")
    edited = record.get("code", task["code"]) != task["code"]
    changed = (
        provenance.difference(record, task["settings"], task["inputs"])
        or provenance.damage(out, record)
        or "its Python module changed" * edited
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
    step: Step, tasks: list[dict[str, Any]], cores: int
) -> list[tuple[int, list[dict[str, Any]]]]:
    """Batches of tasks, each with the threads that its jobs get."""
    if step.parallel == "shards":
        shards = cores if len(tasks) % cores else 1
        return [
            (1, [task | {"shard": n, "shards": shards} for task in tasks for n in range(shards)])
        ]
    # Tasks that would leave cores idle run last, and share those cores out.
    spare = len(tasks) % cores if step.parallel == "threads" else 0
    waves = [
        (1, tasks[: len(tasks) - spare]),
        (cores // max(spare, 1), tasks[len(tasks) - spare :]),
    ]
    return [(threads, batch) for threads, batch in waves if batch]


def plan(name: str, rows: Sequence[Sequence[str]], settings: Settings, cores: int) -> list[str]:
    """Write the plans. Returns a row for each: jobs, threads, memory, GPUs, the plan's stem."""
    step, pending = STEPS[name], []
    reasons = defaultdict(list)
    described = [_describe(name, step, row, settings) | {"step": name} for row in rows]
    for task in {task["out"]: task for task in described}.values():
        if reason := _reason(task):
            pending.append(task)
            reasons[reason].append(task["out"])
    if not pending:
        print(f"{name}: up to date", file=sys.stderr)
        return []
    for reason, outs in list(reasons.items())[:3]:
        others = f" and {len(outs) - 1} more" * (len(outs) > 1)
        why = f", because {reason}" * (reason != "new")
        print(f"{name}: making {outs[0]}{others}{why}", file=sys.stderr)
    if len(reasons) > 3:
        print(f"{name}: {len(pending)} outputs in all", file=sys.stderr)
    for task in pending:
        _clear(Path(task["out"]))
    logs = Path(os.environ.get("REGESTA_LOGS") or Path(pending[0]["out"]).parent / "log")
    launches = []
    for index, (threads, tasks) in enumerate(_waves(step, pending, cores)):
        stem = logs / (f"{name}.{digest(pending[0]['out'].encode())[:4]}" + "_last" * index)
        shutil.rmtree(f"{stem}.claims", ignore_errors=True)
        threads = min(threads, settings.integer("max_threads"))
        write_json(
            Path(f"{stem}.plan"),
            {"threads": threads, "tasks": tasks, "run": os.environ.get("REGESTA_RUN")},
        )
        memory = settings.text("large_job_memory" if step.heavy else "job_memory")
        gpus = settings.integer("gpus") if name == "train_nnet" else 0
        launches.append(f"{min(cores, len(tasks))} {threads} {memory} {gpus} {stem}")
    return launches
