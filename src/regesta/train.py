"""`regesta train`: the custom recipe with conf/train.conf, and what its figures mean to a user."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from regesta.app.init import init
from regesta.base.errors import RegestaError
from regesta.base.files import read_json, write_lines
from regesta.base.pytorch import require_pytorch
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.config.run import ExperimentConfig, PackConfig, RunConfig
from regesta.config.shared import Refit
from regesta.corpus.datadir import NO_LABEL, read_table
from regesta.corpus.model import Corpus
from regesta.importing import read_transcripts, require_text
from regesta.pipeline.results import scan_figures

_RECIPE = Path("exp/recipe")
_FEWEST_MARKS = 3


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


def _lay_out_recipe(out: Path) -> Path:
    """A copy that can run, from a wheel too. It is renewed, as Regesta may have been upgraded."""
    fresh = out / _RECIPE.with_suffix(f".{os.getpid()}")
    init(fresh, "custom")
    for path in sorted(fresh.rglob("*")):
        if path.is_file():
            target = out / _RECIPE / path.relative_to(fresh)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.replace(target)
    shutil.rmtree(fresh)
    return out / _RECIPE


def _what_to_expect(out: Path, experiment: ExperimentConfig) -> list[str]:
    system = f"{experiment.optical}_{experiment.features}_{experiment.augment}"
    search = Path(
        "exp", system, "fold0", f"{experiment.lms[-1]}_{experiment.vocab}_{experiment.level}"
    )
    if not (out / search / "score" / "scores.json").exists():
        return []
    rates = read_json(out / search / "score" / "scores.json")["rates"]
    held = read_table(out / "data/folds/fold0/test/utt2spk")
    said = [
        f"On {len(held)} lines that were held out, {rates['cer']:.1f}% of the characters and "
        f"{rates['wer']:.0f}% of the words were wrong, with the lines drawn."
    ]
    if "i_recall" in rates:
        said += [f"{rates['i_recall']:.0f}% of the tagged words were read and labelled right."]
    here = Path.cwd()
    os.chdir(out)  # a work directory's records name their inputs from there
    try:
        scans = scan_figures(search)
    finally:
        os.chdir(here)
    if scans:
        found = scans["count_matched_lines"] / scans["count_true_lines"]
        said += [
            f"From the bare scans, {100 * found:.0f}% of the lines were found, and "
            f"{scans['cer']:.1f}% of the characters were wrong. Pictures of what was found are in "
            f"{out / search / 'scans'}."
        ]
    if "cell_score" in scans:
        said += [f"{scans['exact_cells']:.0f}% of the table's cells were exactly right."]
    return said


def train(corpus: Path, out: Path, flags: Sequence[str]) -> int:
    """Returns the recipe's exit status. `flags` are the recipe's, and override all else."""
    given, surplus = Settings().with_arguments(flags)
    if surplus:
        raise RegestaError(f"unexpected argument {surplus[0]!r}; train takes one corpus folder")
    if (scans := given.get(PackConfig).unlabelled) and not scans.exists():
        raise RegestaError(f"{scans}: no such file or folder")
    _check_folder(corpus, out)
    pages = read_transcripts(corpus, given.get(ImportConfig))
    require_text(pages, corpus)
    require_pytorch()
    recipe = _lay_out_recipe(out)
    found = [f"{k}={v}" for k, v in found_settings(pages, given.get(ImportConfig)).items()]
    write_lines(recipe / "conf" / "found.conf", ["# What the pages call for.", *found])
    if found:
        print(f"Found in the pages: {', '.join(found)}", file=sys.stderr)
    confs = ("--config", recipe / "conf/train.conf", "--config", recipe / "conf/found.conf")
    command = ["bash", recipe / "run.sh", *confs, "--corpus", corpus, "--work", out, *flags]
    environment = os.environ | {"REGESTA_PYTHON": sys.executable}
    if status := subprocess.run(list(map(str, command)), env=environment, check=False).returncode:
        return status
    ran = Settings().with_file(out / "exp/log/settings.json")
    if ran.get(RunConfig).stop_stage == 9:
        name = shlex.quote(str(out))
        print("", *_what_to_expect(out, ran.get(ExperimentConfig)), sep="\n")
        if ran.get(Refit).refit:
            print("The model then trained on all your pages, so expect it to read a little better.")
        print(f"Next:\n  regesta transcribe {name} SCANS --out tables\n  regesta review tables")
    return 0
