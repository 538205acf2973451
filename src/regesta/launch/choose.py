"""From the settings `nj` and `cmd` to a number of cores and a command line."""

import os
import shlex
import shutil
import sys
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.config.run import RunConfig

_OWN = {"local": "local", "run_local.sh": "local", "slurm": "slurm", "run_slurm.sh": "slurm"}


def cores(config: RunConfig) -> int:
    if config.nj != "auto":
        return config.nj
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)


def launcher_words(setting: str) -> list[str]:
    try:
        program, *options = shlex.split(setting or os.environ.get("REGESTA_CMD", "")) or ["local"]
    except ValueError as error:
        raise RegestaError(f"--cmd {setting!r}: {error}") from None
    if Path(program).name in _OWN:
        return [sys.executable, "-m", "regesta.launch", _OWN[Path(program).name], *options]
    places = (os.environ.get(name, ".") for name in ("REGESTA_CALLER", "REGESTA_RECIPE"))
    found = next(
        filter(None, map(shutil.which, (program, *(f"{p}/{program}" for p in places)))), None
    )
    if found is None:
        raise RegestaError(
            f"--cmd: no launcher {program}; use local, slurm, or a program such as queue.pl"
        )
    return [os.path.abspath(found), *options]
