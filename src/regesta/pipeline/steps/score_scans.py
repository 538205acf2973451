"""Stage 8: what a user gets. The test pages are read from their bare scans."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.app.page_reader import PageReader
from regesta.base.files import write_lines
from regesta.base.formats import write_versioned
from regesta.base.progress import progress
from regesta.corpus.datadir import NO_LABEL, DataDir
from regesta.corpus.drawn import read_drawn
from regesta.corpus.model import Line, Page
from regesta.export.pictures import write_overview
from regesta.image.pages import read_page
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task
from regesta.score.align import Utterance
from regesta.score.iehhr import iehhr_score
from regesta.score.layout import Cells, ScanCounts, align_records

STEP = Step(
    "Read a fold's test pages from bare scans; score lines, entries, text and cells.",
    stage=8,
    inputs=(
        Input("packed", 8, ("model.json",)),
        Input("fold", 0, ("train/utt2spk", "test/drawn.json"), carries=False),
    ),
)


def cells_of(lines: Sequence[Line]) -> list[Cells]:
    records: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if line.words and not line.role:
            records[line.record][line.column or "text"] += line.words
    return [{name: " ".join(words) for name, words in cells.items()} for cells in records.values()]


def _read(reader: PageReader, page: Page, out: Path) -> list[Line]:
    """Nothing of the page is used but its scan. Lines come back in the page's coordinates."""
    pixels, (width, height) = read_page(page, reader.lines.channel)
    transcript = reader.read_scan(Page(page.name, [], page.source, page.image, page.frame), pixels)
    write_overview(out, pixels, transcript.scans[0], transcript)
    across, down = width / pixels.shape[1], height / len(pixels)
    return [
        Line(
            line.id,
            [word.text for word in line.words],
            [word.label for word in line.words],
            polygon=[(x * across, y * down) for x, y in line.polygon],
            baseline=[(x * across, y * down) for x, y in line.baseline],
            record=str(line.record),
            column=line.column,
            role=line.role,
        )
        for line in transcript.lines
    ]


def _beside_truth(page: Page, found: Sequence[Line]) -> list[Utterance]:
    """The records in order, each with the one that was read for it, or with none."""

    def records(lines: Sequence[Line]) -> list[Cells]:
        words: dict[str, list[str]] = defaultdict(list)
        labels: dict[str, list[str]] = defaultdict(list)
        for line in (line for line in lines if not line.role):
            words[line.record] += line.words
            labels[line.record] += line.labels or [NO_LABEL] * len(line.words)
        return [{"words": " ".join(words[r]), "labels": " ".join(labels[r])} for r in words]

    def parts(record: Cells) -> tuple[list[str], list[str]]:
        return record.get("words", "").split(), record.get("labels", "").split()

    pairs = align_records(records(page.lines), records(found))
    return [Utterance(page.name, *parts(true), *parts(read)) for true, read in pairs]


def run(task: Task) -> None:
    model, fold = task.inputs
    seen = DataDir.read(fold / "train").pages()
    pages = [page for page in read_drawn(fold / "test") if page.complete and page.name not in seen]
    reader, counts, wrong = PageReader(model), ScanCounts(), []
    labelled: list[Utterance] = []
    for page in progress(pages, "scans"):
        found = _read(reader, page, task.out)
        counts.add_lines(page.lines, found)
        counts.add_entries(page.lines, found)
        labelled += _beside_truth(page, found) if any(line.labels for line in page.lines) else []
        records = cells_of(page.lines), cells_of(found)
        counts.add_records(*records)
        wrong += [
            f"{page.name}\t{name}\t{true.get(name, '')}\t{read.get(name, '')}"
            for true, read in align_records(*records)
            for name in sorted({*true, *read})
            if true.get(name) != read.get(name)
        ]
    write_lines(task.out / "wrong_cells.tsv", ["page\tcolumn\ttrue\tread", *wrong])
    figures = counts.figures() if pages else {}
    if labelled:
        figures["iehhr_basic"] = round(iehhr_score(labelled, with_person=False), 2)
        figures["iehhr_complete"] = round(iehhr_score(labelled, with_person=True), 2)
    write_versioned(task.out / "scores.json", "scan_scores", {"pages": len(pages), **figures})
