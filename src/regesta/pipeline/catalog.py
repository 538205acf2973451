"""Every step: what it reads, which settings it depends on, and how it is spread over jobs.

This module is imported on every run, so it stays free of heavy libraries.
"""

from typing import NamedTuple


class Input(NamedTuple):
    name: str
    stage: int  # the stage that makes it
    files: tuple[str, ...]  # those marked ? are optional; * stands for a whole tree


class Step(NamedTuple):
    about: str
    inputs: tuple[Input, ...]
    settings: tuple[str, ...]  # names, and groups as @group
    parallel: str = "tasks"  # or "shards": jobs share a task; or "threads": a job has several cores
    repeats: bool = False  # whether the last input may be given any number of times
    heavy: bool = False
    plugins: str = ""  # the modules that extend it, by setting; editing one makes its outputs stale


_PARTS = ("train", "valid", "test")
_TEXT = ("text", "utt2spk", "labels?", "records?")
_LINES = (*_TEXT, "ink?", "images.scp")
_IMAGES = ("images.scp", "images.sum?", "utt2spk")
_FEATURES = ("feats.sum|feats.scp",)
_TRAINING = ("ink|text", "utt2spk", *_FEATURES)
_MODEL = Input("model", 5, ("optical.json", "final.npz"))
_GRAPH = Input("graph", 6, ("HCLG.fst", "words.txt", "known.txt"))
_TUNING_GRAPH = Input("graph", 6, ("tuning/HCLG.fst", "tuning/words.txt"))
_WEIGHTS = Input("tune", 7, ("weights.json",))
_VALID = Input("valid", 3, _TEXT + _FEATURES)

STEPS = {
    "generate_corpus": Step(
        "Write a stand-in corpus.",
        (),
        ("@generator", "seed"),
        "shards",
        plugins="local/generators/*.py",
    ),
    "import_corpus": Step(
        "Import a corpus into a data directory.",
        (Input("corpus", 0, ("*",)),),
        ("@import", "@records", "marks"),
        plugins="local/importers/*.py",
    ),
    "make_folds": Step(
        "Split a data directory by page.",
        (Input("data", 0, (*_LINES, "pages?", "shapes?")),),
        ("@split",),
    ),
    "describe_corpus": Step(
        "Write counts by fold and a Zipf plot.",
        (Input("data", 0, _TEXT), Input("folds", 0, ("folds.txt",))),
        (),
    ),
    "normalise_lines": Step(
        "Cut, clean and normalise line images.",
        (Input("data", 0, (*_IMAGES, "shapes?", "other_shapes?")),),
        ("@lines",),
        "shards",
    ),
    "degrade_lines": Step(
        "Make a degraded copy of each training line.",
        (Input("lines", 1, _IMAGES), Input("folds", 0, ("folds.txt",))),
        ("degradation", "seed"),
        "shards",
    ),
    "make_features": Step(
        "Extract features.",
        (Input("lines", 1, _IMAGES),),
        ("@features",),
        "shards",
        plugins="features/{features}.py",
    ),
    "select_fold": Step(
        "Assemble a fold's train, valid and test directories.",
        (
            Input(
                "fold", 0, tuple(f"{part}/{name}" for part in _PARTS for name in (*_TEXT, "ink?"))
            ),
            Input("features", 3, ("images.scp", "feats.scp", "feats.sum")),
        ),
        (),
        repeats=True,
    ),
    "prepare_lang": Step(
        "Estimate a language model and write a lang directory. <extra> lends its words, or is -.",
        (Input("train", 0, _TEXT), Input("valid", 0, _TEXT), Input("extra", 0, _TEXT)),
        ("@language", "lm", "vocab", "level", "marks"),
        plugins="lm/kinds/{lm}.py",
    ),
    "train_gmm": Step(
        "Train HMM-GMM character models.",
        (Input("train", 3, _TRAINING),),
        ("@gmm", "seed", "marks", "min_character_count", "space_probability"),
        "threads",
    ),
    "align": Step(
        "Align lines with their text.",
        (_MODEL, Input("data", 3, _TRAINING)),
        ("train_beam", "space_probability"),
        "threads",
    ),
    "train_nnet": Step(
        "Train a network with CTC. <alignments> are of the training lines, or -.",
        (
            Input("train", 3, ("ink|text", "images.sum|images.scp")),
            Input("valid", 3, ("text", "images.sum|images.scp")),
            Input("alignments", 5, ("characters.ctm",)),
        ),
        ("@network", "@features", "optical", "seed", "marks", "min_character_count", "fillers"),
        "threads",
        heavy=True,
    ),
    "mkgraph": Step(
        "Compose the search graph.",
        (Input("lang", 4, ("parts.sum", "known.txt")), Input("model", 5, ("optical.json",))),
        ("space_probability", "fillers"),
        heavy=True,
    ),
    "tune": Step(
        "Choose the optical scale and the penalties on validation lines.",
        (_MODEL, _TUNING_GRAPH, _VALID),
        ("@weights", "@search", "level", "lm"),
        "threads",
    ),
    "decode": Step(
        "Recognise and label.",
        (_MODEL, _GRAPH, _WEIGHTS, Input("data", 3, _TEXT + _FEATURES)),
        ("@search", "level", "lm", "fillers"),
        "threads",
    ),
    "score": Step(
        "Score one decoding, or several pooled.",
        (Input("decode", 7, ("ref.txt", "hyp.txt", "ref.labels?", "hyp.labels?", "ref.known")),),
        ("optical", "features", "augment", "lm", "vocab", "level", "fold"),
        repeats=True,
    ),
    "pack_model": Step(
        "Pack all that is needed to read new pages.",
        (_MODEL, Input("graph", 6, _GRAPH.files + _TUNING_GRAPH.files), _WEIGHTS, _VALID),
        (
            "@lines",
            "@features",
            "@search",
            "@records",
            "@layout",
            "marks",
            "fillers",
            "level",
            "lm",
            "vocab",
            "optical",
        ),
        "threads",
    ),
}
