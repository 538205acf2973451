"""Stage 0: each fold's form, learned from its training pages, and its pages sorted by that form."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes
from regesta.base.progress import progress
from regesta.config.image import FormConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import DataDir
from regesta.corpus.drawn import read_drawn, write_drawn
from regesta.corpus.model import Page
from regesta.entries.analysis import analyse
from regesta.entries.arranging import arrange
from regesta.entries.form import Form
from regesta.entries.judging import Judge
from regesta.entries.learning import learn_form
from regesta.entries.sheet import Sheet
from regesta.image.pages import read_page
from regesta.nnet.devices import use_threads
from regesta.nnet.structure import Structure
from regesta.packed import ENTRIES, STRUCTURE
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Learn columns, headings and records, and write the folds again with them.",
    stage=0,
    inputs=(
        Input("data", 0, (*TEXT, "ink?", "drawn.json")),
        Input("folds", 0, ("folds.txt", "final/train/text?")),
    ),
)


def _fresh(page: Page, sheet: Sheet) -> Sheet:
    """With copies of the page's lines, so that one fold leaves no trace for the next."""
    lines = deepcopy(page.lines)
    for line in lines:
        line.record = line.record if page.has_records else ""
    return sheet.with_lines(lines)


def _arranged(page: Page, sheet: Sheet, form: Form, judge: Judge) -> Page:
    sheet = _fresh(page, sheet)
    arrangement = arrange(sheet, analyse(sheet, form, judge), form)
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
    use_threads(task.threads)
    structure = Structure.load(START_FOLDER / STRUCTURE)
    drawn, sheets = {page.name: page for page in read_drawn(task.inputs[0]) if page.lines}, {}
    for page in progress(list(drawn.values()), "scans"):
        scan, size = read_page(page)
        sheets[page.name] = Sheet.of(structure.mark, scan, page.lines, size, page.name)
    for fold in sorted(path for path in task.inputs[1].iterdir() if (path / "train").is_dir()):
        parts = {path.name: DataDir.read(path) for path in sorted(fold.iterdir())}
        known = [n for part in ("train", "valid") for n in parts[part].pages() if n in drawn]
        arranged, form = {}, Form()
        if known:
            taught = [_fresh(drawn[name], sheets[name]) for name in dict.fromkeys(known)]
            form = learn_form(taught, structure.judge, config.column_names, binding=True)
            if config.column_names and tuple(form.names) != config.column_names:
                raise RegestaError(
                    f"column_names has {len(config.column_names)} names, but the pages have "
                    f"{len(form.columns)} columns: {', '.join(form.names)}"
                )
            form.write(task.out / fold.name / ENTRIES)
            # A form holds for the networks that it was learned with, so they stay together.
            write_bytes(task.out / fold.name / STRUCTURE, (START_FOLDER / STRUCTURE).read_bytes())
            arranged = {n: _arranged(drawn[n], sheets[n], form, structure.judge) for n in drawn}
            task.notify(_described(form, list(arranged.values())))
        has_columns = any(line.column for page in arranged.values() for line in page.lines)
        for part, data in parts.items():
            _write_part(data, arranged, has_columns, task.out / fold.name / part)
