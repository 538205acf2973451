"""What a packed model knows of its fields: their order in a record, and how to judge them."""

import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.decode.confidence import calibrate
from regesta.export.fields import UNCALIBRATED, evidence

# A word as it was read: its text, its label and its confidence.
Reading = Sequence[tuple[str, str, float]]


def in_register_order(labels: Iterable[str], records: Iterable[Sentence]) -> list[str]:
    """By where in a record each label usually first stands. Labels that none has come last."""
    places = defaultdict(list)
    for record in records:
        found = list(dict.fromkeys(label for label in record.labels if label != NO_LABEL))
        for index, label in enumerate(found):
            places[label].append((index + 0.5) / len(found))
    return sorted(labels, key=lambda label: (statistics.fmean(places[label] or [2.0]), label))


def _judged(truth: Sentence, read: Reading, labelled: bool) -> Iterator[tuple[list[float], bool]]:
    """Each field's word confidences, and whether the truth has just that field."""
    labels = truth.labels if labelled else [NO_LABEL] * len(truth.words)
    runs = groupby(zip(truth.words, labels, strict=True), lambda word: word[1])
    wanted = [(label, [text for text, _ in run]) for label, run in runs]
    for label, run in groupby(read, lambda word: word[1]):
        words = list(run)
        if label != NO_LABEL or not labelled:
            yield [word[2] for word in words], (label, [word[0] for word in words]) in wanted


def calibrate_fields(pairs: Iterable[tuple[Sentence, Reading]], labelled: bool) -> list[float]:
    """Without labels, a whole utterance stands for a field, as a table's cell does."""
    judged = [item for truth, read in pairs for item in _judged(truth, read, labelled)]
    rows = np.array([evidence(words) for words, _ in judged]).reshape(-1, len(UNCALIBRATED))
    return calibrate(rows, np.array([right for _, right in judged], float), UNCALIBRATED)
