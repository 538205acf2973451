"""The files of a scored directory."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_json, write_lines, write_text
from regesta.corpus.datadir import NO_LABEL, read_table, write_table
from regesta.lm.tokens import category, person
from regesta.score.align import Utterance, align
from regesta.score.iehhr import iehhr_score
from regesta.score.metrics import Scores, bootstrap, interval, percent, with_whole_fields

_FILES = {
    "ref.txt": "words",
    "hyp.txt": "found",
    "ref.labels": "labels",
    "hyp.labels": "found_labels",
}


def write_utterances(folder: Path, utterances: Sequence[Utterance]) -> None:
    labelled = any(label != NO_LABEL for u in utterances for label in u.labels)
    for name, attribute in _FILES.items():
        if labelled or name.endswith(".txt"):
            write_table(folder / name, {u.key: " ".join(getattr(u, attribute)) for u in utterances})
    write_table(
        folder / "ref.known", {u.key: " ".join(str(int(k)) for k in u.known) for u in utterances}
    )


def read_utterances(folder: Path) -> list[Utterance]:
    """A hypothesis that is missing counts as empty."""
    optional = [
        name for name in ("ref.labels", "hyp.labels", "ref.known") if (folder / name).exists()
    ]
    tables = {name: read_table(folder / name) for name in ("ref.txt", "hyp.txt", *optional)}

    def row(name: str, key: str, words: Sequence[str], default: str) -> list[str]:
        values = tables.get(name, {}).get(key, "").split() or [default] * len(words)
        if len(values) != len(words):
            raise RegestaError(
                f"{folder / name}: {key} has {len(values)} entries for {len(words)} words"
            )
        return values

    utterances = []
    for key, text in tables["ref.txt"].items():
        words, found = text.split(), tables["hyp.txt"].get(key, "").split()
        labels = row("ref.labels", key, words, NO_LABEL)
        found_labels = row("hyp.labels", key, found, NO_LABEL)
        known = [flag == "1" for flag in row("ref.known", key, words, "1")]
        utterances.append(Utterance(key, words, labels, found, found_labels, known))
    return utterances


def _alignment_rows(utterances: Iterable[Utterance]) -> Iterator[str]:
    for u in utterances:
        pairs = [
            ("***" if i is None else u.words[i], "***" if j is None else u.found[j],
             "I" if i is None else "D" if j is None else "CS"[u.words[i] != u.found[j]])
            for i, j in align(u.words, u.found)
        ]  # fmt: skip
        for index, name in enumerate(("ref", "hyp", "op ")):
            cells = (pair[index].center(max(map(len, pair))) for pair in pairs)
            yield f"{u.key} {name} {' '.join(cells)}".rstrip()


def novelty_recall(scores: Scores) -> dict[str, dict[str, float]]:
    """Recall of known and unknown words, by category and for `all` labelled words."""
    counts: dict[str, Counter[tuple[bool, bool]]] = defaultdict(Counter)
    for (label, known, right), count in sorted(scores.by_novelty.items()):
        for name in [NO_LABEL] if label == NO_LABEL else [category(label), "all"]:
            counts[name][known, right] += count
    table: dict[str, dict[str, float]] = defaultdict(dict)
    for name, tally in sorted(counts.items()):
        for known, kind in ((True, "known"), (False, "unknown")):
            total = tally[known, True] + tally[known, False]
            table[name] |= {
                kind: total,
                f"{kind}_recall": round(percent(tally[known, True], total), 2),
            }
    return table


def _records(utterances: Sequence[Utterance], records: Mapping[str, str]) -> list[Utterance]:
    by_key = {u.key: u for u in utterances}
    joined = []
    for key, lines in records.items():
        parts = [by_key[name] for name in dict.fromkeys((key, *lines.split())) if name in by_key]
        columns = (
            [x for u in parts for x in getattr(u, name)]
            for name in ("words", "labels", "found", "found_labels")
        )
        joined.append(Utterance(key, *columns))
    return joined


def write_competition_files(folder: Path, records: Iterable[Utterance]) -> None:
    """As the download has its truth, and as public scripts submit: with an id for each word."""
    for record in records:
        found = enumerate(zip(record.found, record.found_labels, strict=True))
        rows = [
            (f"{record.key}_Word{number}", word, category(label), person(label) or "none")
            for number, (word, label) in found
            if label != NO_LABEL
        ]
        for suffix, first in (("txt", 1), ("csv", 0)):
            stream = io.StringIO()
            csv.writer(stream, lineterminator="\n").writerows(row[first:] for row in rows)
            write_text(folder / f"{record.key}_output.{suffix}", stream.getvalue())


def write_scores(
    folder: Path, utterances: Sequence[Utterance], records: Mapping[str, str], labelled: bool
) -> None:
    """`labelled` says whether the language model gives labels at all."""
    scores, details = Scores.of(utterances), folder / "wer_details"
    low, high = interval(bootstrap(scores.per_utterance))
    write_utterances(folder, utterances)
    write_table(folder / "records", records)
    write_lines(folder / "wer", [scores.wer_line()])
    write_lines(details / "per_utt", _alignment_rows(utterances))
    write_lines(details / "wer_bootci", [f"95% interval of the WER: {low:.2f} to {high:.2f}"])
    for name, counts in (
        ("confusions", scores.word_confusions),
        ("class_confusions", scores.class_confusions),
    ):
        write_lines(
            details / name, (f"{n} {wanted} {found}" for (wanted, found), n in counts.most_common())
        )
    summary: dict[str, object] = {"rates": scores.rates(labelled), "labelled": labelled}
    if labelled and scores.wanted:
        joined, novelty = _records(utterances, records), novelty_recall(scores)
        classes = {
            c: (scores.wanted[c], scores.precision(c), scores.recall(c))
            for c in sorted(scores.wanted)
        }
        rows = (f"{name} {n} {p:.2f} {r:.2f}" for name, (n, p, r) in classes.items())
        write_lines(details / "per_class", ["class words precision recall", *rows])
        rows = (" ".join([name, *map(str, row.values())]) for name, row in novelty.items())
        write_lines(details / "unknown_words", ["category known recall unknown recall", *rows])
        tracks = {
            "category": iehhr_score(joined, False),
            "category_and_person": iehhr_score(joined, True),
        }
        write_lines(
            details / "iehhr_style", (f"{name} {value:.2f}" for name, value in tracks.items())
        )
        write_competition_files(folder / "iehhr", joined)
        whole = Scores.of(map(with_whole_fields, joined)).rates(labelled)
        write_lines(details / "whole_fields", (f"{name} {n:.2f}" for name, n in whole.items()))
        summary["whole_fields"] = whole
        summary |= {"classes": classes, "novelty": novelty, "iehhr_style": tracks}
    write_json(folder / "scores.json", summary)
