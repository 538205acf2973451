"""A run's settings, from the recipe's conf files and the flags."""

from collections.abc import Sequence
from functools import reduce
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned
from regesta.base.settings import Settings, as_flag
from regesta.config.features import FeatureConfig, FeatureType
from regesta.config.image import AugmentConfig, LayoutMethod, LineConfig
from regesta.config.network import NetworkConfig
from regesta.config.registry import DECLARATIONS, groups
from regesta.config.run import ExperimentConfig, PackConfig, RunConfig
from regesta.config.shared import Augment, OpticalKind, Refit, StartingModel
from regesta.config.values import START_FOLDER, spelled
from regesta.launch.choose import cores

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


def _like_its_start(settings: Settings) -> Settings:
    """A model that reads bands can only be fine-tuned on lines and features like its own."""
    start = settings.get(StartingModel).init_model
    if start is None or not (start / "model.json").is_file():
        return settings
    stored = Settings(read_versioned(start / "model.json", "model").get("settings"))
    if stored.get(LineConfig).cut != "band":
        return settings
    taken = stored.select(LineConfig, FeatureConfig)
    if start.resolve() == START_FOLDER.resolve():  # whose pages were not the user's
        del taken["direction"], taken["channel"]
    return settings.with_stored(taken, start)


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
    optical = base.with_arguments(arguments)[0].get(OpticalKind).optical

    def layered(*names: str) -> tuple[Settings, list[str]]:
        paths = (recipe / "conf" / f"{name}.conf" for name in names)
        return reduce(Settings.with_file, filter(Path.exists, paths), base).with_arguments(
            arguments
        )

    features = layered(optical)[0].get(FeatureType).features
    if features == "auto":
        features = "pixels" if optical == "crnn" else "prhlt"
    settings, surplus = layered(features, optical)
    if surplus:
        raise RegestaError(f'unexpected argument {surplus[0]!r}; quote a list: --lms "cb mggi"')
    settings = _like_its_start(settings.with_values(features=features))
    network = settings.get(NetworkConfig)
    if network.trainer == "auto" and settings.get(LineConfig).cut == "band" and optical == "crnn":
        settings = settings.with_values(trainer="steps")
    if optical == "gmm" and settings.get(LayoutMethod).layout == "learned":
        raise RegestaError("layout=learned reads with a network; add --optical crnn")
    if optical == "gmm" and settings.get(Refit).refit:
        raise RegestaError("refit=true trains a network further; add --optical crnn")
    if unlabelled := settings.get(PackConfig).unlabelled:
        if not (settings.get(Refit).refit and settings.get(LayoutMethod).layout == "learned"):
            raise RegestaError("unlabelled needs --refit true and --layout learned")
        if not unlabelled.exists():
            raise RegestaError(f"{unlabelled}: no such file or folder")
    if settings.get(NetworkConfig).trainer == "steps":
        if optical != "crnn":
            raise RegestaError("trainer=steps trains convolutions; add --optical crnn")
        settings = settings.with_values(start_from_alignments=False)
    if optical == "crnn" and features != "pixels":
        raise RegestaError("--optical crnn reads --features pixels")
    if optical != "gmm" and settings.get(Augment).augment == "best":
        raise RegestaError(
            "--augment best compares GMMs; run it with --optical gmm, then name its choice"
        )
    run, packed = settings.get(RunConfig), settings.get(PackConfig).pack_lm
    packed = settings.get(ExperimentConfig).lms[-1] if packed == "last" else packed
    return settings.with_values(
        nj=cores(run),
        work=run.work or recipe,
        pack_lm="word" if packed == "none" else packed,  # new pages are read with a lexicon
    )


def degradations(config: AugmentConfig) -> list[str]:
    """The models and levels that `augment` stands for; a model named twice gives two copies."""
    augment = config.augment
    if augment == "best":
        return [f"{model}{level}" for model in DEGRADATIONS for level in (1, 2, 3)]
    names = [name for name in augment.split("+") if name != "none"]
    levels = {
        "kanungo": config.kanungo_level,
        "character": config.character_level,
        "geometric": config.geometric_level,
        "jitter": config.jitter_level,
    }
    return list(dict.fromkeys(f"{name}{levels.get(name, '')}" for name in names))


def shell_variables(settings: Settings) -> str:
    """What a stage script can read: the groups run and experiment, and four more."""
    values = {
        name: settings.values[name]
        for name, declared in DECLARATIONS.items()
        if declared.group in ("run", "experiment")
    }
    values["init_model"] = str(settings.get(StartingModel).init_model or "")
    values["features"] = settings.get(FeatureType).features
    values["start_from_alignments"] = spelled(settings.get(NetworkConfig).start_from_alignments)
    values["degradations"] = " ".join(degradations(settings.get(AugmentConfig)))
    if broken := [name for name, value in values.items() if "\n" in value or "\t" in value]:
        raise RegestaError(f"{broken[0]} must not contain a tab or a line break")
    return "".join(f"{name}={value}\n" for name, value in values.items())


def help_text(settings: Settings) -> str:
    lines = ["Usage: run.sh [--config FILE] [--OPTION VALUE]...", "", "Stages:"]
    lines += [f"  {number}  {about}" for number, about in enumerate(STAGES)]
    for group, items in groups().items():
        if group != "task":
            lines += ["", f"Options ({group}):"]
            for name, declared in items.items():
                value = settings.values[name].replace("\n", " ")[:60]
                lines += [
                    f"  {as_flag(name)} ({declared.kind}) [{value}]",
                    f"      {declared.help}",
                ]
    return "\n".join(lines)
