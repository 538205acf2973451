"""run.sh and `regesta train` give the same commands to the same steps.

A stand-in for the steps notes each command, and writes only the figures that later choices read.
"""

import json
import sys
import threading
from pathlib import Path

import pytest

from helpers import command
from regesta.app.init import init
from regesta.pipeline.engine import Engine
from regesta.pipeline.recipe import resolve
from regesta.pipeline.run_stages import Run

STAND_IN = """
import itertools, json, pathlib, sys, zlib

def note(step, words):
    with open("noted", "a") as noted:
        print(json.dumps([step, *words]), file=noted)
    for joins, line in itertools.groupby(words, "--and".__eq__):
        out = pathlib.Path(list(line)[-1])
        error = zlib.crc32(bytes(out)) % 97
        for maker, name, text in (
            ("make_folds", "numbers.txt", "0\\n1\\n2\\n"),
            ("train_nnet", "learning.txt", f"step loss validation_cer\\n9 1.0 {error}\\n"),
            ("tune", "weights.json", json.dumps(WEIGHTS | {"validation_wer": error})),
        ):
            if step == maker and not joins:
                for fold in range(3 if step == "make_folds" else 0):
                    (out / f"fold{fold}").mkdir(parents=True, exist_ok=True)
                out.mkdir(parents=True, exist_ok=True)
                (out / name).write_text(text)

WEIGHTS = {"format": "weights", "version": 1}
if __name__ == "__main__":
    note(sys.argv[1], sys.argv[2:])
"""
TRAIN = ["--config", "conf/train.conf"]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("callers") / "recipe"
    init(folder, "custom")
    (folder / "stand_in.py").write_text(STAND_IN)
    script = f'#!/bin/sh\nexec "{sys.executable}" -S "{folder}/stand_in.py" "$@"\n'
    (folder / "utils/run_step.sh").write_text(script)
    return folder


@pytest.mark.parametrize(
    ("flags", "last"),
    [
        (TRAIN, "pack_model"),
        ([*TRAIN, "--unlabelled", "/", "--nj", "4", "--lms", "word auto"], "pack_model"),
        ([*TRAIN, "--layout", "projection", "--augment", "jitter+kanungo"], "pack_model"),
        ([*TRAIN, "--refit", "false", "--folds", "2 0", "--stop-stage", "8"], "score_scans"),
        (["--vocab", "closed", "--lms", "cb none", "--level", "line"], "pack_model"),
        (["--optical", "blstm", "--stop-stage", "5"], "train_nnet"),
        (["--augment", "best", "--folds", "0 1", "--stop-stage", "7"], "decode"),
    ],
)
def test_both_give_the_same_commands(copy, tmp_path, monkeypatch, flags, last):
    flags = ["--corpus", str(tmp_path), "--nj", "1", *flags]
    command(copy / "run.sh", "--work", tmp_path / "shell", *flags)

    stand_in = {"__name__": "stand_in"}
    exec(STAND_IN, stand_in)

    def step(_engine, name, lines, _settings):
        stand_in["note"](name, [word for line in lines for word in ("--and", *line)][1:])
        yield from ()

    (tmp_path / "python").mkdir()
    monkeypatch.chdir(tmp_path / "python")
    monkeypatch.setattr(Engine, "step", step)
    Run(resolve(copy, flags), threading.Event()).all_stages()

    shell, python = (
        [json.loads(row) for row in Path(tmp_path, name, "noted").read_text().splitlines()]
        for name in ("shell", "python")
    )
    assert shell[0][0] == "import_corpus" and shell[-1][0] == last
    if "4" in flags:  # the two lanes note theirs in any order
        assert sum("--nj" in words for words in shell) == 5
        shell, python = sorted(shell), sorted(python)
    assert shell == python
