"""The installer's choices and messages, with a scripted Python in place of pip and its index."""

import os
import shutil

import pytest

from helpers import ROOT, command

PYTHON = """#!/bin/sh
case "$*" in
  *"-m pip"*) echo "$*" >>"$CALLS"
    if echo "$*" | grep -qE -- "$REFUSED"; then
      echo "ERROR: No matching distribution found for kaldifst"; exit 1
    fi ;;
  *"exit(not u.find_spec"*) exit 1 ;;
  *platform*) echo "Python 3.15.0 on macOS-14" ;;
  *getsitepackages*) dirname "$CALLS" ;;
  *find_spec*) echo /their/packages ;;
esac
"""


@pytest.fixture
def install(tmp_path):
    """Returns what the installer said, and pip's command lines."""
    (tmp_path / "tools/venv/bin").mkdir(parents=True)
    for name in ("tools/install.sh", "tools/constraints.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path / name)
    for name in ("python", "pip"):
        (tmp_path / "tools/venv/bin" / name).write_text(PYTHON)
        (tmp_path / "tools/venv/bin" / name).chmod(0o755)

    def run(*extras, refused="nothing", ok=True, **variables):
        own = {"CALLS": str(tmp_path / "calls"), "PYTHON": str(tmp_path / "tools/venv/bin/python")}
        environment = {"PATH": os.environ["PATH"], "REFUSED": refused} | own | variables
        said = command(tmp_path / "tools/install.sh", *extras, ok=ok, env=environment).stderr
        return said, (tmp_path / "calls").read_text()

    return run


def test_other_versions_serve_where_the_pinned_ones_have_no_wheels(install):
    said, calls = install(refused="--constraint")
    assert "trying others" in said and len(calls.splitlines()) == 2


def test_a_package_without_a_build_is_named(install):
    said, _ = install(refused="editable", ok=False)
    assert "error: kaldifst has no build for Python 3.15.0 on macOS-14" in said


def test_the_cpu_build_is_preferred(install):
    said, calls = install("neural")
    assert calls.count("torch==") == calls.count("+cpu") == 1 and "CUDA" not in said


def test_cuda_is_announced(install):
    assert "gigabytes of CUDA" in install("neural", refused=r"\+cpu")[0]


def test_a_user_who_chose_the_cpu_never_gets_cuda(install):
    said, calls = install("neural", refused=r"\+cpu", ok=False, REGESTA_TORCH="cpu")
    assert "set REGESTA_TORCH_INDEX" in said and calls.count("torch==") == 1


def test_pytorch_from_the_users_index(install):
    assert "--index-url /wheels torch==" in install("neural", REGESTA_TORCH_INDEX="/wheels")[1]


def test_pytorch_that_is_installed_already(install, tmp_path):
    assert "torch==" not in install("neural", REGESTA_TORCH="installed")[1]
    assert (tmp_path / "torch.pth").read_text() == "/their/packages\n"


@pytest.mark.parametrize("script", ["tools/install.sh", "utils/python.sh"])
def test_an_old_bash_is_named(tmp_path, script):
    (tmp_path / "s").write_text((ROOT / script).read_text().replace("BASH_VERSINFO", "pretended"))
    said = command("bash", "-c", "pretended=(3 2); source s", cwd=tmp_path, ok=False).stderr
    assert "bash 4.4 or later" in said
