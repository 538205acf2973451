"""What a run of a recipe does, and where."""

from pathlib import Path
from typing import Literal

from regesta.config.features import FeatureType
from regesta.config.fields import Auto, Config, setting
from regesta.config.plugins import LANGUAGE_MODELS
from regesta.config.shared import Augment, LanguageModelKind, Level, OpticalKind, Vocabulary


class RunConfig(Config, group="run"):
    stage: int | Auto = setting(
        "auto",
        "Redo this stage and all later ones. With auto, only what is missing or out of date is "
        "made.",
        "0..9",
    )
    stop_stage: int = setting(9, "The last stage to run.", "0..9")
    corpus: Path | None = setting(None, "Your copy of the corpus.")
    work: Path | None = setting(None, "Where data/ and exp/ go; by default the recipe's folder.")
    nj: int | Auto = setting(
        "auto", "Cores to use; auto takes this machine's, up to 8.", "1..10000"
    )
    cmd: str = setting(
        "",
        "The launcher: local, slurm, or a program such as queue.pl, with options. By default "
        "cmd.sh decides.",
    )
    folds: tuple[int, ...] = setting((), "The folds to run; by default all.", "0..999")
    max_threads: int = setting(8, "The most cores that one job asks for.", "1..256")
    job_memory: str = setting("2G", "Memory that a job asks the launcher for.")
    large_job_memory: str = setting(
        "4G", "The same for jobs that compose graphs or train networks."
    )
    device: Literal["auto", "cpu", "cuda"] = setting(
        "auto", "Where networks run; auto takes a GPU if a trial operation works on it."
    )
    gpus: int = setting(0, "GPUs that a job which trains a network asks for.", "0..8")


class ExperimentConfig(OpticalKind, Augment, Vocabulary, Level, FeatureType, group="experiment"):
    """The choices that name the directories of a run."""

    lms: tuple[str, ...] = setting(("word",), "The language models.", f"some {LANGUAGE_MODELS}")


class PackConfig(Config, group="experiment"):
    unlabelled: Path | None = setting(
        None,
        "With refit and layout=learned, untranscribed scans. The network trains on its own reading "
        "of them, and keeps that if it then reads the validation pages better.",
    )
    pack_vocab: Literal["open", "spell"] = setting("spell", "The vocabulary of the packed model.")
    pack_lm: str = setting(
        "last",
        "The language model of the packed model; with last, the last of lms.",
        f"one last {LANGUAGE_MODELS}",
    )


class SystemConfig(
    OpticalKind, FeatureType, Augment, LanguageModelKind, Vocabulary, Level, group="task"
):
    """What names a row of results.csv."""

    fold: str = setting("0", "The fold of one task.")
