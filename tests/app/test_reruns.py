"""`regesta transcribe` loses no work: two volumes, moved scans, dead jobs, kills, a full disk."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import regesta as api
from helpers import read_csv, regesta
from regesta.app import transcribe as transcribing
from regesta.app import transcribe_job
from regesta.app.page_reader import PageReader
from regesta.store import edits
from regesta.store.opening import open_store
from sample_store import edit


@pytest.fixture
def jobs_in_process(monkeypatch):
    """Spares each run the start of two Pythons. A job that raises SystemExit has died."""

    def launch(store, run, jobs, launcher):
        with monkeypatch.context() as patch:
            patch.chdir(store.folder)
            patch.setattr(sys, "argv", ["job", str(run)])
            try:
                transcribe_job.main()
            except SystemExit:
                print("the job died")
        return {item.ticket: item for item in transcribing.take_deliveries(store)}

    monkeypatch.setattr(transcribing, "_launch", launch)


def volume(release1, name, *folios):
    """Pages 0001, 0002 and so on, with their lines drawn."""
    folder = release1 / name
    folder.mkdir(exist_ok=True)
    for number, folio in enumerate(folios, 1):
        for suffix in ("png", "xml"):
            shutil.copy(
                release1 / f"corpus/folio{folio}.{suffix}", folder / f"{number:04d}.{suffix}"
            )
    return folder


def sources(out):
    return [(row["page"], *Path(row["source"]).parts[-2:]) for row in read_csv(out / "pages.csv")]


def correct(out, name="0001"):
    edit(out, name, lambda transcript: edits.retype(transcript.lines[0], "de Pere Corregit"))


def another_model(release1, number=1):
    with (release1 / "gmm/model.json").open("a") as manifest:
        manifest.write(" " * number)
    return release1 / "gmm"


@pytest.mark.parametrize("together", [False, True])
def test_two_volumes_whose_pages_share_names(release1, jobs_in_process, together):
    model, out = release1 / "gmm", release1 / "out"
    volumes = [volume(release1, "one", 0), volume(release1, "two", 1)]
    for inputs in [volumes] if together else volumes:
        api.transcribe(model, inputs, out)
    assert api.transcribe(model, volumes[::-1], out).reused == 2
    assert sources(out) == [("0001", "one", "0001.png"), ("0001_2", "two", "0001.png")]
    for name in ("records.csv", "entities.csv", "lines.csv"):
        assert list(read_csv(out / name)[-1].items())[-1] == (
            "source",
            str(volumes[1] / "0001.png"),
        )


def test_moved_renamed_and_touched_scans_are_not_read_again(release1, jobs_in_process):
    model, out = release1 / "gmm", release1 / "out"
    api.transcribe(model, volume(release1, "one", 0, 1), out)
    correct(out)
    shutil.rmtree(release1 / "one")
    assert api.transcribe(model, volume(release1, "moved", 0, 1), out).reused == 2
    result = api.transcribe(model, volume(release1, "moved", 2, 0, 1), out)
    assert (result.pages, result.reused) == (1, 2)
    assert [row[::2] for row in sources(out)] == [
        ("0001_2", "0001.png"),
        ("0001", "0002.png"),
        ("0002", "0003.png"),
    ]
    assert api.search(out, "Corregit")[0].page == "0001"


def test_another_scan_under_an_old_name_replaces_no_correction(release1, jobs_in_process):
    model, out, scans = release1 / "gmm", release1 / "out", volume(release1, "one", 0, 1)
    api.transcribe(model, scans, out)
    correct(out)
    Image.open(scans / "0001.png").point(lambda grey: grey * 0.9).save(scans / "0001.png")
    assert api.transcribe(model, scans, out).pages == 1 and len(sources(out)) == 2
    assert api.transcribe(model, volume(release1, "one", 2, 3), out).pages == 2
    assert [row[0] for row in sources(out)] == ["0001", "0001_2", "0002"]
    assert api.search(out, "Corregit")[0].page == "0001"


def test_a_scan_that_breaks_keeps_its_reading_and_a_deleted_file_comes_back(
    release1, jobs_in_process
):
    model, out, scans = release1 / "gmm", release1 / "out", volume(release1, "one", 0)
    api.transcribe(model, scans, out)
    before = (out / "records.csv").read_text()
    os.truncate(scans / "0001.png", 900)
    for name in ("records.csv", "alto/0001.xml"):
        (out / name).unlink()
    assert "not a readable image" in api.transcribe(model, scans, out).failures[0]
    assert (out / "records.csv").read_text() == before and (out / "alto/0001.xml").exists()
    assert (out / "pictures/0001.jpg").exists() and not (out / "edited").exists()


def test_jobs_that_never_start_leave_the_tables_whole(release1):
    tables, page = release1 / "tables", release1 / "corpus/folio4.xml"
    before = [row["text"] for row in read_csv(tables / "lines.csv")]
    flags = ("--out", tables, "--cmd", "slurm")
    bare = os.environ | {"PATH": str(release1)}
    said = regesta("transcribe", another_model(release1), page, *flags, ok=False, env=bare)
    assert "sbatch" in said.stderr and (tables / "crops/folio4/1.jpg").exists()
    assert [row["text"] for row in read_csv(tables / "lines.csv")][:6] == before[:6]


def test_moved_scans_of_release_1_are_known_again(release1, jobs_in_process):
    moved = (release1 / "corpus").rename(release1 / "moved")
    api.transcribe(
        release1 / "gmm", [moved / "folio4.xml", moved / "folio5.xml"], release1 / "tables"
    )
    assert sources(release1 / "tables") == [(f"folio{n}", "moved", f"folio{n}.png") for n in (4, 5)]
    assert api.search(release1 / "tables", "Corregit")


@pytest.mark.parametrize("fault", [ValueError("a bug"), SystemExit(1)])
def test_a_page_that_breaks_its_job_costs_that_page(release1, jobs_in_process, monkeypatch, fault):
    read = PageReader.read

    def faulty(reader, source, *rest):
        if source.pages == ["0001"]:
            raise fault
        return read(reader, source, *rest)

    monkeypatch.setattr(PageReader, "read", faulty)
    result = api.transcribe(release1 / "gmm", volume(release1, "one", 0, 1), release1 / "out")
    assert result.pages == 1 and len(result.failures) == 1 and "0001.xml" in result.failures[0]


def test_a_line_34720_pixels_wide_is_read(release1, jobs_in_process):
    strip = np.asarray(Image.open(release1 / "corpus/folio0.png"))[30:118, :620]
    (release1 / "lines").mkdir()
    Image.fromarray(np.tile(strip, 56)).save(release1 / "lines/a_1.png")
    Image.fromarray(strip).save(release1 / "lines/a_2.png")
    result = api.transcribe(release1 / "gmm", release1 / "lines", release1 / "out")
    assert result == api.Transcription(2, 0, (), ())
    assert read_csv(release1 / "out/lines.csv")[1]["text"].startswith("de ")


def readings(out):
    with open_store(out) as store:
        assert store.value("PRAGMA integrity_check") == "ok"
        return {page.name: store.reading(page.id).fingerprint for page in store.pages()}


def run_killed(step, *arguments):
    """Run in a child that is killed just before its `step`th change to a file or the store."""
    child = os.fork()
    if child:
        return os.waitpid(child, 0)[1] == signal.SIGKILL
    left = [step]

    def count():
        left[0] -= 1
        if left[0] < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    def audit(event, details):
        if event in ("os.rename", "os.remove", "os.rmdir"):
            count()
        if event == "sqlite3.connect/handle":
            connections.append(details[0])
        elif event == "open":
            while connections:
                connections.pop().set_trace_callback(lambda sql: sql == "COMMIT" and count())

    connections = []
    try:
        sys.addaudithook(audit)
        api.transcribe(*arguments)
    finally:
        os._exit(0)


@pytest.mark.slow
def test_twenty_kills_lose_no_page_and_no_correction(release1, jobs_in_process):
    out, scans = release1 / "out", volume(release1, "one", 0, 1)
    api.transcribe(release1 / "gmm", scans, out)
    correct(out)
    table, killed = (out / "records.csv").read_text(), 0
    for step in random.Random(0).sample(range(70), 20):
        before = readings(out)
        killed += run_killed(step, another_model(release1), scans, out)
        delivered = {path.parent for path in out.glob("log/done/*/delivery.json")}
        assert readings(out).keys() == before.keys()
        assert (out / "records.csv").read_text() == table and api.search(out, "Corregit")
        replaced = sum(readings(out)[name] != before[name] for name in before)
        assert api.transcribe(release1 / "gmm", scans, out).reused >= max(replaced, len(delivered))
    assert killed == 20 and (out / "records.csv").read_text() == table
    assert not (out / "edited").exists() and len(list(out.glob("crops/*/*.jpg"))) == 6


@pytest.mark.slow
def test_a_run_that_is_killed_with_its_jobs_goes_on_where_it_was(release1):
    out, scans = release1 / "out", volume(release1, "one", *range(6))
    words = [sys.executable, "-m", "regesta", "transcribe", release1 / "gmm", scans, "--out", out]
    with subprocess.Popen([*words, "--nj", "1"], start_new_session=True) as run:
        while not list(out.glob("log/done/*")) and run.poll() is None:
            time.sleep(0.01)
        os.killpg(run.pid, signal.SIGKILL)
    result = api.transcribe(release1 / "gmm", scans, out, nj=1)
    assert result.reused >= 1 and result.pages + result.reused == len(sources(out)) == 6


FILL_THE_DISK = """
mount -t tmpfs -o size=3m tmpfs "$0" && cp -r "$1" "$0/out" || exit 77
shift
for room in 0 150; do
  head -c "${room}k" /dev/zero >"$0/room"; cat /dev/zero >"$0/ballast" 2>/dev/null; rm "$0/room"
  "$@"; echo "status $?"; rm "$0/ballast"; grep -c Corregit "$0/out/records.csv"
done
"$@" && cat "$0/out/records.csv"
"""


@pytest.mark.slow
def test_a_full_disk_is_named_and_loses_nothing(release1, jobs_in_process):
    """On a small file system that only this test's processes can see."""
    out, disk = release1 / "out", release1 / "disk"
    api.transcribe(release1 / "gmm", volume(release1, "one", 0, 1), out)
    correct(out)
    disk.mkdir()
    private = ["unshare", "--mount", "--map-root-user", "bash", "-c", FILL_THE_DISK, disk, out]
    words = [
        sys.executable,
        "-m",
        "regesta",
        "transcribe",
        another_model(release1),
        release1 / "one",
    ]
    if not shutil.which("unshare"):
        pytest.skip("unshare is not installed")
    done = subprocess.run([*private, *words, "--out", disk / "out"], capture_output=True, text=True)
    if done.returncode == 77 or done.stderr.startswith("unshare:"):
        pytest.skip("no private file system can be mounted")
    assert done.stdout.startswith("status 1\n1\nstatus 1\n1\n"), done.stderr
    assert done.stderr.count("the disk is full") >= 2 and "Traceback" not in done.stderr
    assert done.stdout.endswith((out / "records.csv").read_text())
