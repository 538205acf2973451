"""One job of `regesta transcribe`: take pages from the plan until none is left."""

import os
import sys
from pathlib import Path

from regesta.app.page_reader import PageReader
from regesta.app.sources import Source
from regesta.base.errors import RegestaError, run_command
from regesta.base.files import read_json, write_lines
from regesta.base.waiting import wait_for
from regesta.export.xml_pages import write_alto, write_page
from regesta.launch.common import claimed


def _transcribe(reader: PageReader, source: Source, fingerprint: str) -> list[str]:
    transcript, failures = reader.read(source, Path())
    for scan in transcript.scans:
        lines = [line for line in transcript.lines if line.page == scan.page]
        image = (
            os.path.relpath(Path(scan.image).resolve(), "page").encode(errors="replace").decode()
        )
        write_page(Path("page", f"{scan.page}.xml"), scan, lines, image)
        write_alto(Path("alto", f"{scan.page}.xml"), scan, lines, image)
    transcript.fingerprint = "" if failures else fingerprint
    transcript.write(Path("words", f"{source.pages[0]}.json"))  # last: it marks the page as done
    return failures


def main() -> None:
    wait_for(Path("log/plan.json"))
    plan = read_json(Path("log/plan.json"))
    reader = PageReader(Path(plan["model"]))
    for index, (fields, fingerprint) in claimed(
        list(enumerate(plan["sources"])), Path("log/claims")
    ):
        source = Source(**fields)
        print(f"page {index + 1}/{len(plan['sources'])}: {source.pages[0]}", flush=True)
        try:
            failures = _transcribe(reader, source, fingerprint)
        except RegestaError as error:
            failures = [str(error) if str(error).startswith("/") else f"{source.files[0]}: {error}"]
        write_lines(Path("log/claims", str(index), "failures"), failures)


if __name__ == "__main__":
    sys.exit(run_command(main))
