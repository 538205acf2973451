"""Inside a job: take tasks from a plan until none is left."""

import gc
import importlib
import os
import sys
import time
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from regesta.base.files import read_json, write_lines
from regesta.base.formats import write_versioned
from regesta.base.waiting import wait_for
from regesta.launch.common import claimed
from regesta.launch.threads import DEVICE_VARIABLE, keep_freed_memory
from regesta.pipeline.catalog import find_step
from regesta.pipeline.provenance import NOTED, RECORD, UNFINISHED, list_outputs
from regesta.pipeline.task import Task

_PACKAGES = (
    "regesta",
    "numpy",
    "numba",
    "opencv-python-headless",
    "pillow",
    "kaldifst",
    "kaldi-decoder",
    "torch",
)


@cache
def package_versions() -> dict[str, str]:
    from importlib import metadata

    versions = {"python": sys.version.split()[0]}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions


def write_record(task: dict[str, Any], run: str | None, versions: dict[str, str]) -> None:
    out = Path(task["out"])
    (out / "checkpoint.npz").unlink(missing_ok=True)
    names = ("step", "revision", "arguments", "settings", "inputs", *NOTED)
    kept = {name: task[name] for name in names}
    write_versioned(
        out / RECORD,
        "provenance",
        kept | {"run": run, "packages": versions, "outputs": list_outputs(out)},
    )
    (out / UNFINISHED).unlink()


@cache
def _module(step: str) -> ModuleType:
    """Imports make no garbage, so the collector is spared them, then and at the job's end."""
    gc.disable()
    module = importlib.import_module(f"regesta.pipeline.steps.{step}")
    gc.freeze()
    gc.enable()
    return module


def work(stem: str) -> None:
    wait_for(Path(f"{stem}.plan"))
    plan, versions = read_json(Path(f"{stem}.plan")), package_versions()
    os.environ[DEVICE_VARIABLE] = plan.get("device", "auto")
    for spec in claimed(plan["tasks"], Path(f"{stem}.claims")):
        for name, expected in spec["inputs"].items():
            if expected:
                wait_for(Path(name.removesuffix("/*")))
        task = Task(
            [Path(path) for path in spec["arguments"]],
            Path(spec["out"]),
            spec["fingerprint"],
            spec.get("shard", 0),
            spec.get("shards", 1),
            spec["threads"],
        )
        print(f"{task.out}: started", flush=True)
        started = time.monotonic()
        step = find_step(spec["step"])
        if step.parallel == "shards":  # they make and drop one image after another
            keep_freed_memory()
        configs = (config.from_text(spec["settings"]) for config in step.configs)
        _module(spec["step"]).run(task, *configs)
        if step.parallel == "shards":
            write_lines(task.shard_file(".done"), [])
        else:
            write_record(spec, plan["run"], versions)
        print(f"{task.out}: done in {time.monotonic() - started:.1f} s", flush=True)
