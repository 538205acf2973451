"""Fitting a model's confidences, of words and of fields, to validation utterances."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.decode.confidence import calibrate, confidence
from regesta.decode.decoder import Word
from regesta.export import fields
from regesta.score.align import align


class Trial(NamedTuple):
    """An utterance as it is written, and what `read_with_evidence` made of it."""

    truth: Sentence
    words: Sequence[Word]
    evidence: Array


def _right_words(trial: Trial, labelled: bool) -> Array:
    (truth, words, _), right = trial, np.zeros(len(trial.words))
    for i, j in align(truth.words, [word.text for word in words]):
        if i is not None and j is not None:
            has_label = not labelled or truth.labels[i] == words[j].label
            right[j] = has_label and truth.words[i] == words[j].text
    return right


def _fields(trial: Trial, chances: Array, labelled: bool) -> Iterator[tuple[list[float], bool]]:
    """Each field's word confidences, and whether the truth has just that field."""
    truth = trial.truth
    labels = truth.labels if labelled else [NO_LABEL] * len(truth.words)
    runs = groupby(zip(truth.words, labels, strict=True), lambda word: word[1])
    wanted = [(label, [text for text, _ in run]) for label, run in runs]
    for label, run in groupby(zip(trial.words, chances, strict=True), lambda read: read[0].label):
        words, own = zip(*run, strict=True)
        if label != NO_LABEL or not labelled:
            yield list(own), (label, [word.text for word in words]) in wanted


def calibrations(
    trials: Sequence[Trial], labelled: bool, relabelled: bool = False
) -> tuple[list[float], list[float]]:
    """Of words, and of fields. Without labels an utterance stands for a field, as a cell does.

    If the words are `relabelled` after the search, their labels have chances of their own.
    """
    right = [_right_words(trial, labelled and not relabelled) for trial in trials]
    of_words = calibrate(np.concatenate([t.evidence for t in trials]), np.concatenate(right))
    judged = [f for t in trials for f in _fields(t, confidence(t.evidence, of_words), labelled)]
    rows = np.reshape([fields.evidence(own) for own, _ in judged], (-1, len(fields.UNCALIBRATED)))
    outcomes = np.array([is_right for _, is_right in judged], float)
    return of_words, calibrate(rows, outcomes, fields.UNCALIBRATED)
