"""From scans to tables: plan the pages, launch the jobs, take in what they deliver."""

import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from regesta.app.deliveries import UNDER_WAY, Delivery, take_deliveries
from regesta.app.facing_pages import join_facing_pages, note_pages_to_read
from regesta.app.known_table import known_table
from regesta.app.labelling import labeller_of
from regesta.app.legibility import illegible_volumes
from regesta.app.planning import Planner, Work
from regesta.app.retakes import leave_out_retakes
from regesta.app.sources import find_sources
from regesta.base.digests import file_digest
from regesta.base.errors import RegestaError
from regesta.base.files import PARTIAL_SUFFIX, PathLike, write_lines, write_text
from regesta.base.locks import file_lock
from regesta.base.pytorch import require_pytorch
from regesta.base.settings import Settings
from regesta.base.text import read_text
from regesta.config.run import RunConfig
from regesta.config.shared import OpticalKind
from regesta.export.report import picture_name
from regesta.launch.choose import cores, launcher_words, local_options
from regesta.launch.common import JobFailure
from regesta.launch.jobs import run_jobs
from regesta.lm.languages import language_code
from regesta.lm.tokens import token_word
from regesta.packed import Manifest, find_model
from regesta.page.transcript import to_json
from regesta.store import listing, views
from regesta.store.input_files import InputFiles
from regesta.store.location import is_output_folder
from regesta.store.opening import open_store
from regesta.store.relabelling import keep_labeller
from regesta.store.store import Store

_RUNS = Path("log/runs")
_SECONDS_A_LOOK = 2
_PAGES_LISTED = 10
_BARREN_LAUNCHES = 3  # jobs that deliver nothing so often are not failing over one page


@dataclass(frozen=True)
class Transcription:
    """`pages` were read in this call and `reused` earlier; `failures` name a file and a cause."""

    pages: int
    reused: int
    failures: tuple[str, ...]
    skipped_lines: tuple[str, ...]


def _launch(store: Store, run: Path, jobs: int, launcher: list[str]) -> dict[str, Delivery]:
    command = ["--mem", "2G", f"JOB=1:{jobs}", "log/transcribe.JOB.log"]
    command += [sys.executable, "-m", "regesta.app.transcribe_job", str(run)]
    environment = {"REGESTA_RECIPE": os.getcwd(), "PYTHONSAFEPATH": "1"}
    deliveries: dict[str, Delivery] = {}
    looked = time.monotonic()

    def look(at_once: bool = False) -> None:
        nonlocal looked
        if at_once or time.monotonic() - looked > _SECONDS_A_LOOK:
            deliveries.update((item.ticket, item) for item in take_deliveries(store))
            views.write_page_views(store)
            looked = time.monotonic()

    try:
        run_jobs(launcher, command, folder=store.folder, environment=environment, tick=look)
    except JobFailure as error:
        print(f"error: {error}", file=sys.stderr)  # the pages of a failed job are told apart later
    look(at_once=True)
    return deliveries


def _work_here(store: Store, run: Path) -> dict[str, Delivery]:
    from regesta.app.transcribe_job import work

    log = store.folder / "log" / "transcribe.1.log"
    with (
        log.open("w", encoding="utf-8", errors="replace") as stream,
        redirect_stdout(stream),
        redirect_stderr(stream),
    ):
        work(store.folder, store.folder / run)
    return {item.ticket: item for item in take_deliveries(store)}


def _read(
    store: Store,
    reading: Mapping[str, object],
    pending: Sequence[Work],
    jobs: int,
    launcher: list[str] | None,
) -> tuple[int, list[str]]:
    """The number of pages read, and the failures. Without a launcher, this process reads them.

    `reading` tells the jobs how to read. A page that kills its job costs no other.
    """
    count, barren, log = 0, 0, store.folder / "log"
    failures: list[str] = []
    while pending:
        run = _RUNS / f"{time.strftime('%Y%m%d%H%M%S')}{secrets.token_hex(3)}"
        pages = [
            {"source": work.source, "origin": work.origin, "page": work.page and work.page.id}
            for work in pending
        ]
        plan = to_json({**reading, "pages": pages})
        write_text(store.folder / run / "plan.json", plan)
        if launcher is None:
            deliveries = _work_here(store, run)
        else:
            deliveries = _launch(store, run, min(jobs, len(pending)), launcher)
        unclaimed = []
        for index, work in enumerate(pending):
            if delivery := deliveries.get(f"{run.name}-{index}"):
                count, failures = count + delivery.taken, failures + delivery.failures
            elif (store.folder / run / "claims" / str(index)).exists():
                failures.append(f"{work.source.files[0]}: its job failed; see {log}")
            else:
                unclaimed.append(work)
        barren = 0 if deliveries else barren + 1
        stuck = len(unclaimed) == len(pending) or barren >= _BARREN_LAUNCHES
        if stuck:
            failures += [f"{w.source.files[0]}: its job failed; see {log}" for w in unclaimed]
        pending = [] if stuck else unclaimed
    return count, failures


def _clear_scratch(out: Path) -> None:
    for folder in (_RUNS, UNDER_WAY):
        shutil.rmtree(out / folder, ignore_errors=True)
    with views.locked(out):
        for folder in (out, out / "page", out / "alto", out / "words", out / "report"):
            for scratch in folder.glob(f".*{PARTIAL_SUFFIX}"):
                scratch.unlink(missing_ok=True)


