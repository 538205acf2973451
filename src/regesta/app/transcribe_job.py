"""One job of `regesta transcribe`: take pages from the plan until none is left."""

import gc
import shutil
import sys
import traceback
from pathlib import Path

from regesta.app.deliveries import ORIGINAL, READING, UNDER_WAY, Delivery
from regesta.app.page_reader import PageReader
from regesta.app.sources import Source
from regesta.app.survey import Survey
from regesta.base.errors import RegestaError, describe, is_out_of_room, run_command
from regesta.base.files import read_json
from regesta.base.waiting import wait_for
from regesta.export import pictures
from regesta.launch.common import claimed
from regesta.launch.processes import end_with_parent
from regesta.launch.threads import keep_freed_memory
from regesta.page.succession import mark_broken_words
from regesta.store.origin import Origin


def _read(survey: Survey, source: Source, folder: Path, fingerprint: str) -> list[str]:
    reader = survey.reader
    transcript, failures = reader.read(source, folder, survey.form_of(source))
    mark_broken_words(transcript)
    reader.label(transcript)
    transcript.fingerprint = "" if failures else fingerprint
    transcript.calibration = list(reader.manifest.field_calibration)
    for scan in transcript.scans:
        pictures.write_overview(folder, pictures.pixels_of(scan), scan, transcript)
    if source.kind == "xml":
        shutil.copyfile(source.files[0], folder / ORIGINAL)
    if transcript.scans:
        transcript.write(folder / READING)
    return failures


def _cause(error: Exception, file: str) -> str:
    if isinstance(error, RegestaError):
        return str(error) if Path(str(error)).anchor else f"{file}: {error}"
    if isinstance(error, OSError):
        return describe(error)
    traceback.print_exception(error)  # into the job's log, for whoever mends it
    said = " ".join(str(error).split())[:200] or "out of memory"
    return f"{file}: could not be read ({type(error).__name__}: {said})"


def work(out: Path, run: Path) -> None:
    """`run` is the folder of the plan, and `out` the output folder."""
    wait_for(run / "plan.json")
    plan = read_json(run / "plan.json")
    sources = [Source(**item["source"]) for item in plan["pages"]]
    reader = PageReader(Path(plan["model"]), plan["keep_text"])
    reader.language = plan["language"]
    survey = Survey(reader, sources, out)
    keep_freed_memory()
    gc.freeze()  # or each full collection walks through all of PyTorch
    gc.enable()
    for index, item in claimed(list(enumerate(plan["pages"])), run / "claims"):
        source, origin = sources[index], Origin(**item["origin"])
        print(f"page {index + 1}/{len(plan['pages'])}: {source.pages[0]}", flush=True)
        ticket = f"{run.name}-{index}"
        (folder := out / UNDER_WAY / ticket).mkdir(parents=True)
        try:
            failures = _read(survey, source, folder, origin.fingerprint)
        except Exception as error:  # whatever it is, it costs this page alone
            if is_out_of_room(error):
                raise
            failures = [_cause(error, source.files[0])]
        if failures:
            origin.fingerprint = ""
        Delivery(ticket, item["page"], origin, failures).send(folder, out)


def main() -> None:
    work(Path(), Path(sys.argv[1]))


if __name__ == "__main__":
    end_with_parent()
    gc.disable()  # loading the model makes a million objects, and no garbage
    status = run_command(main)
    gc.freeze()  # or Python spends long on taking PyTorch apart again
    sys.exit(status)
