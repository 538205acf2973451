"""Stage 0: a corpus into a data directory."""

from regesta.base.files import write_lines
from regesta.config.corpus import ImportConfig
from regesta.corpus.accounting import unused_files
from regesta.corpus.drawn import write_drawn
from regesta.corpus.findings import all_remarks
from regesta.corpus.page_lists import PAGE_FILES
from regesta.corpus.prepare import shape_of, summary, to_data
from regesta.corpus.turns import upright_pages
from regesta.importing import leave_out_lines_off_ink, read_corpus, require_text
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import FOUND, Task

STEP = Step(
    "Import a corpus into a data directory.",
    stage=0,
    inputs=(Input("corpus", 0, ("*",), carries=False),),
    plugins="local/importers/*.py",
)

_REASONS_SHOWN = 3


def run(task: Task, config: ImportConfig) -> None:
    corpus = read_corpus(task.inputs[0], config, task.out / "unpacked")
    leave_out_lines_off_ink(corpus)
    require_text(corpus, task.inputs[0])
    to_data(corpus).write(task.out)
    pages = [page for page in corpus.pages if any(line.words for line in page.lines)]
    write_lines(task.out / "pages", (f"{page.name} {page.split}".strip() for page in pages))
    write_lines(
        task.out / PAGE_FILES, (f"{p.name} {' '.join(str(p.source).split())}" for p in pages)
    )
    write_drawn(task.out, upright_pages(pages, corpus.right_to_left))
    if corpus.right_to_left:
        write_lines(task.out / FOUND, ["direction=rtl"])
    # Stage 1 measures a scan on all its lines, as `regesta transcribe` does.
    others = (
        f"{n.key} {p.name} {shape_of(p, n)}"
        for p in pages
        if p.image
        for n in p.lines
        if not n.words
    )
    write_lines(task.out / "other_shapes", others)
    reasons = [item.reason.replace("\n", " ") for item in corpus.skipped]
    write_lines(task.out / "skipped.txt", [*reasons, *unused_files(corpus), *all_remarks(corpus)])
    counts = summary(corpus)
    listed = f", listed in {task.out / 'skipped.txt'}" if reasons or corpus.unused else ""
    unused = f"; files not used: {len(corpus.unused)}" if corpus.unused else ""
    serious = sorted(reasons, key=lambda reason: reason.endswith("has no text"))
    task.notify(
        ", ".join(counts[:4]),
        counts[-1] + unused + listed,
        *serious[:_REASONS_SHOWN],
        *corpus.notes,
    )
