"""Stage 0: train, valid and test directories for each fold."""

from regesta.base.files import write_lines
from regesta.config.corpus import SplitConfig
from regesta.corpus.datadir import DataDir, read_table
from regesta.corpus.folds import make_folds
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Split a data directory by page.",
    stage=0,
    inputs=(Input("data", 0, (*TEXT, "ink?", "images.scp", "pages?", "shapes?")),),
)


def run(task: Task, config: SplitConfig) -> None:
    data, stated = DataDir.read(task.inputs[0]), task.inputs[0] / "pages"
    present = data.pages()
    order = read_table(stated) if stated.exists() else {}
    splits = {page: order.get(page, "") for page in (*order, *present) if page in present}
    folds, rows = make_folds(splits, config), []
    for number, fold in enumerate(folds):
        for part, pages in fold._asdict().items():
            data.of_pages(set(pages)).write(task.out / f"fold{number}" / part)
            rows.append(f"{number} {part} {' '.join(pages)}")
    write_lines(task.out / "folds.txt", rows)
    write_lines(task.out / "numbers.txt", map(str, range(len(folds))))
