"""Locks, and replacing a file that another program has open."""

import os
import subprocess
import sys

import pytest

from regesta.base import files
from regesta.base.locks import Busy, file_lock

HOLDER = """import sys, pathlib
from regesta.base.locks import file_lock
with file_lock(pathlib.Path(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_lock_is_refused_while_its_holder_lives_and_free_once_it_is_killed(tmp_path):
    path, pipes = tmp_path / "log/lock", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLDER, path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(Busy, match="taken"), file_lock(path, busy="taken"):
            pass
        holder.kill()
    with file_lock(path, busy="taken"):
        pass


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_is_open_elsewhere_is_awaited_or_left_whole(
    tmp_path, monkeypatch, refusals, content
):
    path, real, answers = tmp_path / "records.csv", os.replace, iter(range(refusals))
    path.write_text("old")

    def as_on_windows(source, target):
        if next(answers, None) is not None:
            raise PermissionError(13, "Access is denied", str(source))
        real(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    if content == "old":
        with pytest.raises(files.FileInUse, match=r"records\.csv.*open in another program"):
            files.write_text(path, "new")
    else:
        files.write_text(path, "new")
    assert path.read_text() == content and os.listdir(tmp_path) == ["records.csv"]


def test_a_name_of_the_greatest_length_can_be_written(tmp_path):
    files.write_text(tmp_path / ("é" * 127), "x")
    assert (tmp_path / ("é" * 127)).read_text() == "x"
