"""How a module of `steps` declares itself, and the files that several steps read."""

from typing import NamedTuple

from regesta.config.fields import Config


class Input(NamedTuple):
    name: str
    stage: int  # the stage that makes it
    files: tuple[str, ...]  # those marked ? are optional; * stands for a whole tree
    carries: bool = True  # whether the settings stored in it hold for the output too


class Step(NamedTuple):
    about: str
    stage: int
    inputs: tuple[Input, ...]
    parallel: str = "tasks"  # or "shards": jobs share a task; or "threads": a job has several cores
    repeats: bool = False  # whether the last input may be given any number of times
    optional: int = 0  # how many of the last inputs may be left out
    heavy: bool = False  # whether its jobs ask for large_job_memory
    uses_gpus: bool = False
    plugins: str = ""  # the modules that extend it, by setting; editing one makes its outputs stale
    revision: int = 1  # raise it when outputs of earlier releases must be made again
    implies: tuple[Config, ...] = ()  # what holds for every output, such as optical=gmm
    recomputes: tuple[type[Config], ...] = ()  # a flag may differ from the inputs' values of these
    configs: tuple[type[Config], ...] = ()  # filled in from the parameters of `run`


TEXT = ("text", "utt2spk", "labels?", "records?", "columns?")
IMAGES = ("images.scp", "images.sum?", "utt2spk")
FEATURES = ("feats.sum|feats.scp",)
TRAINING = ("ink|text", "utt2spk", *FEATURES)
MODEL = Input("model", 5, ("optical.json", "final.npz"))
GRAPH = Input("graph", 6, ("HCLG.fst", "words.txt", "known.txt", "columns.json?"))
TUNING_GRAPH = Input("graph", 6, ("tuning/HCLG.fst", "tuning/words.txt", "tuning/columns.json?"))
WEIGHTS = Input("tune", 7, ("weights.json",))
VALID = Input("valid", 3, TEXT + FEATURES)
