"""Word and character error rates, and precision and recall of labelled words."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from regesta.corpus.datadir import NO_LABEL
from regesta.score.align import Utterance, align, character_errors

_RESAMPLES = 2000


def percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass
class Scores:
    edits: Counter[str] = field(default_factory=Counter)  # words, ins, del, sub
    characters: int = 0
    character_errors: int = 0
    wanted: Counter[str] = field(default_factory=Counter)  # by label, like the next two
    found: Counter[str] = field(default_factory=Counter)
    correct: Counter[str] = field(default_factory=Counter)
    by_novelty: Counter[tuple[str, bool, bool]] = field(
        default_factory=Counter
    )  # label, known, right
    word_confusions: Counter[tuple[str, str]] = field(default_factory=Counter)
    class_confusions: Counter[tuple[str, str]] = field(default_factory=Counter)
    per_utterance: list[tuple[int, int]] = field(default_factory=list)  # errors, words

    @classmethod
    def of(cls, utterances: Iterable[Utterance]) -> "Scores":
        scores = cls()
        for utterance in utterances:
            scores.add(utterance)
        return scores

    def add(self, u: Utterance) -> None:
        before = self.errors
        self.edits["words"] += len(u.words)
        self.characters += len(" ".join(u.words))
        self.character_errors += character_errors(" ".join(u.words), " ".join(u.found))
        self.wanted.update(label for label in u.labels if label != NO_LABEL)
        self.found.update(label for label in u.found_labels if label != NO_LABEL)
        for i, j in align(u.words, u.found):
            if i is None:
                self.edits["ins"] += 1
                continue
            right = False
            if j is None:
                self.edits["del"] += 1
            else:
                if u.words[i] != u.found[j]:
                    self.edits["sub"] += 1
                    self.word_confusions[u.words[i], u.found[j]] += 1
                if u.labels[i] != u.found_labels[j]:
                    self.class_confusions[u.labels[i], u.found_labels[j]] += 1
                right = (u.words[i], u.labels[i]) == (u.found[j], u.found_labels[j])
            if right and u.labels[i] != NO_LABEL:
                self.correct[u.labels[i]] += 1
            if u.known:
                self.by_novelty[u.labels[i], u.known[i], right] += 1
        self.per_utterance.append((self.errors - before, len(u.words)))

    @property
    def errors(self) -> int:
        return self.edits["ins"] + self.edits["del"] + self.edits["sub"]

    def precision(self, label: str) -> float:
        return percent(self.correct[label], self.found[label])

    def recall(self, label: str) -> float:
        return percent(self.correct[label], self.wanted[label])

    def rates(self, labelled: bool) -> dict[str, float]:
        rates = {
            "wer": percent(self.errors, self.edits["words"]),
            "cer": percent(self.character_errors, self.characters),
        }
        if labelled and self.wanted:
            rates["i_precision"] = percent(self.correct.total(), self.found.total())
            rates["i_recall"] = percent(self.correct.total(), self.wanted.total())
            rates["c_precision"] = sum(map(self.precision, sorted(self.wanted))) / len(self.wanted)
            rates["c_recall"] = sum(map(self.recall, sorted(self.wanted))) / len(self.wanted)
        return rates

    def wer_line(self) -> str:
        edits = self.edits
        return (
            f"%WER {self.rates(False)['wer']:.2f} [ {self.errors} / {edits['words']}, "
            f"{edits['ins']} ins, {edits['del']} del, {edits['sub']} sub ]"
        )


def with_whole_fields(u: Utterance) -> Utterance:
    """Neighbours of one class become one word, as the MGGI paper's `texidor_de_lli`."""

    def joined(words: Sequence[str], labels: Sequence[str]) -> tuple[list[str], list[str]]:
        items: list[tuple[str, str]] = []
        for label, pairs in groupby(zip(words, labels, strict=True), key=lambda pair: pair[1]):
            run = [word for word, _ in pairs]
            items += [(word, label) for word in (run if label == NO_LABEL else ["_".join(run)])]
        return [word for word, _ in items], [label for _, label in items]

    return Utterance(u.key, *joined(u.words, u.labels), *joined(u.found, u.found_labels))


def bootstrap(counts: Sequence[tuple[int, int]]) -> np.ndarray:
    """Sorted percentages of errors over words, in seeded resamples of the utterances."""
    table, random = np.array(counts).reshape(-1, 2), np.random.default_rng(0)
    sums = np.array(
        [table[random.integers(len(table), size=len(table))].sum(0) for _ in range(_RESAMPLES)]
    )
    return np.sort(100 * sums[:, 0] / np.maximum(sums[:, 1], 1))


def interval(samples: np.ndarray) -> tuple[float, float]:
    low, high = np.quantile(samples, (0.025, 0.975))
    return float(low), float(high)


def paired_bootstrap(first: Scores, second: Scores) -> tuple[tuple[float, float], float]:
    """The 95% interval of the first WER minus the second, and the two-sided p value."""
    pairs = zip(first.per_utterance, second.per_utterance, strict=True)
    gains = bootstrap([(a - b, words) for (a, words), (b, _) in pairs])
    tail = min((gains <= 0).sum(), (gains >= 0).sum())
    return interval(gains), min(1.0, 2 * float(tail + 1) / (len(gains) + 1))
