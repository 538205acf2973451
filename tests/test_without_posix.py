"""From scans to a workbook, with the wheel, on a Python that lacks what Windows lacks."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from urllib.request import Request, urlopen

import openpyxl
import pytest

from helpers import ROOT, command, read_csv
from sample_register import BRIEFLY


@pytest.fixture
def installed(tmp_path):
    """The `regesta` command of a wheel, which borrows its dependencies, and its environment."""
    venv = tmp_path / "venv"
    command(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    command(sys.executable, "-m", "venv", "--without-pip", venv)
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("REGESTA", "PYTHON"))}
    pip = (sys.executable, "-m", "pip", "--python", venv / "bin/python", "install", "--no-deps")
    command(*pip, "--no-index", "--no-compile", *tmp_path.glob("*.whl"), env=environment)
    packages = next(venv.glob("lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copy(ROOT / "tests/without_posix.py", packages / "sitecustomize.py")
    options = {"env": environment | {"PATH": str(venv / "bin")}, "cwd": tmp_path}
    probe = "import os, regesta, shutil; print(regesta.__file__, shutil.which('bash')); os.fork"
    said = subprocess.run(["python", "-c", probe], capture_output=True, text=True, **options)
    assert said.stdout == f"{packages}/regesta/__init__.py None\n" and "'fork'" in said.stderr
    return options


def correct_in_the_browsers_way(address):
    site, token = address.split("/?")

    def ask(route, **content):
        body = json.dumps(content).encode() if content else None
        request = Request(f"{site}/api/{route}?{token}", body, {"Content-Type": "application/json"})
        with urlopen(request, timeout=120) as answer:
            return json.load(answer)

    for number in (1, 2):
        page = ask(f"pages/{number}")
        last = {"page": number, "revision": page["revision"], "line": len(page["lines"]) - 1}
        retyped = last | {"do": "retype", "text": f"Corrigé{number}", "start": 0, "end": 0}
        ask("edit", changes=[retyped, last | {"do": "check page", "checked": True}])


def test_scans_are_read_corrected_trained_on_and_exported(installed, ruled, tmp_path):
    def regesta(*words):
        return command("regesta", *words, **installed).stdout

    unwanted = shutil.ignore_patterns("*.xml", "folio_00[34].*")
    shutil.copytree(ruled, tmp_path / "mes actes", ignore=unwanted)
    regesta("transcribe", "start", "mes actes", "--out", "tables", "--nj", 1)
    review = ["regesta", "review", "tables", "--port", "0"]
    with subprocess.Popen(review, stdout=subprocess.PIPE, text=True, **installed) as server:
        try:
            correct_in_the_browsers_way(server.stdout.readline().strip())
        finally:
            server.terminate()
    regesta("export", "tables", "--format", "escriptorium", "--out", "for an editor")
    assert "2 pages imported" in regesta("import", "tables", "for an editor")

    assert "held out" in regesta("train", "tables", "--out", "modèle", *BRIEFLY, "--nj", 2)
    assert not [path for path in (tmp_path / "modèle").rglob("*") if path.is_symlink()]
    assert "Corrigé2" in (tmp_path / "modèle/data/lines/text").read_text()
    again = regesta("transcribe", "modèle", "mes actes", "--out", "tables", "--nj", 1)
    assert "2 pages read" in again and "Corrigé1" in regesta("search", "tables", "Corrigé1")
    regesta("export", "tables", "--format", "xlsx", "--out", "register.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "register.xlsx").worksheets[0]
    rows = [" ".join(map(str, row)) for row in sheet.iter_rows(min_row=2, values_only=True)]
    assert len(rows) == len(read_csv(tmp_path / "tables/records.csv"))
    assert "Corrigé2" in rows[-1]
