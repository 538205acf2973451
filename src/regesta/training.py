"""`regesta train`: the custom recipe with conf/train.conf, and what its figures mean to a user."""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from regesta.app.indexing import learn_from_index
from regesta.base.errors import RegestaError
from regesta.base.files import PathLike, write_lines
from regesta.base.pytorch import require_pytorch
from regesta.base.resources import share_folder
from regesta.base.settings import Settings, as_flag
from regesta.config.corpus import ImportConfig
from regesta.config.people import LabellerConfig
from regesta.config.run import ExperimentConfig, PackConfig, RunConfig
from regesta.config.shared import Refit
from regesta.config.values import spelled
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus
from regesta.importing import read_transcripts, require_text
from regesta.launch.jobs import job_environment
from regesta.pipeline.advice import check_run
from regesta.pipeline.recipe import resolve
from regesta.pipeline.results import first_search
from regesta.pipeline.run import EVENT_MARK, LOGS

_RECIPE = share_folder() / "egs/custom/s5"
_FEWEST_MARKS = 3


@dataclass(frozen=True)
class Progress:
    """Where a training is.

    `share_done`, from 0 to 1, and `seconds_left` are estimates; the latter is None until a network
    has trained for a while. `message` is a line that `regesta train` would print now, or "".
    """

    stage: int
    step: str
    share_done: float
    seconds_left: float | None
    message: str = ""


@dataclass(frozen=True)
class Training:
    """`model` is what `transcribe` takes, or None if the training was stopped before it was made.

    `figures` are percentages and counts on held-out pages, such as `cer`, `wer` and `scans_cer`.
    `summary` says them in words, and `table` is the recipe's table of results.
    """

    model: Path | None
    figures: Mapping[str, float] = field(default_factory=dict)
    summary: tuple[str, ...] = ()
    table: str = ""


def found_settings(corpus: Corpus, config: ImportConfig) -> dict[str, str]:
    """The transcription marks and the language model that the pages call for."""
    lines = [line for page in corpus.pages for line in page.lines]
    text, found = "\n".join(" ".join(line.words) for line in lines), {}
    for marks, pattern in (("caret", r"\^[^\W\d_]"), ("esposalles", r"\^\([^()]+\)")):
        if len(re.findall(pattern, text)) >= _FEWEST_MARKS:
            found["marks"] = marks
    tags = sum(label != NO_LABEL for line in lines for label in line.labels or ())
    if tags >= _FEWEST_MARKS or config.label_rules:
        found["lms"] = "auto"
    return found


def _check_folder(corpus: Path, out: Path) -> None:
    if out.resolve().is_relative_to(corpus.resolve()):
        raise RegestaError(f"{out}: lies inside the corpus {corpus}; choose an --out beside it")
    if out.exists() and not (out / "exp").is_dir() and (out.is_file() or any(out.iterdir())):
        raise RegestaError(f"{out}: holds other files; choose a new or empty --out")


def _summary(figures: Mapping[str, float], settings: Settings, out: Path) -> list[str]:
    said = []
    if figures:
        said += [
            f"On {figures['lines']} lines that were held out, {figures['cer']:.1f}% of the "
            f"characters and {figures['wer']:.0f}% of the words were wrong, with the lines drawn."
        ]
    if "i_recall" in figures:
        said += [f"{figures['i_recall']:.0f}% of the tagged words were read and labelled right."]
    if "scans_cer" in figures:
        found = figures["scans_count_matched_lines"] / figures["scans_count_true_lines"]
        said += [
            f"From the bare scans, {100 * found:.0f}% of the lines were found, and "
            f"{figures['scans_cer']:.1f}% of the characters were wrong. Pictures of what was found "
            f"are in {out / first_search(settings.get(ExperimentConfig)) / 'scans'}."
        ]
    if "scans_cell_score" in figures:
        said += [f"{figures['scans_exact_cells']:.0f}% of the table's cells were exactly right."]
    if settings.get(Refit).refit:
        said += ["The model then trained on all your pages, so expect it to read a little better."]
    return said


