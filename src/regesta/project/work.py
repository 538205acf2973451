"""Reading, training or exporting for a project, in a process that can be ended at any moment.

It reports on standard output, in a JSON object a line. The same work goes on where it was ended.
"""

import json
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from regesta.app.exchange import export
from regesta.app.transcribe import transcribe
from regesta.base.errors import RegestaError, describe
from regesta.base.files import read_json
from regesta.corpus.folder import list_files
from regesta.launch.processes import end_with_parent
from regesta.project import scans
from regesta.project.folder import Project
from regesta.store.opening import open_store
from regesta.training import Progress, train

Report = Callable[..., None]


def _follow_reading(project: Project, report: Report) -> None:
    """Each job claims a page of the run's plan when it begins on it."""
    first: tuple[float, int] | None = None
    totals: dict[Path, int] = {}
    while True:
        time.sleep(1)
        with suppress(OSError, RegestaError, ValueError):  # no plan yet, or none any more
            plan = max((project.tables / "log" / "runs").glob("*/plan.json"))
            total = totals[plan] = totals.get(plan) or len(read_json(plan)["pages"])
            begun = len(list((plan.parent / "claims").iterdir()))
            first = first or (time.monotonic(), begun)
            pace = (time.monotonic() - first[0]) / max(begun - first[1], 1)
            left = pace * (total - begun + 1) if begun > first[1] else None
            step = f"Reading page {max(begun, 1)} of {total}"
            report(step=step, share=max(begun - 1, 0) / total, seconds_left=left)


def _read(project: Project, report: Report) -> None:
    notes = project.notes()
    pages, left_out = scans.list_pages(project)[0], set(notes.left_out)
    wanted = {page.source.image for page in pages if page.key not in left_out}
    others = (page.source for page in pages if page.source.image not in wanted)
    unwanted = {Path(file) for source in others for file in (source.image, *source.copies)}
    inputs = project.inputs()
    if unwanted:
        inputs = [file for root in inputs for file in list_files(root) if file not in unwanted]
    report(step="Looking at the pages")
    threading.Thread(target=_follow_reading, args=(project, report), daemon=True).start()
    result = transcribe(project.model(notes.model), inputs, project.tables)
    with open_store(project.tables) as store:  # those that share a file with other pages
        scans.take_out_of_tables(project, store, set(project.notes().left_out))
    with project.noting() as now:
        now.read_with = notes.model
    report(said=f"Pages read: {result.pages}.", problems=result.failures)


def _train(project: Project, report: Report) -> None:
    from regesta.project.comparing import wrong_letters

    def follow(now: Progress) -> None:
        if now.message:
            print(now.message, file=sys.stderr, flush=True)
        step = "Learning the hand of your pages"
        report(step=step, share=0.95 * now.share_done, seconds_left=now.seconds_left)

    notes, conf = project.notes(), project.path / "train.conf"
    number = len(notes.trainings) + 1
    settings = {"config": conf} if conf.is_file() else {}
    result = train(project.tables, project.model(number), settings=settings, progress=follow)
    if result.model is None:
        raise RegestaError("the training ended before it had made a model")
    report(step="Comparing the new model with the one before", share=0.95, seconds_left=None)
    before, lines = wrong_letters(project.tables, project.model(notes.model))
    after = wrong_letters(project.tables, result.model)[0]
    with project.noting() as now:
        figures = {"before": before, "after": after, "held_out": result.figures.get("cer")}
        now.trainings.append({"lines": lines, **figures})
        now.undecided = before is None or after is None or after > before
        now.model = now.model if now.undecided else number
    report(said="The training has ended.")


def _export(project: Project, format: str, report: Report) -> None:
    report(step="Writing the file")
    project.export(format).parent.mkdir(exist_ok=True)
    result = export(project.tables, format, project.export(format))
    report(said=f"Saved as {project.export(format)}.", problems=result.failures, download=format)


def main(folder: str, kind: str) -> None:
    project, events, lock = Project(Path(folder)), sys.stdout, threading.Lock()
    sys.stdout = sys.stderr

    def report(**event: object) -> None:
        with lock:
            print(json.dumps(event), file=events, flush=True)

    try:
        if kind == "read":
            _read(project, report)
        elif kind == "train":
            _train(project, report)
        else:
            _export(project, kind, report)
    except (RegestaError, OSError) as error:
        report(error=describe(error) if isinstance(error, OSError) else str(error))


if __name__ == "__main__":
    end_with_parent()
    main(*sys.argv[1:])
