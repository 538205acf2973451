"""Stage 0: each fold's form, learned from its training pages, and its pages sorted by that form."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.progress import progress
from regesta.config.image import FormConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.drawn import read_drawn, write_drawn
from regesta.corpus.model import Page
from regesta.image.pages import read_page
from regesta.packed import FORM
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task
from regesta.table.form import Form
from regesta.table.frame import Frame
from regesta.table.learning import arrange_page, learn_form

STEP = Step(
    "Learn columns, headings and records, and write the folds again with them.",
    stage=0,
    inputs=(
        Input("data", 0, (*TEXT, "ink?", "drawn.json")),
        Input("folds", 0, ("folds.txt", "final/train/text?")),
    ),
)


def _fresh(page: Page, frame: Frame) -> Frame:
    """With copies of the page's lines, so that one fold leaves no trace for the next."""
    lines = deepcopy(page.lines)
    for line in lines:
        line.record = line.record if page.has_records else ""
    return frame.with_lines(lines)


def _arranged(page: Page, frame: Frame, form: Form) -> Page:
    arrangement = arrange_page(form, _fresh(page, frame))
    numbers: dict[object, int] = {}
    for index, line in enumerate(arrangement.lines):
        number = numbers.setdefault(line.record or index, len(numbers) + 1)
        line.record = f"{page.name}-r{number:04d}"
    return Page(**vars(page) | {"lines": arrangement.lines})


def _write_part(data: DataDir, pages: Mapping[str, Page], columns: bool, out: Path) -> None:
    own = [pages[name] for name in data.pages() if name in pages]
    lines = {line.key: line for page in own for line in page.lines if line.key in data["text"]}
    records = {r: keys for r, keys in data["records"].items() if keys.split()[0] not in lines}
    for key, line in lines.items():
        records[line.record] = f"{records.get(line.record, '')} {key}".strip()
    data.tables["records"] = records
    if columns:
        data.tables["columns"] = {k: lines[k].column if k in lines else "" for k in data.keys}
    data.write(out)
    write_drawn(out, own)


def _described(form: Form, pages: Sequence[Page]) -> str:
    count = len({line.record for page in pages for line in page.lines if not line.role})
    table = f"columns {', '.join(form.names)}" if form.columns else "no table"
    counting = "".join(f"; {form.names[index]} counts upwards" for index in form.counting)
    return f"{table}{counting}; {count} records on {len(pages)} pages"


def run(task: Task, config: FormConfig) -> None:
    drawn, frames = {page.name: page for page in read_drawn(task.inputs[0])}, {}
    for page in progress(list(drawn.values()), "scans"):
        scan, size = read_page(page)
        frames[page.name] = Frame(scan, page.lines, size)
    for fold in sorted(path for path in task.inputs[1].iterdir() if (path / "train").is_dir()):
        parts = {path.name: DataDir.read(path) for path in sorted(fold.iterdir())}
        known = [n for part in ("train", "valid") for n in parts[part].pages() if n in drawn]
        arranged, form = {}, Form()
        if known:
            taught = [_fresh(drawn[name], frames[name]) for name in dict.fromkeys(known)]
            form = learn_form(taught, config.column_names)
            if config.column_names and tuple(form.names) != config.column_names:
                raise RegestaError(
                    f"column_names has {len(config.column_names)} names, but the pages have "
                    f"{len(form.columns)} columns: {', '.join(form.names)}"
                )
            form.write(task.out / fold.name / FORM)
            arranged = {name: _arranged(drawn[name], frames[name], form) for name in drawn}
            task.notify(_described(form, list(arranged.values())))
        for part, data in parts.items():
            _write_part(data, arranged, bool(form.columns), task.out / fold.name / part)
