"""The launchers against scripted Slurm commands, for answers that one healthy node never gives."""

import fcntl
import os
import subprocess
from pathlib import Path

import pytest

from regesta import RegestaError
from regesta.launch import slurm
from regesta.launch.choose import launcher_words
from regesta.launch.common import parse
from regesta.pipeline.lock import lock

FINISH = "for n in 1 2 3; do echo 0 >x.$n.log.status; done"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Runs three jobs. Each keyword is a command's script, which knows the number of its `call`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.setenv("REGESTA_FILE_WAIT", "600")

    def run(**scripts):
        for name, body in (
            {"sbatch": "echo 7", "scancel": "", "sacct": "exit 1"} | scripts
        ).items():
            counting = f'echo "$*" >>{name}.calls; call=$(wc -l <{name}.calls)'
            Path(name).write_text(f"#!/bin/sh\n{counting}\n{body}\n")
            Path(name).chmod(0o755)
        slurm.run(parse(["JOB=1:3", "x.JOB.log", "true"]))

    return run


def after(first):
    return f'if [ "$call" = 1 ]; then echo "{first}"; else {FINISH}; fi'


@pytest.mark.parametrize(
    "scripts",
    [
        {"squeue": "echo '3|CANCELLED|None'"},
        {"squeue": "echo '1-3%2|CANCELLED|None'"},
        {"squeue": "", "sacct": "echo '7_[1-3]|CANCELLED by 0|None'"},
    ],
)
def test_cancelled_jobs_that_squeue_forgets(launch, scripts):
    with pytest.raises(RegestaError, match=r"(?s)3 of 3 jobs failed(.*was cancelled){3}"):
        launch(**scripts)


def test_a_job_that_is_missing_from_one_answer_is_not_taken_as_ended(launch):
    launch(squeue=f'case $call in 1) ;; 2) echo "1-3|RUNNING|None" ;; *) {FINISH} ;; esac')
    assert not Path("scancel.calls").exists()


def test_jobs_that_vanish_are_cancelled(launch, monkeypatch):
    monkeypatch.setenv("REGESTA_FILE_WAIT", "0")
    with pytest.raises(RegestaError, match="no longer listed"):
        launch(squeue="")
    assert Path("scancel.calls").read_text() == "7\n"


def test_the_cluster_is_kept_and_the_users_filters_are_not(launch, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    squeue = 'echo "CLUSTER: far"; echo "1|PENDING|QOSNotAllowed$SQUEUE_PARTITION"'
    with pytest.raises(RegestaError, match=r"7_1: QOSNotAllowed$"):
        launch(sbatch="echo '7;far'", squeue=squeue)
    assert Path("scancel.calls").read_text() == "--clusters=far 7\n"
    assert "--clusters=far" in Path("squeue.calls").read_text()


@pytest.mark.parametrize("reason", ["AccountNotAllowed", "MaxMemPerLimit", "QOSMaxCpuPerNode"])
def test_reasons_that_never_pass(launch, reason):
    with pytest.raises(RegestaError, match=f"will not start job 7_1: {reason}"):
        launch(squeue=f"echo '1-3|PENDING|{reason}'")


@pytest.mark.parametrize("reason", ["JobHeldUser", "QOSMaxJobsPerUserLimit", "PartitionNodeLimit"])
def test_reasons_that_pass_are_told_and_awaited(launch, capsys, reason):
    launch(squeue=after(f"1-3|PENDING|{reason}"))
    assert capsys.readouterr().err.count(reason) == 1 and not Path("scancel.calls").exists()


def test_an_array_that_was_queued_despite_a_time_out_is_followed(launch, monkeypatch):
    sbatch = "echo 'Socket timed out on send/recv operation' >&2; exit 1"
    launch(sbatch=sbatch, squeue=after("7"))
    (submitted,) = Path("sbatch.calls").read_text().splitlines()
    name = submitted.partition("--job-name=")[2].split()[0]
    assert f"--name={name}" in Path("squeue.calls").read_text()
    monkeypatch.setenv("REGESTA_FILE_WAIT", "0")
    with pytest.raises(RegestaError, match="sbatch gave no job number"):
        launch(sbatch=sbatch, squeue="")


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [("--mem 8G", "--mem=8G"), ("--mem=9000", "--mem=9000"), ("--mem 500M", "--mem=2G")],
)
def test_the_larger_request_for_memory_counts(flags, wanted):
    words = slurm.sbatch_options(parse(f"{flags} --gpu 1 --mem 2G --gpu 0 log true".split()))
    assert words[-2:] == [wanted, "--gres=gpu:1"]


def test_another_launcher_gets_one_amount_and_a_whole_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("queue.pl").write_text('#!/bin/sh\necho "$@"\n')
    Path("queue.pl").chmod(0o755)
    Path("my.conf").touch()
    words = launcher_words("./queue.pl --mem 8G --config my.conf")
    said = subprocess.check_output([*words, *"--mem 2G JOB=1:2 log x --mem 1".split()], cwd="/")
    assert said.decode() == f"--config {tmp_path}/my.conf --mem 8G JOB=1:2 log x --mem 1\n"


def test_the_lock_is_written_through_its_own_descriptor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("REGESTA_RUN_PROCESS", "1")
    path = tmp_path / "exp/.lock"
    path.parent.mkdir()
    path.write_text("an earlier and longer note\n")

    def as_on_smb(*_, **__):
        raise PermissionError

    with path.open("a") as first, path.open("a") as second, monkeypatch.context() as patch:
        patch.setattr(Path, "open", as_on_smb)
        lock(first.fileno())
        with pytest.raises(RegestaError, match="another run is using"):
            lock(second.fileno())
        fcntl.flock(first, fcntl.LOCK_UN)
    assert path.read_text().split()[1:] == ["1"]
