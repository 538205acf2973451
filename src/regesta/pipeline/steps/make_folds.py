"""Stage 0: train, valid and test directories for each fold."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.config.corpus import SplitConfig
from regesta.corpus.datadir import DataDir, read_table
from regesta.corpus.folds import make_folds
from regesta.corpus.page_lists import PAGE_FILES
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Split a data directory by page.",
    stage=0,
    inputs=(Input("data", 0, (*TEXT, "ink?", "images.scp", "pages?", "shapes?")),),
)

_ONE_IN = 8


def _write_final(data: DataDir, valid: DataDir, out: Path) -> None:
    """All pages, in the two parts that a language model takes."""
    data.subset(set(data.keys) - set(valid.keys)).write(out / "final" / "train")
    valid.write(out / "final" / "valid")


def _split_records(data: DataDir, out: Path) -> None:
    """With too few pages to hold any out, records are."""
    records = data.sentences()
    records = records if len(records) >= 2 * _ONE_IN else data.sentences("line")
    if len(records) < 3:
        raise RegestaError(f"{data.path}: {len(records)} transcribed lines; training needs 3")
    parts: dict[str, list[str]] = {"train": [], "valid": [], "test": []}
    for index, record in enumerate(records):
        parts[{1: "valid", 2: "test"}.get(index % _ONE_IN, "train")] += record.lines
    for part, keys in parts.items():
        data.subset(keys).write(out / "fold0" / part)
    _write_final(data, data.subset(parts["valid"]), out)
    write_lines(out / "folds.txt", (f"0 {part} {' '.join(data.pages())}" for part in parts))
    write_lines(out / "numbers.txt", ["0"])


def run(task: Task, config: SplitConfig) -> None:
    data, stated = DataDir.read(task.inputs[0]), task.inputs[0] / "pages"
    present = data.pages()
    order = read_table(stated) if stated.exists() else {}
    splits = {page: order.get(page, "") for page in (*order, *present) if page in present}
    if config.refit and len(splits) < 3:
        return _split_records(data, task.out)
    files = read_table(data.path / PAGE_FILES) if (data.path / PAGE_FILES).exists() else {}
    folds, rows = make_folds(splits, config, files), []
    for number, fold in enumerate(folds):
        for part, pages in fold._asdict().items():
            data.of_pages(set(pages)).write(task.out / f"fold{number}" / part)
            rows.append(f"{number} {part} {' '.join(pages)}")
    if config.refit:
        _write_final(data, data.of_pages(folds[0].valid), task.out)
    write_lines(task.out / "folds.txt", rows)
    write_lines(task.out / "numbers.txt", map(str, range(len(folds))))
