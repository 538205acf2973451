"""Reruns, edits, crashes and full disks. REGESTA_KILLS sets how many kills are tried."""

import contextlib
import os
import random
import resource
import shutil
import signal
import subprocess
import time

import pytest

from helpers import SMALL_MODEL, licences, made_once, read_csv, recipe, recipe_words
from local.generators.iehhr_layout import write_records
from regesta.config.corpus import GeneratorConfig

FLAGS = (
    "--fold-count",
    2,
    "--folds",
    0,
    "--lms",
    "cb",
    "--augment",
    "character",
    "--stop-stage",
    8,
    *SMALL_MODEL,
    "--mmi-iterations",
    1,
)
MODEL = "exp/gmm_prhlt_character/fold0/model"


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A corpus, a run on it, and how long that took."""

    def make(folder):
        config = GeneratorConfig().with_values(hand_noise=0.6)
        write_records(folder / "corpus", licences(6, 3), config)
        started = time.monotonic()
        recipe("esposalles", folder / "work", "--corpus", folder / "corpus", *FLAGS)
        (folder / "seconds").write_text(str(time.monotonic() - started))

    folder = made_once(tmp_path_factory, "resume", make)
    return folder, float((folder / "seconds").read_text())


def outcome(work):
    return [(work / name).read_bytes() for name in ("exp/results.csv", f"{MODEL}/final.npz")]


def remade(said):
    return {line.split(":")[0] for line in said.stderr.splitlines() if ": making " in line}


def test_only_what_depends_on_a_change_is_redone(finished, tmp_path):
    shutil.copytree(finished[0] / "corpus", tmp_path / "corpus")

    def run(*flags, **options):
        return recipe(
            "esposalles", tmp_path, "--corpus", tmp_path / "corpus", *FLAGS, *flags, **options
        )

    run("--nj", 2)
    assert outcome(tmp_path) == outcome(finished[0] / "work")
    assert not remade(run())
    said = run("--insertion-penalty", 9)
    assert {"tune", "decode"} <= remade(said) <= {"tune", "decode", "score"}
    assert "because insertion_penalty changed from auto to 9" in said.stderr
    assert remade(run("--stage", 7)) == {"tune", "decode", "score"}

    for name, stage in ((f"{MODEL}/final.npz", 7), ("data/prhlt/clean/feats.1.ark", 7)):
        os.truncate(tmp_path / name, 1000)
        assert f"{name}: truncated or damaged" in run("--stage", stage, ok=False).stderr
        assert "is truncated or damaged" in run().stderr
        assert outcome(tmp_path) == outcome(finished[0] / "work")

    transcript = next((tmp_path / "corpus").glob("*/idPage100001_Record1/lines/*transcription.txt"))
    transcript.write_text(transcript.read_text().replace("rebere", "reberem"))
    redone = remade(run())
    assert "decode" in redone and not redone & {"normalise_lines", "make_features", "train_gmm"}

    said = run("--lms", "word", "--variance-floor", 0.5)
    assert "left out of results.csv" in said.stderr
    assert {row["lm"] for row in read_csv(tmp_path / "exp/results.csv")} == {"word"}


def start(finished, work):
    words = recipe_words("esposalles", work, "--corpus", finished[0] / "corpus", *FLAGS)
    return subprocess.Popen(
        words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("REGESTA_KILLS", 3))))
def test_a_killed_run_gives_the_same_results(finished, tmp_path, seed):
    process = start(finished, tmp_path)
    time.sleep(random.Random(seed).uniform(0.02, 0.95) * finished[1])
    with contextlib.suppress(ProcessLookupError):
        (os.killpg if seed % 2 else os.kill)(process.pid, signal.SIGKILL)  # with its jobs, or alone
    process.wait()
    recipe("esposalles", tmp_path, "--corpus", finished[0] / "corpus", *FLAGS)
    assert outcome(tmp_path) == outcome(finished[0] / "work")


@pytest.mark.slow
def test_a_second_run_is_refused_and_training_continues_from_its_checkpoint(finished, tmp_path):
    process = start(finished, tmp_path)
    try:
        while not (tmp_path / MODEL / "checkpoint.npz").exists():
            assert process.poll() is None
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGSTOP)
        assert (
            f"another run (process {process.pid}" in recipe("esposalles", tmp_path, ok=False).stderr
        )
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert (
        "is unfinished: stage 5"
        in recipe("esposalles", tmp_path, *FLAGS, "--stage", 6, ok=False).stderr
    )
    recipe("esposalles", tmp_path, "--corpus", finished[0] / "corpus", *FLAGS)
    assert (
        "continuing after step" in next((tmp_path / "exp/log").glob("train_gmm*.log")).read_text()
    )
    assert outcome(tmp_path) == outcome(finished[0] / "work")


def test_a_write_that_fails_names_its_file_and_a_rerun_recovers(finished, tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))

    flags = ("--corpus", finished[0] / "corpus", *FLAGS)
    assert (
        "data/lines/sheet.png: File too large"
        in recipe("esposalles", tmp_path, *flags, ok=False, preexec_fn=little_room).stderr
    )
    recipe("esposalles", tmp_path, *flags)
    assert outcome(tmp_path) == outcome(finished[0] / "work")


@pytest.mark.slow
def test_a_full_disk_is_named_and_a_rerun_recovers(finished, tmp_path):
    """On a small file system that only this test's processes can see."""
    run = (
        '"$@"; echo "first $?"; mount -o remount,size=200m "$0" && "$@" && cat "$0/exp/results.csv"'
    )
    private = ["unshare", "--mount", "--map-root-user", "bash", "-c"]
    mount = 'mount -t tmpfs -o size=3m tmpfs "$0"'
    if (
        not shutil.which("unshare")
        or subprocess.run([*private, mount, tmp_path], capture_output=True).returncode
    ):
        pytest.skip("no private mounts here")
    words = recipe_words("esposalles", tmp_path, "--corpus", finished[0] / "corpus", *FLAGS)
    done = subprocess.run(
        [*private, f"{mount}; {run}", tmp_path, *words], capture_output=True, text=True
    )
    assert (
        "first 1" in done.stdout
        and "the disk is full" in done.stderr
        and "Traceback" not in done.stderr
    )
    assert done.stdout.endswith(outcome(finished[0] / "work")[0].decode())
