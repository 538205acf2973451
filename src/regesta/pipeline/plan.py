"""Deciding which of a step's tasks have to run, and sharing them out."""

import json
import os
import shutil
import sys
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.base.files import write_json
from regesta.base.resources import local_folder, package_folder, share_folder
from regesta.base.settings import Settings, as_flag
from regesta.config.features import FeatureType
from regesta.config.registry import DECLARATIONS
from regesta.config.run import RunConfig, SystemConfig
from regesta.launch.choose import cores, launcher_words
from regesta.pipeline import carried, provenance
from regesta.pipeline.advice import idle_step_flags
from regesta.pipeline.catalog import find_step
from regesta.pipeline.provenance import NOTED, RECORD, UNFINISHED, fingerprint
from regesta.pipeline.step import Input, Step

_MANY_ROUNDS = 8
_KEPT = ("checkpoint.npz", UNFINISHED)


def usage(name: str) -> str:
    step = find_step(name)
    needed = len(step.inputs) - step.optional
    names = [f"<{item.name}>" for item in step.inputs]
    inputs = " ".join([*names[:needed], *(f"[{name}]" for name in names[needed:])])
    inputs += "..." if step.repeats else ""
    flags = " ".join(map(as_flag, Settings().select(*step.configs))) or "none"
    return (
        f"{step.about}\nUsage: {name}.sh [--cmd LAUNCHER] [--nj N] [--config FILE] [--SETTING "
        f"VALUE] {inputs} <out> [--and ...]\n"
        + textwrap.fill(f"Settings: {flags}", 100, break_on_hyphens=False)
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


def _is_shipped(pattern: str) -> bool:
    return not pattern.startswith("local/") or local_folder() == share_folder() / "local"


def _describe(name: str, line: Sequence[str], run: Settings) -> dict[str, Any]:
    step = find_step(name)
    given, paths = Settings(run.values).with_arguments(line)
    paths = [os.path.normpath(path) for path in paths]
    surplus = len(paths) - 1 - len(step.inputs)
    if surplus < -step.optional or (surplus > 0 and not step.repeats):
        raise RegestaError(usage(name))
    *arguments, out = paths
    while (
        len(arguments) > len(step.inputs) - step.optional and step.optional and arguments[-1] == "-"
    ):
        arguments.pop()
    if name == "score" and given.get(SystemConfig).fold == "all":  # pool the up-to-date folds
        current = [path for path in arguments if provenance.is_current(Path(path))]
        arguments = current or arguments[:1]
    inputs: dict[str, str] = {}
    for index, folder in enumerate(arguments):
        inputs |= _input_files(step.inputs[min(index, len(step.inputs) - 1)], folder)

    sources = carried.carriers(step, arguments)
    # The run's binding flags are checked apart: a second system's inputs may differ from them.
    free = {flag for flag in run.flags if not DECLARATIONS[flag].binding}
    settings = carried.inherit(step, sources, Settings(given.values, given.flags | free))
    if settings.get(FeatureType).features == "auto":
        settings = settings.with_values(features="prhlt")
    used = settings.select(*step.configs)
    for path in provenance.files_named_by(used):
        inputs[path] = fingerprint(path)
        if not inputs[path]:
            raise RegestaError(f"{path}: no such file")
    return {
        "step": name,
        "arguments": arguments,
        "out": out,
        "settings": used,
        "inputs": inputs,
        "code": _plugin_digest(step.plugins.format_map(used)),
        "carried": carried.passed_on(step, sources, used),
        "set_by_line": [key for key, value in used.items() if value != run.values[key]],
        "fingerprint": digest(json.dumps([name, used, list(inputs.values())]).encode()),
        "remarks": idle_step_flags(given, used) + _taken_from_inputs(given, used),
    }


def _taken_from_inputs(given: Settings, used: dict[str, str]) -> list[str]:
    return [
        f"{name}={value}, as its inputs were made"
        for name, value in used.items()
        if value != given.values[name] and name not in SystemConfig.declared
    ]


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
    step: Step, tasks: list[dict[str, Any]], jobs: int
) -> list[tuple[int, list[dict[str, Any]]]]:
    """Batches of tasks, each with the threads that its jobs get."""
    if step.parallel == "shards":
        shards = jobs if len(tasks) % jobs else 1
        return [
            (1, [task | {"shard": n, "shards": shards} for task in tasks for n in range(shards)])
        ]
    # Tasks that would leave cores idle run last, and share those cores out. After many rounds,
    # that gains less than the start of more jobs costs.
    shares = step.parallel == "threads" and len(tasks) < _MANY_ROUNDS * jobs
    spare = len(tasks) % jobs if shares else 0
    waves = [
        (1, tasks[: len(tasks) - spare]),
        (jobs // max(spare, 1), tasks[len(tasks) - spare :]),
    ]
    return [(threads, batch) for threads, batch in waves if batch]


def _check(tasks: Sequence[dict[str, Any]], run: Settings) -> None:
    """Refuse or remark on what contradicts the inputs, before anything is cleared."""
    carried.refuse_skipped_flags((path for task in tasks for path in task["arguments"]), run)
    remarks = []
    for task in tasks:
        sources = carried.carriers(find_step(task["step"]), task["arguments"])
        remarks += [*task["remarks"], carried.disagreement(sources, "REGESTA_RUN" in os.environ)]
    for remark in filter(None, dict.fromkeys(remarks)):
        print(f"{tasks[0]['step']}: {remark}", file=sys.stderr)


def plan(name: str, lines: Sequence[Sequence[str]], run: Settings) -> list[str]:
    """Write the plans of a step's command lines; the first line says where they all run.

    Returns the launcher's words, then a row a plan: jobs, threads, memory, GPUs, the plan's stem.
    """
    step, pending = find_step(name), []
    where = run.with_arguments(lines[0] if lines else ())[0].get(RunConfig)
    launches = ["\t".join(launcher_words(where.cmd))]
    reasons = defaultdict(list)
    described = [_describe(name, line, run) for line in lines]
    for task in {task["out"]: task for task in described}.values():
        if reason := _reason(task):
            pending.append(task)
            reasons[reason].append(task["out"])
        else:
            provenance.amend(Path(task["out"]), {key: task[key] for key in NOTED})
    _check(pending, run)
    if not pending:
        print(f"{name}: up to date", file=sys.stderr)
        return launches
    for reason, outs in list(reasons.items())[:3]:
        others = f" and {len(outs) - 1} more" if len(outs) > 1 else ""
        why = "" if reason == "new" else f", because {reason}"
        print(f"{name}: making {outs[0]}{others}{why}", file=sys.stderr)
    if len(reasons) > 3:
        print(f"{name}: {len(pending)} outputs in all", file=sys.stderr)
    for task in pending:
        _clear(Path(task["out"]))
    logs = Path(os.environ.get("REGESTA_LOGS") or Path(pending[0]["out"]).parent / "log")
    for index, (threads, tasks) in enumerate(_waves(step, pending, cores(where))):
        stem = logs / (f"{name}.{digest(pending[0]['out'].encode())[:4]}" + "_last" * index)
        shutil.rmtree(f"{stem}.claims", ignore_errors=True)
        threads = min(threads, where.max_threads)
        write_json(
            Path(f"{stem}.plan"),
            {
                "threads": threads,
                "device": where.device,
                "tasks": tasks,
                "run": os.environ.get("REGESTA_RUN"),
            },
        )
        memory = where.large_job_memory if step.heavy else where.job_memory
        gpus = where.gpus if step.uses_gpus else 0
        launches.append(f"{min(cores(where), len(tasks))} {threads} {memory} {gpus} {stem}")
    return launches
