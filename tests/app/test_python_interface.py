"""The examples of docs/python.md."""

import re
import shutil

import numpy as np
import pytest

import regesta
from helpers import ROOT, read_csv

EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)


def run(examples):
    names = {"regesta": regesta}
    for example in examples:
        exec(example, names)
    return names


def test_the_examples_that_read_and_export(ruled, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    others = shutil.ignore_patterns("*.xml", "folio_00[234].*")
    shutil.copytree(ruled, tmp_path / "scans", ignore=others)
    monkeypatch.chdir(tmp_path)
    names = run(example for example in EXAMPLES if "regesta.train" not in example)
    rows = read_csv(tmp_path / "tables/records.csv")
    assert len(rows) > 2 and list(names["table"].columns) == list(rows[0])
    assert [record.text for record in names["folder"].records()] == [row["text"] for row in rows]
    stored = [line.text for line in names["folder"].lines()]
    assert [line.text for line in names["lines"]] == stored
    assert names["returned"].changed_lines == len(stored) and len(names["counts"]) > 2
    with pytest.raises(regesta.RegestaError, match="is no image"):
        names["model"].read(np.zeros(5))


@pytest.mark.slow
def test_the_example_that_trains(ruled, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    shutil.copytree(ruled, tmp_path / "transcribed")
    monkeypatch.chdir(tmp_path)
    names = run(example for example in EXAMPLES if "regesta.train" in example)
    assert names["training"].figures["cer"] < 50
    assert names["model"].path.resolve().is_relative_to(tmp_path.resolve() / "mine")
