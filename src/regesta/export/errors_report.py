"""Stage 8's report: each utterance's errors marked against its reference, under two plots."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.corpus.datadir import NO_LABEL
from regesta.export.plots import bar_plot
from regesta.export.report import link, write_report
from regesta.score.align import Utterance, align
from regesta.score.metrics import Scores


def _marked(u: Utterance, labelled: bool) -> list[tuple[object, ...]]:
    words: list[tuple[object, ...]] = []
    for i, j in align(u.words, u.found):
        right = ("", NO_LABEL) if i is None else (u.words[i], u.labels[i] if labelled else NO_LABEL)
        found = ("", right[1]) if j is None else (u.found[j], u.found_labels[j])
        words.append((*found, None, []) if found == right else (*found, None, [], right))
    return words


def write_errors_report(
    folder: Path,
    folds: Mapping[str, Sequence[Utterance]],
    records: Mapping[str, str],
    images: Mapping[str, str],
    labelled: bool,
    generated: bool,
) -> None:
    utterances = [u for fold in folds.values() for u in fold]
    scores = Scores.of(utterances)
    rates = {name: Scores.of(fold).rates(False) for name, fold in folds.items()}
    plots, labels = ["by_fold.png"], sorted(scores.wanted) if labelled else []
    bar_plot(
        folder / plots[0],
        list(rates),
        {name.upper(): [r[name] for r in rates.values()] for name in ("wer", "cer")},
    )
    if labels:
        plots.append("by_class.png")
        series = {
            "precision": list(map(scores.precision, labels)),
            "recall": list(map(scores.recall, labels)),
        }
        bar_plot(folder / plots[1], labels, series)

    def entry(u: Utterance) -> dict[str, object]:
        words = _marked(u, labelled)
        errors = sum(len(word) > 4 for word in words)
        lines = [u.key] if u.key in images else records[u.key].split()
        sources = [link(os.path.relpath(images[line], folder.resolve())) for line in lines]
        return {
            "title": f"{u.key}; {errors} wrong",
            "rank": -errors,
            "images": sources,
            "words": words,
        }

    caveat = " The images are generated." if generated else ""
    about = {
        "title": f"Regesta: errors of {folder.parent.name}",
        "summary": (
            f"{scores.wer_line()}. What was misread is struck out; the reference is green.{caveat}"
        ),
        "order": "most errors first",
        "labels": labels,
        "plots": plots,
    }
    write_report(folder / "report.html", about, map(entry, utterances))
