"""From scans to tables: plan the pages, launch the jobs, gather their results."""

import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from regesta.app.sources import Source, find_sources
from regesta.base.digests import file_digest
from regesta.base.errors import RegestaError
from regesta.base.files import write_json, write_lines
from regesta.base.settings import Settings
from regesta.base.text import natural_key, read_text
from regesta.config.run import RunConfig
from regesta.export.csv_tables import write_tables
from regesta.export.report import write_transcription_report
from regesta.export.transcript import Transcript
from regesta.launch.choose import cores, launcher_words
from regesta.launch.threads import SINGLE_THREAD
from regesta.packed import Manifest

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Transcription:
    """`pages` were read in this call and `reused` earlier; `failures` name a file and a cause."""

    pages: int
    reused: int
    failures: tuple[str, ...]
    skipped_lines: tuple[str, ...]


def read_transcripts(out: Path) -> Iterator[Transcript]:
    return map(
        Transcript.read,
        sorted((out / "words").glob("*.json"), key=lambda path: natural_key(path.stem)),
    )


def _earlier(source: Source, out: Path) -> Transcript | None:
    try:
        return Transcript.read(out / "words" / f"{source.pages[0]}.json")
    except (RegestaError, FileNotFoundError):
        return None


def _pending(sources: Sequence[Source], model: str, out: Path) -> list[tuple[Source, str]]:
    pending = []
    for source in sources:
        earlier, fingerprint = _earlier(source, out), source.fingerprint(model)
        exports = (out / kind / f"{page}.xml" for kind in ("page", "alto") for page in source.pages)
        if (
            earlier is None
            or earlier.fingerprint != fingerprint
            or not all(map(Path.exists, exports))
        ):
            pending.append((source, fingerprint))
    return pending


def _set_aside(source: Source, out: Path) -> None:
    """Before a page is read again, keep any export that was edited since it was written."""
    result = out / "words" / f"{source.pages[0]}.json"
    for page in source.pages:
        for kind in ("page", "alto"):
            export = out / kind / f"{page}.xml"
            if (
                result.exists()
                and export.exists()
                and export.stat().st_mtime_ns > result.stat().st_mtime_ns
            ):
                kept = out / "edited" / kind / f"{page}.{file_digest(export)[:8]}.xml.txt"
                kept.parent.mkdir(parents=True, exist_ok=True)
                export.rename(kept)
                print(f"{export} was edited; it is kept as {kept}", file=sys.stderr)
        shutil.rmtree(out / "crops" / page, ignore_errors=True)
    result.unlink(missing_ok=True)


def _run_jobs(
    model: Path, pending: Sequence[tuple[Source, str]], out: Path, jobs: int, cmd: str
) -> list[str]:
    for source, _ in pending:
        _set_aside(source, out)
    shutil.rmtree(out / "log" / "claims", ignore_errors=True)
    write_json(
        out / "log" / "plan.json",
        {"model": str(model.resolve()), "sources": [(asdict(s), f) for s, f in pending]},
    )
    command = [
        *launcher_words(cmd),
        "--mem",
        "2G",
        f"JOB=1:{min(jobs, len(pending))}",
        "log/transcribe.JOB.log",
    ]
    own = {
        "REGESTA_RUN_PROCESS": str(os.getpid()),
        "REGESTA_RECIPE": os.getcwd(),
        "PYTHONSAFEPATH": "1",
        "PYTHONUTF8": "1",
    }
    job = [sys.executable, "-m", "regesta.app.transcribe_job"]
    subprocess.run(command + job, cwd=out, env=os.environ | SINGLE_THREAD | own, check=False)
    failures = []
    for index, (source, _) in enumerate(pending):
        note = out / "log" / "claims" / str(index) / "failures"
        failures += (
            read_text(note).splitlines()
            if note.exists()
            else [f"{source.files[0]}: its job failed; see {out / 'log'}"]
        )
    shutil.rmtree(out / "log" / "claims", ignore_errors=True)
    return failures


def transcribe(
    model: PathLike,
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    nj: int | None = None,
    cmd: str = "local",
) -> Transcription:
    """Read scans, PAGE or ALTO files, or line images with a packed model, into the folder `out`.

    Finished pages are skipped. A page that cannot be read is reported in the result, not raised.
    """
    model, out = Path(model), Path(out)
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else list(map(Path, inputs))
    manifest = Manifest.read(model, verify=True)
    jobs = cores(Settings().with_values(nj="auto" if nj is None else nj).get(RunConfig))
    if inside := [path for path in paths if path.resolve().is_relative_to(out.resolve())]:
        raise RegestaError(
            f"{inside[0]}: the input lies in the output folder, whose page/ and alto/ get rewritten"
        )
    if not (out / "log" / "lock").exists() and any(
        (out / name).exists() for name in ("page", "alto", "words", "crops")
    ):
        raise RegestaError(
            f"{out}: holds page/, alto/, words/ or crops/ from elsewhere; choose another --out"
        )
    sources, failures = find_sources(paths, out)
    if not sources:
        raise RegestaError(
            failures[0]
            if failures
            else f"{paths[0] if paths else 'the input'}: no scans, line images, PAGE or ALTO files"
        )
    (out / "log").mkdir(parents=True, exist_ok=True)
    with (out / "log" / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RegestaError(f"{out}: another transcription is writing here") from None
        pending = _pending(sources, file_digest(model / "model.json"), out)
        total, reading = (
            sum(len(source.pages) for source in group)
            for group in (sources, [s for s, _ in pending])
        )
        print(f"{total} pages, {total - reading} of them read already", file=sys.stderr)
        lost = _run_jobs(model, pending, out, jobs, cmd) if pending else []
        labels, skipped = set(manifest.labels), []
        for transcript in read_transcripts(out):
            labels.update(word.label for line in transcript.lines for word in line.words)
            skipped += transcript.skipped
        write_tables(out, read_transcripts(out), sorted(labels - {"-"}))
        write_transcription_report(out, read_transcripts(out), sorted(labels - {"-"}))
        write_lines(out / "skipped.txt", failures + lost + skipped)
    return Transcription(
        max(0, reading - len(lost)), total - reading, tuple(failures + lost), tuple(skipped)
    )
