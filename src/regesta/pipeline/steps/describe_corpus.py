"""Stage 0: the counts of the ESPOSALLES database paper, and its plots of word frequencies."""

from collections import Counter
from collections.abc import Sequence

from regesta.base.files import write_lines
from regesta.base.text import read_text
from regesta.corpus.datadir import NO_LABEL, DataDir, Sentence
from regesta.export.plots import frequency_histogram, zipf_plot
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Write counts by fold, a Zipf plot and a histogram of word frequencies.",
    stage=0,
    inputs=(Input("data", 0, TEXT), Input("folds", 0, ("folds.txt",))),
)


def _counts(records: Sequence[Sentence], others: Sequence[Sentence]) -> dict[str, object]:
    words = [word for record in records for word in record.words]
    known = {word for record in others for word in record.words}
    return {
        "pages": len({record.page for record in records}),
        "records": len(records),
        "lines": sum(len(record.lines) for record in records),
        "running words": len(words),
        "unknown words": sum(word not in known for word in words) if others else "-",
        "lexicon": len(set(words)),
        "characters": sum(len(" ".join(r.words[span])) for r in records for span in r.spans()),
        "character set": len(set("".join(words))),
        "labelled words": sum(label != NO_LABEL for record in records for label in record.labels),
    }


def run(task: Task) -> None:
    records = DataDir.read(task.inputs[0]).sentences()
    columns = {}
    for number, part, *pages in map(
        str.split, read_text(task.inputs[1] / "folds.txt").splitlines()
    ):
        if part == "test":
            test = set(pages)
            parts = ([r for r in records if (r.page in test) == inside] for inside in (True, False))
            columns[f"test {number}"] = _counts(*parts)
    columns["total"] = _counts(records, ())
    rows = [
        ("", *columns),
        *((name, *(c[name] for c in columns.values())) for name in columns["total"]),
    ]
    write_lines(
        task.out / "counts.txt",
        (f"{row[0]:<15}" + "".join(f"{c!s:>9}" for c in row[1:]) for row in rows),
    )
    words = Counter(word for record in records for word in record.words)
    by_frequency = Counter(words.values())
    zipf_plot(task.out / "zipf.png", words)
    frequency_histogram(task.out / "frequencies.png", by_frequency)
    counted = (f"{frequency} {count}" for frequency, count in sorted(by_frequency.items()))
    write_lines(task.out / "frequencies.txt", ["occurrences words", *counted])
