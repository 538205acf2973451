"""From the settings `nj` and `cmd` to a number of cores and a command line."""

import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.config.run import RunConfig
from regesta.launch.common import RESOURCES

_OWN = {"local": "local", "run_local.sh": "local", "slurm": "slurm", "run_slurm.sh": "slurm"}


def cores(config: RunConfig) -> int:
    if config.nj != "auto":
        return config.nj
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 8)


def _places() -> list[str]:
    return [os.environ.get(name, ".") for name in ("REGESTA_CALLER", "REGESTA_RECIPE")]


def _existing(name: str) -> str | None:
    paths = (Path(place, os.path.expanduser(name)) for place in (".", *_places()))
    return next((os.path.abspath(path) for path in paths if path.is_file()), None)


def _anchored(program: str, options: list[str]) -> list[str]:
    """With the conf file's whole path, because jobs are launched from the output's folder."""
    words = []
    for word in options:
        words += word.split("=", 1) if word.startswith("--") else [word]
    if "--config" in words[:-1]:
        place = words.index("--config") + 1
        words[place] = _existing(words[place]) or words[place]
    elif Path(program).name == "queue.pl" and (usual := _existing("conf/queue.conf")):
        words += ["--config", usual]
    return words


def launcher_words(setting: str) -> list[str]:
    try:
        program, *options = shlex.split(setting or os.environ.get("REGESTA_CMD", "")) or ["local"]
    except ValueError as error:
        raise RegestaError(f"--cmd {setting!r}: {error}") from None
    options = _anchored(program, options)
    if Path(program).name in _OWN:
        return [sys.executable, "-m", "regesta.launch", _OWN[Path(program).name], *options]
    found = next(
        filter(None, map(shutil.which, (program, *(f"{p}/{program}" for p in _places())))), None
    )
    if found is None:
        raise RegestaError(
            f"--cmd: no launcher {program}; use local, slurm, or a program such as queue.pl"
        )
    words = [os.path.abspath(found), *options]
    if any(word[:2] == "--" and word[2:].replace("-", "_") in RESOURCES for word in options):
        return [sys.executable, "-m", "regesta.launch.foreign", *words]
    return words


def local_options(launcher: Sequence[str]) -> list[str] | None:
    """The options among `launcher_words` if they name the local launcher, or else None."""
    is_local = list(launcher[1:4]) == ["-m", "regesta.launch", "local"]
    return list(launcher[4:]) if is_local else None