def _settings(
    corpus: Path, out: Path, flags: Sequence[str], say: Callable[[str], None]
) -> Settings:
    """Those of conf/train.conf, then what the pages call for, then `flags`. Mistakes are raised."""
    given, surplus = Settings().with_arguments(flags)
    if surplus:
        raise RegestaError(f"unexpected argument {surplus[0]!r}; train takes one corpus folder")
    if (scans := given.get(PackConfig).unlabelled) and not scans.exists():
        raise RegestaError(f"{scans}: no such file or folder")
    _check_folder(corpus, out)
    indexed = []
    if index := given.get(LabellerConfig).index:
        require_pytorch()
        learned = learn_from_index(index, corpus, out, given, say)
        corpus, indexed = learned.corpus, learned.settings
    pages = read_transcripts(corpus, given.get(ImportConfig))
    require_text(pages, corpus)
    require_pytorch()
    found = [f"{k}={v}" for k, v in found_settings(pages, given.get(ImportConfig)).items()]
    if found:
        say(f"Found in the pages: {', '.join(found)}")
    with tempfile.TemporaryDirectory() as scratch:
        write_lines(conf := Path(scratch, "found.conf"), found + indexed)
        own = ("--config", _RECIPE / "conf/train.conf", "--config", conf)
        settings = resolve(_RECIPE, [*map(str, (*own, "--corpus", corpus, "--work", out)), *flags])
    for warning in check_run(settings):
        say(f"warning: {warning}")
    return settings


class _Listener:
    """Follows the process that runs the stages, which is pipeline/run_stages.py."""

    def __init__(self, progress: Callable[[Progress], object] | None) -> None:
        self.progress, self.last = progress, Progress(0, "", 0.0, None)
        self.events: dict[str, Any] = {}

    def say(self, message: str) -> None:
        if self.progress:
            self.progress(replace(self.last, message=message))
        else:
            print(message, file=sys.stderr)

    def hear(self, line: str) -> None:
        message, _, event = line.partition(EVENT_MARK)
        if message:
            self.say(message)
        self.events |= json.loads(event or "{}")
        if reached := self.events.pop("progress", None):
            self.last = Progress(*reached)
            if self.progress:
                self.progress(self.last)

    def follow(self, settings: Settings, work: Path, stop: threading.Event | None) -> None:
        (work / LOGS).mkdir(parents=True, exist_ok=True)
        places = {"REGESTA_RECIPE": str(_RECIPE), "REGESTA_CALLER": os.getcwd()}
        with subprocess.Popen(
            [sys.executable, "-m", "regesta.pipeline", "stages"],
            cwd=work,
            env=job_environment() | places,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            assert process.stdin and process.stdout
            try:
                order = json.dumps([settings.values, sorted(settings.flags)])
                print(order, file=process.stdin, flush=True)
                for line in process.stdout:
                    self.hear(line.rstrip("\n"))
                    if stop and stop.is_set():
                        process.stdin.close()
            finally:
                process.stdin.close()  # at which it ends its jobs
                process.stdout.read()
        if not self.events:
            raise RegestaError(
                f"the training ended with status {process.returncode}; start it again to go on"
            )


def _train(
    corpus: Path,
    out: Path,
    flags: Sequence[str],
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Training | None:
    """None if it was stopped."""
    listener = _Listener(progress)
    settings = _settings(corpus, out, flags, listener.say)
    run = settings.get(RunConfig)
    listener.follow(settings, run.work or out, stop)
    if "error" in listener.events:
        raise RegestaError(listener.events["error"])
    if "ended" not in listener.events:
        return None
    figures, table = (listener.events["ended"][name] for name in ("figures", "table"))
    if run.stop_stage < 9:
        return Training(None, figures, (), table)
    return Training(out, figures, tuple(_summary(figures, settings, out)), table)


def train(
    corpus: PathLike,
    out: PathLike,
    *,
    settings: Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
) -> Training:
    """Make a model in the folder `out`, from transcribed pages or an output folder's checked ones.

    `settings` are those of a recipe, such as `{"nj": 2}`; "config" names a conf file. `progress` is
    called about twice a second, and gets the messages that would otherwise be printed. Set `stop`,
    from any thread, to end the training. The same call then goes on from where it was.
    """
    flags = [
        word for name, value in (settings or {}).items() for word in (as_flag(name), spelled(value))
    ]
    return _train(Path(corpus), Path(out), flags, progress, stop) or Training(None)


def train_command(corpus: Path, out: Path, flags: Sequence[str]) -> int:
    """`regesta train`. `flags` are the recipe's, and override all else."""
    result = _train(corpus, out, flags)
    if result is None:
        raise KeyboardInterrupt
    print(result.table, end="")
    if result.model:
        name = subprocess.list2cmdline([out]) if os.name == "nt" else shlex.quote(str(out))
        print("", *result.summary, sep="\n")
        print(f"Next:\n  regesta transcribe {name} SCANS --out tables\n  regesta review tables")
    return 0
