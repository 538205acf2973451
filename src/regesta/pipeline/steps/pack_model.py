"""Stage 9: calibrate confidences on the validation pages, and pack the model."""

import statistics

import numpy as np

from regesta.base.arrays import Array
from regesta.base.formats import read_versioned
from regesta.base.parallel import ordered_map
from regesta.base.settings import Settings
from regesta.config.packed import ReadingConfig
from regesta.corpus.datadir import NO_LABEL, DataDir, Sentence
from regesta.corpus.order import columns
from regesta.corpus.prepare import line_of
from regesta.decode.confidence import calibrate, confidence, read_with_evidence
from regesta.decode.decoder import Weights, Word
from regesta.decode.lines import make_decoder
from regesta.graph.compose import Graph
from regesta.graph.lang import read_symbols
from regesta.lm.tokens import is_class
from regesta.packed import Manifest
from regesta.pipeline.fields import calibrate_fields, in_register_order
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import (
    GRAPH,
    MODEL,
    TUNING_GRAPH,
    VALID,
    WEIGHTS,
    Input,
    Step,
)
from regesta.pipeline.task import Task, progress
from regesta.score.align import align

STEP = Step(
    "Pack all that is needed to read new pages.",
    stage=9,
    inputs=(MODEL, Input("graph", 6, GRAPH.files + TUNING_GRAPH.files), WEIGHTS, VALID),
    parallel="threads",
)

_CALIBRATION_WORDS = 1500


def _columns(data: DataDir) -> int:
    shapes = data.tables.get("shapes", {})
    pages = ([line_of(shapes.get(key, ""))[0] for key in keys] for keys in data.pages().values())
    return statistics.median_low(len(columns(lines)) for lines in pages)


def run(task: Task, config: ReadingConfig) -> None:
    model, graph, tuned, valid = task.inputs
    utterances = Utterances(model, valid, config)
    decoder = make_decoder(Graph.read(graph / "tuning"), config)
    weights = Weights(**read_versioned(tuned / "weights.json", "weights")["weights"])
    labels = sorted(
        {symbol[1:-1] for symbol in read_symbols(graph / "words.txt") if is_class(symbol)}
        - {NO_LABEL}
    )

    def judged(truth: Sentence) -> tuple[Array, Array, Sentence, list[Word]]:
        words, evidence = read_with_evidence(decoder, utterances.scores(truth)[0], weights)
        right = np.zeros(len(words))
        for i, j in align(truth.words, [word.text for word in words]):
            if i is not None and j is not None:
                right[j] = truth.words[i] == words[j].text and (
                    not labels or truth.labels[i] == words[j].label
                )
        return evidence, right, truth, words

    sample = progress(utterances.sample(_CALIBRATION_WORDS), "validation utterances")
    evidence, right, truths, read = zip(*ordered_map(judged, sample, task.threads), strict=True)
    calibration = calibrate(np.concatenate(evidence), np.concatenate(right))
    readings = (
        [(w.text, w.label, p) for w, p in zip(words, confidence(rows, calibration), strict=True)]
        for words, rows in zip(read, evidence, strict=True)
    )
    manifest = Manifest(
        Settings(config.as_text()),
        weights,
        calibration,
        _columns(utterances.data),
        in_register_order(labels, utterances.data.sentences()),
        calibrate_fields(zip(truths, readings, strict=True), bool(labels)),
    )
    manifest.pack(task.out, model, graph)