def _note_model(store: Store, model: Path, manifest: Manifest, digest: str) -> None:
    """Review reads drawn lines with the last model, and offers the words that it knows."""
    with store.writing():
        labeller = None if manifest.labels else labeller_of(model)
        labels = labeller.labels if labeller else manifest.labels
        store.set_register(known_table(model, manifest, store.folder), list(labels))
        keep_labeller(model, store.folder)
        if store.fact("model") != [str(model.resolve()), digest]:
            store.set_fact("model", [str(model.resolve()), digest])
            lexicon = model / "graph" / "words.txt"
            rows = read_text(lexicon).splitlines() if lexicon.exists() else []
            words = [(token_word(row.split()[0]),) for row in rows if row and row[0] not in "<#["]
            store.db.executemany("INSERT OR IGNORE INTO known_words VALUES (?)", words)


def _say_what_may_be_missed(store: Store) -> None:
    doubtful = [page for page in listing.all_summaries(store) if page.warning]
    if doubtful:
        print(f"Writing may have been missed on {len(doubtful)} of the pages:", file=sys.stderr)
    for page in doubtful[:_PAGES_LISTED]:
        picture = store.folder / picture_name(page.page)
        print(f"  {page.page}: {page.warning}; see {picture}", file=sys.stderr)
    if len(doubtful) > _PAGES_LISTED:
        print(f"  and more; see {store.folder / 'pages.csv'}", file=sys.stderr)
    if gaps := store.fact("gaps"):
        print(f"Gaps in the numbering: {gaps}; see {store.folder / 'gaps.csv'}", file=sys.stderr)


def _say_titles(store: Store) -> None:
    columns = store.columns
    titles = [f"{key} = {text}" for key, text in columns.titles.items() if key not in columns.given]
    if titles:
        print(f"The head reads: {'; '.join(titles)}\nName the columns in review.", file=sys.stderr)


def _say_what_was_not_used(unused: Sequence[str], out: Path) -> None:
    if unused:
        heading = f"Files that were not used: {len(unused)}; see {out / 'skipped.txt'}"
        print(heading, *unused[:_PAGES_LISTED], sep="\n  ", file=sys.stderr)


def _check_folder(out: Path, paths: Sequence[Path]) -> None:
    if inside := [path for path in paths if path.resolve().is_relative_to(out.resolve())]:
        raise RegestaError(
            f"{inside[0]}: the input lies in the output folder, whose page/ and alto/ get rewritten"
        )
    ours = is_output_folder(out) or (out / "log" / "lock").exists()
    if not ours and any((out / name).exists() for name in ("page", "alto", "words", "crops")):
        raise RegestaError(
            f"{out}: holds page/, alto/, words/ or crops/ from elsewhere; choose another --out"
        )


def transcribe(
    model: PathLike,
    inputs: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    nj: int | None = None,
    cmd: str = "local",
    language: str | None = None,
    keep_text: bool = False,
    _own_process: bool = False,  # this is the command's process, which may do a job's work itself
) -> Transcription:
    """Read scans, PAGE or ALTO files, or line images with a packed model, into the folder `out`.

    Finished pages are skipped, and corrections are kept. A page that cannot be read is reported in
    the result, not raised. With `keep_text`, the text of PAGE and ALTO files is the reading.
    """
    paths = [Path(inputs)] if isinstance(inputs, str | os.PathLike) else list(map(Path, inputs))
    model, out = find_model(Path(model)), Path(out)
    manifest = Manifest.read(model, verify=True)
    require_pytorch(keep_text or manifest.settings.get(OpticalKind).optical != "gmm")
    model_digest = file_digest(model / "model.json")
    code = language_code(model, language) if language else ""
    reading = {"model": str(model.resolve()), "language": code, "keep_text": keep_text}
    jobs = cores(Settings().with_values(nj="auto" if nj is None else nj).get(RunConfig))
    launcher, fresh = launcher_words(cmd), not out.exists()
    _check_folder(out, paths)
    busy = f"{out}: another transcription is writing here"
    with file_lock(out / "log" / "lock", busy=busy), open_store(out, create=True) as store:
        _clear_scratch(out)
        files = InputFiles(store)
        unused: list[str] = []
        try:
            sources, failures = find_sources(paths, out, files.remembered, unused)
            if not sources:
                where = paths[0] if paths else "the input"
                nothing = f"{where}: no scans, line images, PAGE or ALTO files"
                raise RegestaError("\n  ".join([*(failures or [nothing]), *unused][:_PAGES_LISTED]))
        except RegestaError:
            if fresh:
                shutil.rmtree(out, ignore_errors=True)
            raise
        views.take_in_edits(store)
        take_deliveries(store)  # what the jobs of a killed run left
        planner = Planner(store, files, model_digest + code + (" kept" if keep_text else ""))
        pending, reused = planner.plan(sources)
        total = reused + sum(len(work.images) for work in pending)
        print(f"{total} pages, {reused} of them read already", file=sys.stderr)
        note_pages_to_read(store, (work.source.pages[0] for work in pending))
        # A job of its own keeps a page that crashes it from costing others. One page needs none.
        here = _own_process and len(pending) == 1 and local_options(launcher) is not None
        count, lost = _read(store, reading, pending, jobs, None if here else launcher)
        unused += leave_out_retakes(store, planner.last_page)
        join_facing_pages(store)
        if count or reused or not store.fact("model"):
            _note_model(store, model, manifest, model_digest)
        failures, skipped = failures + planner.failures + lost, listing.skipped_lines(store)
        views.write_views(store)
        write_lines(out / "skipped.txt", failures + skipped + unused)
        _say_what_was_not_used(unused, out)
        _clear_scratch(out)
        _say_titles(store)
        _say_what_may_be_missed(store)
        for said in [] if keep_text else illegible_volumes(store):
            print(said, file=sys.stderr)
    return Transcription(count, reused, tuple(failures), tuple(skipped))
