"""The run's engine and its workers, as stage scripts and jobs meet them."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from helpers import ROOT, command
from regesta import RegestaError
from regesta.app.init import init
from regesta.launch.choose import launcher_words
from regesta.launch.jobs import run_jobs
from regesta.launch.processes import is_alive
from regesta.pipeline import estimate
from regesta.pipeline.linked_tables import link_tables, refresh_copies

SMALL = ("--generated-pages", 3, "--generated-records", 1, "--fold-count", 1)
HEAD = '#!/usr/bin/env bash\nset -euo pipefail\nsource "$REGESTA_RECIPE/utils/experiment.sh"\n'


def add_script(recipe, name, body):
    (recipe / "stages" / name).write_text(HEAD + body)
    (recipe / "stages" / name).chmod(0o755)


def test_steps_share_their_processes_unless_a_script_changes_their_surroundings(tmp_path):
    init(recipe := tmp_path / "recipe", "esposalles")
    note = f"import sys; print(*sys.orig_argv[3:4], file=open('{tmp_path}/started', 'a'))"
    (tmp_path / "sitecustomize.py").write_text(note)
    add_script(
        recipe,
        "1_mine.sh",
        f"""cp {tmp_path}/started shared
        steps/make_folds.sh data/absent data/more 2>complaint || echo $? >status
        (cd data && ../steps/make_folds.sh --fold-count 1 all here)
        MY_VARIABLE=1 steps/make_folds.sh --fold-count 1 data/all data/there
        """,
    )
    (tmp_path / "scratch").mkdir()
    environment = os.environ | {"PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path / "scratch")}
    said = command(recipe / "run.sh", *SMALL, "--nj", 1, "--stop-stage", 1, env=environment).stderr
    assert said.count(": making") == 7 and "absent" not in said
    assert (recipe / "shared").read_text().split() == ["variables", "lock", "serve", "worker"]
    assert (tmp_path / "started").read_text().split()[4:] == ["step", "worker"] * 2
    assert "data/absent" in (recipe / "complaint").read_text()
    assert (recipe / "status").read_text() == "1\n" and (recipe / "data/here/fold0").is_dir()
    assert not os.listdir(tmp_path / "scratch")


def test_a_recipes_own_scripts_run_in_their_order_and_old_links_get_all_of_stage_9(
    tiny_run, tmp_path
):
    """The recipe is as `cp -a egs/custom` made it in release 2, with that release's run.sh."""
    recipe, shared = tmp_path / "recipe", ROOT / "egs/esposalles/s5"
    (recipe / "stages").mkdir(parents=True)
    for name in ("utils", "conf", "path.sh", "cmd.sh", "stages/9_pack.sh"):
        (recipe / name).symlink_to(shared / name)
    add_script(recipe, "9_first.sh", "")
    add_script(recipe, "9_zip.sh", "")
    (recipe / "data").symlink_to(shutil.copytree(tiny_run / "data", tmp_path / "d", symlinks=True))
    shutil.copytree(tiny_run / "exp", recipe / "exp")
    flags = ("--config", tiny_run / "exp/log/settings.json", "--work", recipe, "--stage", 9)
    said = command(recipe / "utils/run_recipe.sh", recipe, *flags).stderr
    ran = [line.split()[-1] for line in said.splitlines() if line.startswith("== stage 9")]
    assert ran == ["first", "tune", "pack", "zip"]


def test_an_output_of_an_earlier_revision_of_its_step_is_made_again(tiny_run, tmp_path):
    step = (ROOT / "steps/make_folds.sh", "--fold-count", 2, tiny_run / "data/all", tmp_path / "f")
    command(*step)
    record = tmp_path / "f/provenance.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"revision": 0}))
    assert "because this release makes it in another way" in command(*step).stderr
    assert "up to date" in command(*step).stderr


JOB = """import os, sys, time
from regesta.launch.processes import end_with_parent
end_with_parent()
open("process", "w").write(f"{os.getpid()}\\n")
time.sleep(float(sys.argv[1]))
sys.exit("the cause")
"""


def test_jobs_from_python_fail_by_name_and_end_with_their_caller(tmp_path):
    def words(seconds):
        return ["JOB=1:1", "log/x.JOB.log", sys.executable, "-c", JOB, str(seconds)]

    def job():
        text = (tmp_path / "process").read_text() if (tmp_path / "process").exists() else ""
        return int(text) if text.endswith("\n") else 0

    def stop_once_it_runs():
        if job():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_jobs(launcher_words("local"), words(300), folder=tmp_path, tick=stop_once_it_runs)
    assert not is_alive(job())
    with pytest.raises(RegestaError, match=rf"its log is {tmp_path}/log/x.1.log\n  the cause"):
        run_jobs(launcher_words("local"), words(0), folder=tmp_path)

    # Only the pipe can end this one: Linux's own way is taken from it.
    deaf = JOB.replace("end_with_parent()", "sys.platform = 'win32'; end_with_parent()")
    (tmp_path / "process").unlink()
    environment = os.environ | {"REGESTA_PARENT_PIPE": "1"}
    options = {"cwd": tmp_path, "env": environment, "stdin": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", deaf, "300"], **options) as process:
        while not job():
            time.sleep(0.01)
        process.stdin.close()
        assert process.wait(30) == 1


def test_where_links_are_refused_copies_follow_a_corrected_transcript(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(1, "A required privilege is not held by the client")

    monkeypatch.setattr(Path, "symlink_to", refuse)
    source, target = tmp_path / "all", tmp_path / "lines"
    source.mkdir()
    (source / "text").write_text("a Pere\n")
    (source / "ink").write_text("a Pere.\n")
    link_tables(source, target)
    assert (target / "text").read_text() == "a Pere\n"
    (source / "text").write_text("a Joan\n")
    (source / "ink").rename(source / "labels")
    refresh_copies(target)
    shown = {path.name: path.read_text() for path in target.glob("[a-z]*")}
    assert shown == {"text": "a Joan\n", "labels": "a Pere.\n"}


def test_the_time_left_is_from_this_runs_speed(tmp_path, monkeypatch):
    """A training goes on at step 200 of 400, at ten steps a second. Only its network is left."""
    guess, log = estimate.Estimate(["train"]), tmp_path / "log"
    for step in ("", "train_finder"):
        guess.note_ended("train", step)
    left = []
    for second, step in ((1000, 200), (1001, 210), (1015, 350)):
        monkeypatch.setattr(time, "monotonic", lambda second=second: second)
        log.write_text(f"step {step}/400: loss 0.5\nstep {step}: validation CER 3.00\n")
        guess.note_running("train", "train_nnet", estimate.share_in_log(log))
        left.append(guess.seconds_left)
    assert left == [None, None, pytest.approx(5)] and 0.875 < guess.share_done < 1
