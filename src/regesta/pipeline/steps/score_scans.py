"""Stage 8: what a user gets. The test pages are read from their bare scans."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.app.page_reader import PageReader
from regesta.base.files import write_lines
from regesta.base.formats import write_versioned
from regesta.base.progress import progress
from regesta.corpus.datadir import DataDir
from regesta.corpus.drawn import read_drawn
from regesta.corpus.model import Line, Page
from regesta.export.pictures import write_overview
from regesta.image.pages import read_page
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task
from regesta.score.layout import Cells, ScanCounts, align_records

STEP = Step(
    "Read a fold's test pages from bare scans; score lines, text and cells.",
    stage=8,
    inputs=(
        Input("packed", 8, ("model.json",)),
        Input("fold", 0, ("train/utt2spk", "test/drawn.json"), carries=False),
    ),
)


def cells_of(lines: Sequence[Line]) -> list[Cells]:
    records: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        if line.column and line.words and not line.role:
            records[line.record][line.column] += line.words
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
            polygon=[(x * across, y * down) for x, y in line.polygon],
            baseline=[(x * across, y * down) for x, y in line.baseline],
            record=str(line.record),
            column=line.column,
            role=line.role,
        )
        for line in transcript.lines
    ]


def run(task: Task) -> None:
    model, fold = task.inputs
    seen = DataDir.read(fold / "train").pages()
    pages = [page for page in read_drawn(fold / "test") if page.complete and page.name not in seen]
    reader, counts, wrong = PageReader(model), ScanCounts(), []
    for page in progress(pages, "scans"):
        found = _read(reader, page, task.out)
        counts.add_lines(page.lines, found)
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
    write_versioned(task.out / "scores.json", "scan_scores", {"pages": len(pages), **figures})
