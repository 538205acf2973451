"""Stage 9: calibrate confidences on the validation pages, and pack the model."""

import statistics
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.base.formats import read_versioned
from regesta.base.settings import Settings
from regesta.config.packed import ReadingConfig
from regesta.config.people import LabellerConfig
from regesta.corpus.datadir import NO_LABEL, DataDir, Sentence, combine
from regesta.corpus.order import columns
from regesta.corpus.prepare import line_of
from regesta.decode.confidence import calibrate, confidence, read_with_evidence
from regesta.decode.decoder import Weights, Word
from regesta.decode.lines import Decoders
from regesta.decode.utterance import JoinedLines
from regesta.graph.lang import read_symbols
from regesta.lm.tokens import is_class
from regesta.packed import ENTRIES, FINDER, FORM, STRUCTURE, Manifest
from regesta.people.labeller import LABELLER, Labeller
from regesta.people.teaching import SEARCH_TRUST, passages_of, taught, taught_from_file
from regesta.pipeline.fields import calibrate_fields, in_register_order
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import GRAPH, MODEL, TEXT, TUNING_GRAPH, VALID, WEIGHTS, Input, Step
from regesta.pipeline.task import Task
from regesta.score.align import align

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


def _labeller(pages: Path | None, config: LabellerConfig, has_classes: bool) -> Labeller | None:
    """`has_classes` says whether the search gives labels of its own."""
    if config.labeller == "none" or pages is None:
        return None
    if config.indexed_records:
        return taught_from_file(config.indexed_records)
    parts = [DataDir.read(pages / part) for part in ("train", "valid") if (pages / part).is_dir()]
    return (
        taught(passages_of(combine(parts)), SEARCH_TRUST if has_classes else 0.0) if parts else None
    )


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

    def judged(truth: Sentence, joined: JoinedLines) -> tuple[Array, Array, Sentence, list[Word]]:
        words, evidence = read_with_evidence(decoders[truth.column], joined.scores, weights)
        right = np.zeros(len(words))
        for i, j in align(truth.words, [word.text for word in words]):
            if i is not None and j is not None:
                right[j] = truth.words[i] == words[j].text and (
                    not labels or truth.labels[i] == words[j].label
                )
        return evidence, right, truth, words

    sample = utterances.sample(_CALIBRATION_WORDS)
    evidence, right, truths, read = zip(*utterances.map(judged, sample, task.threads), strict=True)
    calibration = calibrate(np.concatenate(evidence), np.concatenate(right))
    readings = (
        [(w.text, w.label, p) for w, p in zip(words, confidence(rows, calibration), strict=True)]
        for words, rows in zip(read, evidence, strict=True)
    )
    labeller = _labeller(task.optional(5), labelling, bool(labels))
    manifest = Manifest(
        Settings(config.as_text()),
        weights,
        calibration,
        _columns(utterances.data),
        labeller.labels
        if labeller and not labels
        else in_register_order(labels, utterances.data.sentences(by_cell=False)),
        calibrate_fields(zip(truths, readings, strict=True), bool(labels)),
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
