"""Installing outside the checkout, the public surface, and the direction of imports."""

import ast
import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import regesta
from helpers import ROOT, TINY, command

# A module may import from its own layer and from the rows above it.
LAYERS = [
    "config",
    "base",
    "corpus launch",
    "page",
    "image people",
    "features layout",
    "hmm lm table",
    "entries graph legacy score",
    "optical",
    "decode export",
    "nnet store",
    "importing packed review",
    "app",
    "pipeline warm_up",
    "training",
    "project",
    "cli __init__",
    "__main__",
]


def test_imports_point_one_way():
    rank = {name: number for number, row in enumerate(LAYERS) for name in row.split()}
    wrong, source = set(), ROOT / "src/regesta"
    for path in source.rglob("*.py"):
        layer = path.relative_to(source).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            names = (
                [node.module]
                if isinstance(node, ast.ImportFrom)
                else [a.name for a in node.names]
                if isinstance(node, ast.Import)
                else []
            )
            for top, used, *_ in (f"{name}.".split(".") for name in names):
                upward = top == "regesta" and used != layer and rank[used] >= rank[layer]
                if upward or top in ("local", "bench") or (top == "torch" and layer != "nnet"):
                    wrong.add((layer, used or top))
    assert not wrong


def test_the_public_names():
    assert all(getattr(regesta, name).__name__ == name for name in regesta.__all__)
    assert set(regesta.__all__) >= {
        "Hit",
        "RegestaError",
        "Transcription",
        "Validation",
        "search",
        "tag",
        "transcribe",
        "validate",
    }


@pytest.mark.slow
def test_the_wheel_and_a_git_url_install_the_same_runnable_recipe(tiny_run, tmp_path):
    listed = subprocess.run(
        ["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT, capture_output=True, text=True
    )
    if listed.returncode:
        pytest.skip("not a git checkout")
    source, venv, folder = tmp_path / "source", tmp_path / "venv", tmp_path / "mes actes d'été"
    for name in filter(lambda name: os.path.lexists(ROOT / name), listed.stdout.splitlines()):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name, follow_symlinks=False)
    for words in (
        "init",
        "add .",
        "-c user.name=test -c user.email=test@example.invalid commit -m test",
    ):
        command("git", *words.split(), cwd=source)
    command(sys.executable, "-m", "build", "--outdir", tmp_path, source)
    wheel = next(tmp_path.glob("*.whl"))
    clean = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("REGESTA", "PYTHON"))
    }
    command(sys.executable, "-m", "venv", "--without-pip", venv)
    pip = (sys.executable, "-m", "pip", "--python", venv / "bin/python", "install", "--no-compile")
    command(*pip, "-c", ROOT / "tools/constraints.txt", f"git+{source.as_uri()}", env=clean)
    package = next(venv.glob("lib/*/site-packages"))
    with zipfile.ZipFile(wheel) as packed:
        names = [name for name in packed.namelist() if ".dist-info/" not in name]
        assert all((package / name).read_bytes() == packed.read(name) for name in names)
    command(*pip, "--force-reinstall", "--no-deps", wheel, env=clean)
    command(venv / "bin/regesta", "init", folder / "1", env=clean, cwd=tmp_path)
    command(folder / "1/run.sh", *TINY, "--stop-stage", 8, env=clean, cwd=tmp_path)
    assert (folder / "1/exp/results.csv").read_text() == (tiny_run / "exp/results.csv").read_text()
    command(venv / "bin/regesta", "init", folder / "lyon", "--recipe", "lyon", env=clean)
    assert "the Lyon index" in command(folder / "lyon/run.sh", ok=False, env=clean).stderr
    flags = (*TINY, "--optical", "blstm", "--stop-stage", 5)
    assert (
        "a network needs PyTorch"
        in command(folder / "1/run.sh", *flags, ok=False, env=clean).stderr
    )


def test_path_sh_finds_the_command_and_leaves_the_users_python_alone(tmp_path):
    (tmp_path / "mine.py").write_text("print('imported')")
    script = 'source "$1" && regesta --version && python -m mine'
    shown = command("bash", "-c", script, "-", ROOT / "egs/custom/s5/path.sh", cwd=tmp_path).stdout
    assert shown.split()[::2] == ["regesta", "imported"]


@pytest.mark.parametrize("kernels", ["training", "search"])
def test_the_installers_warm_up_runs(kernels):
    """The installer passes over its failure, so nothing else would show one."""
    command(sys.executable, "-m", "regesta.warm_up", kernels)
