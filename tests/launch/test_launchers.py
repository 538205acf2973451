"""The local launcher, and the Slurm launcher on a one-node cluster of the test's own."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pytest

from helpers import ROOT, TINY, command, recipe
from regesta.base.waiting import appears
from regesta.launch import slurm
from regesta.launch.common import parse

LOCAL, SLURM = ROOT / "utils/run_local.sh", ROOT / "utils/run_slurm.sh"
PATH = f"{os.environ['PATH']}:/usr/sbin"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.fixture(scope="module")
def cluster():
    """The environment that talks to a private Slurm on the loopback address."""
    if not all(
        shutil.which(name, path=PATH) for name in ("slurmctld", "slurmd", "munged", "sbatch")
    ):
        pytest.skip("Slurm is not installed")
    # The daemons listen on the address of the machine's name.
    if not socket.gethostbyname(socket.gethostname()).startswith("127."):
        pytest.skip("this machine's name is not a loopback address")
    with tempfile.TemporaryDirectory() as name:
        folder, user = Path(name), getpass.getuser()
        folder.chmod(0o755)
        (folder / "key").write_bytes(os.urandom(128))
        (folder / "key").chmod(0o600)
        (folder / "slurm.conf").write_text(
            f"""ClusterName=test
            SlurmctldHost=localhost(127.0.0.1)
            SlurmctldPort={free_port()}
            SlurmdPort={free_port()}
            CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
            SlurmUser={user}
            SlurmdUser={user}
            AuthInfo=socket={folder}/munge
            StateSaveLocation={folder}/state
            SlurmdSpoolDir={folder}/spool
            SlurmctldPidFile={folder}/controller.pid
            SlurmdPidFile={folder}/node.pid
            ProctrackType=proctrack/linuxproc
            TaskPlugin=task/none
            SelectType=select/cons_tres
            SelectTypeParameters=CR_Core_Memory
            DefMemPerCPU=100
            SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
            SlurmdParameters=config_overrides
            MailProg=/bin/true
            ReturnToService=2
            NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
            PartitionName=main Nodes=localhost Default=YES MaxTime=60 State=UP
            """
        )
        environment, daemons = os.environ | {"SLURM_CONF": f"{folder}/slurm.conf", "PATH": PATH}, []
        munge = [
            f"--{option}={folder}/{file}"
            for option, file in (
                ("socket", "munge"),
                ("key-file", "key"),
                ("pid-file", "munge.pid"),
                ("seed-file", "seed"),
            )
        ]
        try:
            for words in (
                ["munged", "-F", "-f", *munge],
                ["slurmctld", "-D"],
                ["slurmd", "-D", "-N", "localhost"],
            ):
                with open(folder / f"{words[0]}.log", "w") as log:
                    daemons.append(subprocess.Popen(words, env=environment, stdout=log, stderr=log))
                assert appears(folder / "munge", 30)
            until(
                lambda: (
                    "idle"
                    in subprocess.run(
                        ["sinfo", "-h"], env=environment, capture_output=True, text=True
                    ).stdout
                )
            )
            yield environment
        finally:
            subprocess.run(["scancel", f"--user={user}"], env=environment, capture_output=True)
            for daemon in daemons[::-1]:
                daemon.terminate()
                daemon.wait()


@pytest.mark.parametrize(
    "launcher", [LOCAL, pytest.param(SLURM, marks=pytest.mark.slow)], ids=["local", "slurm"]
)
def test_jobs_get_their_number_a_log_and_their_words_as_text(request, tmp_path, launcher):
    options = {
        "cwd": tmp_path,
        "env": request.getfixturevalue("cluster") if launcher == SLURM else None,
    }
    flags = ("--mem", "100M", "--num-threads", 1, "--gpu", 0, "--max-jobs-run", 2)
    command(
        launcher,
        *flags,
        "JOB=1:3",
        "lo g/x.JOB.log",
        "echo",
        "JOB $HOME; 'é'",
        "|",
        "cat",
        ">",
        "out JOB",
        **options,
    )
    assert (tmp_path / "out 3").read_text() == "3 $HOME; 'é'\n"
    said = command(
        launcher,
        "JOB=1:2",
        "x.JOB.log",
        "bash",
        "-c",
        "echo why; exit $((JOB == 2 ? 7 : 0))",
        ok=False,
        **options,
    ).stderr
    assert (
        "1 of 2 jobs failed" in said and f"status 7; its log is {tmp_path}/x.2.log\n  why" in said
    )
    assert (
        "lack of memory"
        in command(launcher, "x.log", "bash", "-c", "kill -9 $$", ok=False, **options).stderr
    )


def test_options_are_mapped_through_the_conf_file():
    words = slurm.sbatch_options(
        parse(
            [
                "--mem",
                "2G",
                "--gpu",
                "2",
                "--time",
                "1:00",
                "--partition",
                "p",
                "--num-threads",
                "3",
                "log",
                "true",
            ]
        )
    )
    assert words[-5:] == [
        "--mem=2G",
        "--gres=gpu:2",
        "--time=1:00",
        "--partition=p",
        "--cpus-per-task=3",
    ]


@pytest.mark.parametrize(
    ("state", "cause"),
    [("TIMEOUT", "ran out of time"), ("OUT_OF_MEMORY", "ran out of memory"), ("COMPLETED", "")],
)
def test_slurms_verdicts_and_a_slow_file_system(tmp_path, state, cause):
    late = threading.Timer(0.3, (tmp_path / "log.status").write_text, ["0\n"])
    late.start()
    assert slurm._outcome(parse([str(tmp_path / "log"), "true"]), 1, state) == cause
    late.join()


def queue(cluster):
    return command("squeue", "-h", "-o", "%i %T", env=cluster).stdout.split()


@pytest.mark.slow
@pytest.mark.parametrize("how", ["scancel", "interrupt", "time limit"])
def test_a_job_that_is_ended_ends_the_launcher_and_the_reverse(cluster, tmp_path, how):
    words = [SLURM, "--time", "30", "JOB=1:1", "x.JOB.log", "sleep", "300"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    launcher = subprocess.Popen(
        words, cwd=tmp_path, env=cluster, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    )
    until(lambda: "RUNNING" in queue(cluster))
    if how == "interrupt":
        launcher.send_signal(signal.SIGINT)
    elif how == "scancel":
        command("scancel", queue(cluster)[0], env=cluster)
    else:
        command("scontrol", "update", f"JobId={queue(cluster)[0]}", "EndTime=now+2", env=cluster)
    said = launcher.communicate(timeout=150)[1]
    assert (
        launcher.returncode
        and {
            "scancel": "was cancelled",
            "interrupt": "interrupted",
            "time limit": "ran out of time",
        }[how]
        in said
    )
    until(lambda: not queue(cluster))


@pytest.mark.slow
def test_all_jobs_are_cancelled_at_once_whatever_squeue_is_told_to_hide(cluster, tmp_path):
    words = [SLURM, "--max-jobs-run", "1", "JOB=1:5", "x.JOB.log", "sleep", "300"]
    own = cluster | {"SQUEUE_PARTITION": "other", "REGESTA_FILE_WAIT": "600"}
    launcher = subprocess.Popen(words, cwd=tmp_path, env=own, stderr=subprocess.PIPE, text=True)
    until(lambda: "RUNNING" in queue(cluster))
    command("scancel", f"--user={getpass.getuser()}", env=cluster)
    assert launcher.communicate(timeout=150)[1].count("was cancelled") == 5
    until(lambda: not queue(cluster))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "message"),
    [(("--time", "9:00:00"), "Slurm will not start job"), (("--mem", "900G"), "Slurm refused")],
)
def test_a_job_that_can_never_run_does_not_hang(cluster, tmp_path, flags, message):
    assert (
        message
        in command(SLURM, *flags, "x.log", "true", cwd=tmp_path, env=cluster, ok=False).stderr
    )


@pytest.mark.slow
def test_results_are_the_same_with_two_jobs_on_slurm(cluster, tiny_run, tmp_path):
    recipe(
        "esposalles",
        tmp_path,
        *TINY,
        "--nj",
        2,
        "--cmd",
        "slurm --time 10",
        "--stop-stage",
        8,
        env=cluster,
    )
    assert list((tmp_path / "exp/log").glob("train_gmm*.2.log.status"))
    assert (tmp_path / "exp/results.csv").read_text() == (tiny_run / "exp/results.csv").read_text()
