"""Stage 1: line images, and a sheet that shows some of them before and after."""

from collections import defaultdict
from pathlib import Path

from regesta.base.arrays import Array
from regesta.base.progress import progress
from regesta.config.image import LineConfig
from regesta.corpus.datadir import DataDir, read_table
from regesta.corpus.folds import spread
from regesta.corpus.prepare import line_of
from regesta.image.normalise import normalise_scan
from regesta.image.pages import read_scan
from regesta.image.sheet import write_sheet
from regesta.pipeline.line_images import ImageWriter
from regesta.pipeline.step import IMAGES, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Cut, clean and normalise line images.",
    stage=1,
    inputs=(Input("data", 0, (*IMAGES, "shapes?", "other_shapes?")),),
    parallel="shards",
)

_SHEET_LINES = 12


def _scans(data: DataDir) -> list[tuple[Path, dict[str, str]]]:
    """Each image with the shapes of its lines, transcribed or not."""
    path = data.path / "other_shapes"
    scans: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for key in data.keys:
        shape = data.tables.get("shapes", {}).get(key, "")
        scans[data["utt2spk"][key], data["images.scp"][key]][key] = shape
    by_page = {page: shapes for (page, _), shapes in scans.items()}
    for key, row in (read_table(path) if path.exists() else {}).items():
        page, shape = row.split(" ", 1)
        by_page.get(page, {})[key] = shape
    return [
        (Path(image), dict(sorted(shapes.items(), key=lambda item: line_of(item[1])[0].box())))
        for (_, image), shapes in scans.items()
    ]


def run(task: Task, config: LineConfig) -> None:
    data = DataDir.read(task.inputs[0])
    scans, writer = task.share(_scans(data)), ImageWriter(task)
    shown = spread(
        [key for _, shapes in scans for key in shapes if key in data["text"]], _SHEET_LINES
    )
    sheet: list[tuple[str, Array]] = []
    for image, shapes in progress(scans, "images"):
        lines, sizes, frames = zip(*map(line_of, shapes.values()), strict=True)
        scan = read_scan(image, frames[0], sizes[0], config.channel)
        for key, line in zip(shapes, normalise_scan(scan, lines, sizes[0], config), strict=True):
            if key in data["text"]:
                writer.add(key, line.image)
            if key in shown:
                sheet += [(f"{key} before", line.original), (f"{key} after", line.image)]
    writer.close()
    if task.shard == 0:
        write_sheet(task.out / "sheet.png", sheet)
        writer.link_text()
