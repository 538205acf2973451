"""After a step's jobs: merge their shards, check that all finished, and show their notices."""

import os
import shutil
import sys
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import read_json, write_lines
from regesta.base.text import read_text
from regesta.base.waiting import wait_for
from regesta.pipeline.provenance import RECORD
from regesta.pipeline.task import NOTICES, SHARDS
from regesta.pipeline.work import package_versions, write_record

_NOTICES_SHOWN = 12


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
            write_record(spec, plan["run"], package_versions())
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
