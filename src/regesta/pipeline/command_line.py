"""From a step's command line to its task: the settings and the inputs that it will use."""

import json
import os
import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from regesta.base.digests import digest
from regesta.base.errors import RegestaError
from regesta.base.resources import local_folder, package_folder
from regesta.base.settings import Settings, as_flag
from regesta.config.features import FeatureType
from regesta.config.registry import DECLARATIONS
from regesta.config.run import SystemConfig
from regesta.pipeline import carried, provenance
from regesta.pipeline.advice import idle_step_flags
from regesta.pipeline.catalog import find_step
from regesta.pipeline.provenance import UNFINISHED, fingerprint
from regesta.pipeline.step import Input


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


def command_lines(arguments: Sequence[str]) -> list[list[str]]:
    """A step's commands, which `--and` joins."""
    return [list(words) for joins, words in groupby(arguments, "--and".__eq__) if not joins]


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


def describe_task(name: str, line: Sequence[str], run: Settings) -> dict[str, Any]:
    step = find_step(name)
    given, paths = Settings(run.values).with_arguments(line)
    paths = [Path(os.path.normpath(path)).as_posix() for path in paths]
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
        "revision": step.revision,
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
