"""Stage 9: calibrate confidences on the validation pages, and pack the model."""

import statistics
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from regesta.base.formats import read_versioned
from regesta.base.settings import Settings
from regesta.config.packed import ReadingConfig
from regesta.config.people import LabellerConfig
from regesta.corpus.datadir import NO_LABEL, DataDir, Sentence, combine
from regesta.corpus.order import columns
from regesta.corpus.prepare import line_of
from regesta.decode.confidence import read_with_evidence
from regesta.decode.decoder import Weights
from regesta.decode.lines import Decoders
from regesta.decode.utterance import JoinedLines
from regesta.graph.lang import read_symbols
from regesta.lm.tokens import is_class
from regesta.packed import ENTRIES, FINDER, FORM, STRUCTURE, Manifest
from regesta.people.labeller import LABELLER, Labeller
from regesta.people.teaching import SEARCH_TRUST, passages_of, taught, taught_from_file
from regesta.pipeline.calibration import Trial, calibrations
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import GRAPH, MODEL, TEXT, TUNING_GRAPH, VALID, WEIGHTS, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Pack all that is needed to read new pages. A refitted model and its graph go in in place of "
    "the first two, which have not seen <valid> and calibrate the confidences.",
    stage=9,
    inputs=(
        MODEL,
        Input("graph", 6, GRAPH.files + TUNING_GRAPH.files),
        WEIGHTS,
        VALID,
        Input("finder", 5, ("finder.npz",), carries=False),
        Input(
            "form",
            0,
            (
                "form.json?",
                "entries.json?",
                "structure.npz?",
                *(f"{part}/{name.rstrip('?')}?" for part in ("train", "valid") for name in TEXT),
            ),
            carries=False,
        ),
        MODEL._replace(name="refitted", stage=9, carries=False),
        GRAPH._replace(name="its_graph", stage=9, carries=False),
    ),
    optional=4,
    parallel="threads",
)

_CALIBRATION_WORDS = 1500


def _columns(data: DataDir) -> int:
    shapes = data.tables.get("shapes", {})
    pages = ([line_of(shapes.get(key, ""))[0] for key in keys] for keys in data.pages().values())
    return statistics.median_low(len(columns(lines)) for lines in pages)


def in_register_order(labels: Iterable[str], records: Iterable[Sentence]) -> list[str]:
    """By where in a record each label usually first stands. Labels that none has come last."""
    places = defaultdict(list)
    for record in records:
        found = list(dict.fromkeys(label for label in record.labels if label != NO_LABEL))
        for index, label in enumerate(found):
            places[label].append((index + 0.5) / len(found))
    return sorted(labels, key=lambda label: (statistics.fmean(places[label] or [2.0]), label))


def _labeller(pages: Path | None, config: LabellerConfig, trust: float) -> Labeller | None:
    """`trust` is that in the search's own labels."""
    if config.labeller == "none" or pages is None:
        return None
    if config.indexed_records:
        return taught_from_file(config.indexed_records)
    parts = [DataDir.read(pages / part) for part in ("train", "valid") if (pages / part).is_dir()]
    return taught(passages_of(combine(parts)), trust) if parts else None


def run(task: Task, config: ReadingConfig, labelling: LabellerConfig) -> None:
    model, graph, tuned, valid = task.inputs[:4]
    packed_model, packed_graph = task.optional(6) or model, task.optional(7) or graph
    utterances = Utterances(model, valid, config)
    decoders = Decoders(graph / "tuning", config)
    weights = Weights(**read_versioned(tuned / "weights.json", "weights")["weights"])
    labels = sorted(
        {symbol[1:-1] for symbol in read_symbols(packed_graph / "words.txt") if is_class(symbol)}
        - {NO_LABEL}
    )

    def tried(truth: Sentence, joined: JoinedLines) -> Trial:
        return Trial(truth, *read_with_evidence(decoders[truth.column], joined, weights))

    keys = {utterance.key for utterance in utterances.sample(_CALIBRATION_WORDS)}
    sample = [utterance for utterance in utterances.all if utterance.key in keys]
    trials = list(utterances.map(tried, sample, task.threads))
    labeller = _labeller(task.optional(5), labelling, SEARCH_TRUST if labels else 0.0)
    of_words, of_fields = calibrations(trials, bool(labels), labeller is not None)
    manifest = Manifest(
        Settings(config.as_text()),
        weights,
        of_words,
        _columns(utterances.data),
        labeller.labels
        if labeller and not labels
        else in_register_order(labels, utterances.data.sentences(by_cell=False)),
        of_fields,
    )
    folders = (
        (task.optional(4), FINDER),
        *((task.optional(5), name) for name in (FORM, ENTRIES, STRUCTURE)),
    )
    extras = [folder / name for folder, name in folders if folder and (folder / name).exists()]
    (task.out / LABELLER).unlink(missing_ok=True)
    if labeller:
        labeller.save(task.out / LABELLER)
        extras.append(task.out / LABELLER)
    manifest.pack(task.out, packed_model, packed_graph, extras)
