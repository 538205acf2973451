"""The start of a run: its settings as shell variables, and the lock on its work directory."""

import fcntl
import os
import socket
import time
from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_json
from regesta.base.settings import Settings, declarations
from regesta.launch.choose import cores
from regesta.launch.common import is_alive

STAGES = (
    "import the corpus into data directories; folds; statistics",
    "cut, clean and normalise line images",
    "add degraded copies of training lines",
    "features into ark/scp",
    "lexicon, language models, anchors",
    "train the optical model",
    "compose the graphs",
    "tune on validation, decode",
    "score; results table and report",
    "pack a model for new pages",
)
DEGRADATIONS = ("kanungo", "character", "geometric")


def resolve(recipe: Path, arguments: Sequence[str]) -> Settings:
    """conf/recipe.conf, the files for the features and the optical model, then the flags."""
    base = Settings().with_file(recipe / "conf" / "recipe.conf")
    # `--config conf/paper.conf` means the recipe's file from any directory.
    arguments = [
        str(recipe / value)
        if flag == "--config" and not Path(value).exists() and (recipe / value).exists()
        else value
        for flag, value in zip(["", *arguments], arguments, strict=False)
    ]
    optical = base.with_arguments(arguments)[0].text("optical")

    def layered(*names: str) -> tuple[Settings, list[str]]:
        paths = (recipe / "conf" / f"{name}.conf" for name in names)
        return reduce(Settings.with_file, filter(Path.exists, paths), base).with_arguments(
            arguments
        )

    features = layered(optical)[0].text("features")
    if features == "auto":
        features = "pixels" if optical == "crnn" else "prhlt"
    settings, surplus = layered(features, optical)
    if surplus:
        raise RegestaError(f'unexpected argument {surplus[0]!r}; quote a list: --lms "cb mggi"')
    settings = settings.with_values(features=features)
    if optical == "crnn" and settings.text("features") != "pixels":
        raise RegestaError("--optical crnn reads --features pixels")
    if optical != "gmm" and settings.text("augment") == "best":
        raise RegestaError(
            "--augment best compares GMMs; run it with --optical gmm, then name its choice"
        )
    return settings.with_values(nj=cores(settings), work=settings.path("work") or recipe)


def degradations(settings: Settings) -> list[str]:
    """The models and levels that `augment` stands for; a model named twice gives two copies."""
    augment = settings.text("augment")
    if augment == "best":
        return [f"{model}{level}" for model in DEGRADATIONS for level in (1, 2, 3)]
    names = [name for name in augment.split("+") if name != "none"]
    return list(
        dict.fromkeys(n if n[-1].isdigit() else n + settings.text(f"{n}_level") for n in names)
    )


def shell_variables(settings: Settings) -> str:
    values = {
        name: settings.text(name)
        for name, d in declarations().items()
        if d.group in ("run", "experiment")
    }
    values |= {name: settings.text(name) for name in ("features", "start_from_alignments")}
    values["degradations"] = " ".join(degradations(settings))
    if broken := [name for name, value in values.items() if "\n" in value or "\t" in value]:
        raise RegestaError(f"{broken[0]} must not contain a tab or a line break")
    return "".join(f"{name}={value}\n" for name, value in values.items())


def help_text(settings: Settings) -> str:
    lines = ["Usage: run.sh [--config FILE] [--OPTION VALUE]...", "", "Stages:"]
    lines += [f"  {number}  {about}" for number, about in enumerate(STAGES)]
    for group, items in groupby(declarations().items(), lambda item: item[1].group):
        if group != "task":
            lines += ["", f"Options ({group}):"]
            for name, declared in items:
                value = settings.text(name).replace("\n", " ")[:60]
                lines += [
                    f"  --{name.replace('_', '-')} ({declared.kind}) [{value}]",
                    f"      {declared.help}",
                ]
    return "\n".join(lines)


def lock(descriptor: int, settings: Settings) -> None:
    """Lock the open file. The system lets go when the run and all its children have ended."""
    path, deadline = Path("exp/.lock"), time.monotonic() + 30
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            host, _, process = path.read_text().strip().partition(" ")
            # The children of a killed run notice its death within moments.
            dying = (
                host == socket.gethostname() and process.isdigit() and not is_alive(int(process))
            )
            if not dying or time.monotonic() > deadline:
                raise RegestaError(
                    f"another run (process {process} on {host}) is using {Path.cwd()}; wait "
                    "for it, or choose another --work"
                ) from None
            time.sleep(0.1)
    path.write_text(f"{socket.gethostname()} {os.environ['REGESTA_RUN_PROCESS']}\n")
    write_json(Path("exp/log/settings.json"), settings.values)
