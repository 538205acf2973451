"""The stages of egs/custom/s5, for `regesta train`, which has no shell.

Each function has the commands of the script that its docstring names, in the same order.
tests/pipeline/test_two_callers.py holds the two to that, so change both together.
"""

import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.base.text import read_text
from regesta.config.image import AugmentConfig, LayoutMethod
from regesta.config.network import NetworkConfig
from regesta.config.people import SecondPass
from regesta.config.run import ExperimentConfig, PackConfig, RunConfig
from regesta.config.shared import Refit
from regesta.pipeline.migrate import separate_aligner
from regesta.pipeline.recipe import degradations
from regesta.pipeline.self_training import better_network
from regesta.pipeline.trials import next_trials


class Commands(NamedTuple):
    """Command lines of one step, which run side by side."""

    step: str
    lines: list[list[str]]


class Beside(NamedTuple):
    """Lanes of commands that share the cores, if there are several."""

    lanes: list[list[Commands]]


Script = Iterator[Commands | Beside]


def _one(step: str, *line: str) -> Commands:
    return Commands(step, [list(line)])


class Experiment:
    """A run's choices, and the directories that they name, as in utils/experiment.sh."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.run = settings, settings.get(RunConfig)
        self.choice, self.pack = settings.get(ExperimentConfig), settings.get(PackConfig)
        self.copies = degradations(settings.get(AugmentConfig))
        self.learns_layout = settings.get(LayoutMethod).layout == "learned"
        self.refits = settings.get(Refit).refit
        self.splits = "data/forms" if self.learns_layout else "data/folds"
        self.features = f"data/{self.choice.features}"
        self.system = f"exp/{self.choice.optical}_{self.choice.features}_{self.choice.augment}"
        self.searches = [f"{lm}_{self.choice.vocab}_{self.choice.level}" for lm in self.choice.lms]
        self.packed_search = f"{self.pack.pack_lm}_{self.pack.pack_vocab}_{self.choice.level}"
        self.packed_language = ("--lm", self.pack.pack_lm, "--vocab", self.pack.pack_vocab)

    @property
    def all_folds(self) -> list[str]:
        numbers = Path("data/folds/numbers.txt")
        if not numbers.exists():
            raise RegestaError("data/folds is missing: stage 0 makes it, so run without --stage")
        return [f"fold{number}" for number in read_text(numbers).split()]

    @property
    def folds(self) -> list[str]:
        """The chosen ones, as `fold0` and so on."""
        made = self.all_folds
        for number in self.run.folds:
            if f"fold{number}" not in made:
                numbers = " ".join(map(_number, made))
                raise RegestaError(f"--folds {number}: the folds are {numbers}")
        return [f"fold{number}" for number in self.run.folds] or made

    def data(self, fold: str) -> str:
        return f"{self.features}_{self.choice.augment}/{fold}"

    def model(self, fold: str) -> str:
        return f"{self.system}/{fold}/model"

    def search(self, fold: str, search: str) -> str:
        return f"{self.system}/{fold}/{search}"

    def tuned(self, fold: str, search: str) -> list[str]:
        """The model, the graph and the weights."""
        folder = self.search(fold, search)
        return [self.model(fold), f"{folder}/graph", f"{folder}/tune"]


def _number(fold: str) -> str:
    return fold.removeprefix("fold")


def _tuning(model: str, folder: str, data: str) -> list[str]:
    return [model, f"{folder}/graph", f"{data}/valid", f"{folder}/tune"]


def _import(e: Experiment) -> Script:
    """utils/import_and_split.sh"""
    yield _one("import_corpus", str(e.run.corpus), "data/all")
    yield _one("make_folds", "data/all", "data/folds")
    yield _one("describe_corpus", "data/all", "data/folds", "data/statistics")
    if e.learns_layout:
        yield _one("learn_forms", "data/all", "data/folds", "data/forms")


def _lines(_: Experiment) -> Script:
    """stages/1_lines.sh"""
    yield _one("normalise_lines", "data/all", "data/lines")


def _degrade(e: Experiment) -> Script:
    """stages/2_degrade.sh"""
    yield Commands(
        "degrade_lines",
        [["--degradation", c, "data/lines", "data/folds", f"data/degraded/{c}"] for c in e.copies],
    )


def _features(e: Experiment) -> Script:
    """stages/3_features.sh"""
    images = {"clean": "data/lines"} | {copy: f"data/degraded/{copy}" for copy in e.copies}
    made = [f"{e.features}/{name}" for name in images]
    yield Commands(
        "make_features", [list(pair) for pair in zip(images.values(), made, strict=True)]
    )
    if e.choice.augment != "best":
        yield Commands("select_fold", [[f"{e.splits}/{f}", *made, e.data(f)] for f in e.folds])


def _language(e: Experiment) -> Script:
    """stages/4_language.sh"""
    lines = []
    for fold in e.folds:
        text = f"{e.splits}/{fold}"
        parts = (
            f"{text}/train",
            f"{text}/valid",
            f"{text}/test" if e.choice.vocab == "closed" else "-",
        )
        for lm, search in zip(e.choice.lms, e.searches, strict=True):
            lines.append(["--lm", lm, *parts, f"data/lang_{search}/{fold}"])
    yield Commands("prepare_lang", lines)


def _train(e: Experiment) -> Script:
    """stages/5_train.sh"""
    if e.choice.optical != "gmm":
        yield from _train_networks(e)
    elif e.choice.augment == "best":
        yield from _choose_augment(e)
    else:
        yield Commands("train_gmm", [[f"{e.data(f)}/train", e.model(f)] for f in e.folds])


def _align(e: Experiment) -> Script:
    for fold in e.folds:
        separate_aligner(_number(fold))
    clean = "data/aligner/clean"
    folders = [(fold, f"data/aligner/{fold}", f"exp/aligner/{fold}") for fold in e.folds]
    yield _one("make_features", "--features", "prhlt", "data/lines", clean)
    yield Commands("select_fold", [[f"data/folds/{f}", clean, data] for f, data, _ in folders])
    yield Commands("train_gmm", [[f"{data}/train", f"{exp}/model"] for _, data, exp in folders])
    yield Commands(
        "align",
        [[f"{exp}/model", f"{data}/train", f"{exp}/alignments"] for _, data, exp in folders],
    )


def _train_networks(e: Experiment) -> Script:
    """utils/train_networks.sh"""
    if aligned := e.settings.get(NetworkConfig).start_from_alignments:
        yield from _align(e)
    recognisers, finders = Commands("train_nnet", []), Commands("train_finder", [])
    for fold in e.folds:
        data, pages = e.data(fold), f"data/folds/{fold}"
        alignments = f"exp/aligner/{fold}/alignments" if aligned else "-"
        recognisers.lines.append([f"{data}/train", f"{data}/valid", alignments, e.model(fold)])
        finders.lines.append(["data/all", f"{pages}/train", f"{pages}/valid", f"exp/finder/{fold}"])
    yield Beside([[recognisers], [finders]]) if e.learns_layout else recognisers


def _choose_augment(e: Experiment) -> Script:
    """utils/choose_augment.sh"""
    search = e.searches[0]
    for name in ("models", "pairs", "iterations", "gaussians", "choice"):
        if name != "choice":
            print(f"trying {name}", file=sys.stderr)
        steps = [Commands(step, []) for step in ("select_fold", "train_gmm", "mkgraph", "tune")]
        select, train, graph, tune = (commands.lines for commands in steps)
        trials = next_trials(e.settings, name, *map(_number, e.folds))
        for number, system, augment, iterations, gaussians in trials:
            fold = f"fold{number}"
            data, exp = f"{e.features}_{augment}/{fold}", f"exp/{system}/{fold}"
            if name == "choice":
                data, exp = e.data(fold), f"{e.system}/{fold}"
            copies = (f"{e.features}/{copy}" for copy in augment.split("+") if copy != "none")
            sizes = ("--iterations", iterations, "--gaussians", gaussians)
            select.append([f"data/folds/{fold}", f"{e.features}/clean", *copies, data])
            train.append([*sizes, f"{data}/train", f"{exp}/model"])
            graph.append([f"data/lang_{search}/{fold}", f"{exp}/model", f"{exp}/{search}/graph"])
            tune.append(_tuning(f"{exp}/model", f"{exp}/{search}", data))
        yield from steps[:2] if name == "choice" else steps


def _graphs(e: Experiment) -> Script:
    """stages/6_graphs.sh"""
    pairs = [(fold, search) for fold in e.folds for search in e.searches]
    yield Commands(
        "mkgraph", [[f"data/lang_{s}/{f}", e.model(f), f"{e.search(f, s)}/graph"] for f, s in pairs]
    )


def _decode(e: Experiment) -> Script:
    """stages/7_decode.sh"""
    pairs = [(fold, search) for fold in e.folds for search in e.searches]
    yield Commands("tune", [_tuning(e.model(f), e.search(f, s), e.data(f)) for f, s in pairs])
    lines = []
    for fold, search in pairs:
        tags = [f"{e.splits}/{fold}/train"] if e.settings.get(SecondPass).second_pass else []
        decoded = f"{e.search(fold, search)}/decode"
        lines.append([*e.tuned(fold, search), f"{e.data(fold)}/test", *tags, decoded])
    yield Commands("decode", lines)


def _score(e: Experiment) -> Script:
    """stages/8_score.sh"""
    scores, packs, scans = (Commands(step, []) for step in ("score", "pack_model", "score_scans"))
    for search in e.searches:
        decodings = [f"{e.search(fold, search)}/decode" for fold in e.all_folds]
        scores.lines.append(["--fold", "all", *decodings, f"{e.search('all', search)}/score"])
        for fold in e.folds:
            folder, form = e.search(fold, search), f"data/forms/{fold}"
            inputs = (*e.tuned(fold, search), f"{e.data(fold)}/valid", f"exp/finder/{fold}", form)
            scores.lines.append(["--fold", _number(fold), f"{folder}/decode", f"{folder}/score"])
            packs.lines.append([*inputs, f"{folder}/packed"])
            scans.lines.append([f"{folder}/packed", form, f"{folder}/scans"])
    yield scores
    if e.learns_layout:
        yield from (packs, scans)


def _packed_language(e: Experiment, pages: str) -> Commands:
    text, lang = f"{e.splits}/{pages}", f"data/lang_{e.packed_search}/{pages}"
    return _one("prepare_lang", *e.packed_language, f"{text}/train", f"{text}/valid", "-", lang)


def _packed_graph(e: Experiment, pages: str) -> Commands:
    graph = f"{e.search(pages, e.packed_search)}/graph"
    return _one("mkgraph", f"data/lang_{e.packed_search}/{pages}", e.model(pages), graph)


def _tune(e: Experiment) -> Script:
    """stages/9_tune.sh"""
    fold = e.folds[0]
    yield _packed_language(e, fold)
    yield _packed_graph(e, fold)
    yield _one("tune", *_tuning(e.model(fold), e.search(fold, e.packed_search), e.data(fold)))


def _self_train(e: Experiment) -> Script:
    """stages/9_self_train.sh"""
    fold, labelled = e.folds[0], "data/self_labelled"
    train, valid = f"{e.data(fold)}/train", f"{e.data(fold)}/valid"
    layout = (f"exp/finder/{fold}", f"{e.splits}/{fold}")
    packed = f"{e.search(fold, e.packed_search)}/packed"
    start = ("--init-model", e.model(fold), "--fit-share", "0.6")
    yield _one("pack_model", *e.tuned(fold, e.packed_search), valid, *layout, packed)
    yield _one("label_scans", packed, str(e.pack.unlabelled), "data/all", train, labelled)
    yield _one("train_nnet", *start, labelled, valid, "-", e.model("self_trained"))


def _refit(e: Experiment) -> Script:
    """stages/9_refit.sh"""
    fold = e.folds[0]
    model, valid = e.model(fold), f"{e.data(fold)}/valid"
    if e.pack.unlabelled:
        model = better_network(model, e.model("self_trained"))
    start = ("--init-model", model, "--fit-share", "0.45")
    recogniser = _one("train_nnet", *start, "data/lines", valid, "-", e.model("final"))
    start = ("--init-model", f"exp/finder/{fold}", "--finder-share", "0.4")
    finder = _one("train_finder", *start, "data/all", "data/all", "exp/finder/final")
    language = _packed_language(e, "final")
    yield Beside([[recogniser], [finder, language] if e.learns_layout else [language]])
    yield _packed_graph(e, "final")


def _pack(e: Experiment) -> Script:
    """stages/9_pack.sh"""
    fold = e.folds[0]
    pages = "final" if e.refits else fold
    inputs = [*e.tuned(fold, e.packed_search), f"{e.data(fold)}/valid"]
    inputs += [f"exp/finder/{pages}", f"{e.splits}/{pages}"] if e.learns_layout else ["-", "-"]
    if e.refits:
        inputs += [e.model(pages), f"{e.search(pages, e.packed_search)}/graph"]
    yield _one("pack_model", *inputs, "exp/model")


class Stage(NamedTuple):
    number: int
    name: str
    script: Callable[[Experiment], Script]


def chosen_stages(e: Experiment) -> list[Stage]:
    """run.sh"""
    stages = [
        Stage(0, "import", _import),
        Stage(1, "lines", _lines),
        Stage(2, "degrade", _degrade),
        Stage(3, "features", _features),
        Stage(4, "language", _language),
        Stage(5, "train", _train),
        Stage(6, "graphs", _graphs),
        Stage(7, "decode", _decode),
        Stage(8, "score", _score),
        Stage(9, "tune", _tune),
        *([Stage(9, "self_train", _self_train)] if e.pack.unlabelled else []),
        *([Stage(9, "refit", _refit)] if e.refits else []),
        Stage(9, "pack", _pack),
    ]
    first = 0 if e.run.stage == "auto" else e.run.stage
    return [stage for stage in stages if first <= stage.number <= e.run.stop_stage]
