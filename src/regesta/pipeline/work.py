"""Inside a job: take tasks from a plan until none is left. Afterwards: merge and record."""

import importlib
import os
import shutil
import sys
import time
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError
from regesta.base.files import read_json, read_text, write_lines, write_versioned
from regesta.base.settings import Settings
from regesta.base.waiting import wait_for
from regesta.launch.common import claimed
from regesta.pipeline.catalog import STEPS
from regesta.pipeline.provenance import RECORD, UNFINISHED, list_outputs
from regesta.pipeline.task import NOTICES, SHARDS, Task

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
_NOTICES_SHOWN = 12


def _versions() -> dict[str, str]:
    from importlib import metadata

    versions = {"python": sys.version.split()[0]}
    for package in _PACKAGES:
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions


def _record(task: dict[str, Any], run: str | None, versions: dict[str, str]) -> None:
    out = Path(task["out"])
    (out / "checkpoint.npz").unlink(missing_ok=True)
    kept = {name: task[name] for name in ("step", "arguments", "settings", "inputs")}
    write_versioned(
        out / RECORD,
        "provenance",
        kept | {"run": run, "packages": versions, "outputs": list_outputs(out)},
    )
    (out / UNFINISHED).unlink()


def work(stem: str) -> None:
    wait_for(Path(f"{stem}.plan"))
    plan, versions = read_json(Path(f"{stem}.plan")), _versions()
    for spec in claimed(plan["tasks"], Path(f"{stem}.claims")):
        for name, expected in spec["inputs"].items():
            if expected:
                wait_for(Path(name.removesuffix("/*")))
        task = Task(
            *(
                [Path(path) for path in spec["arguments"]],
                Path(spec["out"]),
                Settings(spec["settings"]),
            ),
            *(spec["fingerprint"], spec.get("shard", 0), spec.get("shards", 1), plan["threads"]),
        )
        print(f"{task.out}: started", flush=True)
        started = time.monotonic()
        importlib.import_module(f"regesta.pipeline.steps.{spec['step']}").run(task)
        if STEPS[spec["step"]].parallel == "shards":
            write_lines(task.shard_file(".done"), [])
        else:
            _record(spec, plan["run"], versions)
        print(f"{task.out}: done in {time.monotonic() - started:.1f} s", flush=True)


def _merge_shards(out: Path, shards: int) -> None:
    folders = [out / SHARDS / str(shard) for shard in range(shards)]
    for folder in folders:
        wait_for(folder / ".done")
    for name in {name for folder in folders for name in os.listdir(folder)} - {".done"}:
        rows = [
            row
            for f in folders
            if (f / name).exists()
            for row in read_text(f / name).split("\n")
            if row
        ]
        write_lines(out / name, sorted(rows, key=lambda row: row.split(" ", 1)[0]))
    shutil.rmtree(out / SHARDS)


def finish(stem: str) -> None:
    plan = read_json(Path(f"{stem}.plan"))
    shown: list[str] = []
    for spec in plan["tasks"]:
        out = Path(spec["out"])
        if spec.get("shard"):
            continue
        if "shard" in spec:
            _merge_shards(out, spec["shards"])
            _record(spec, plan["run"], _versions())
        try:
            wait_for(out / RECORD)
        except RegestaError:
            raise RegestaError(
                f"{out}: its job ended without finishing it; see {stem}.*.log"
            ) from None
        if (out / NOTICES).exists():
            shown += read_text(out / NOTICES).splitlines()[:_NOTICES_SHOWN]
    for line in shown:
        print(f"  {line}", file=sys.stderr)
    shutil.rmtree(f"{stem}.claims", ignore_errors=True)
