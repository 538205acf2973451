"""The ESPOSALLES recipe on whole pages, which are generated."""

import json

import pytest

from helpers import ROOT, recipe
from sample_register import BRIEFLY


@pytest.mark.slow
def test_licences_are_found_on_bare_scans_and_scored(tmp_path):
    conf = ROOT / "egs/esposalles/s5/conf/pages.conf"
    small = ["--generated-pages", "7", "--generated-records", "3", "--hand-noise", "0.3"]
    recipe("esposalles", tmp_path, "--config", conf, *small, *BRIEFLY, "--stop-stage", "8")
    (scores,) = tmp_path.glob("exp/*/fold0/*/scans/scores.json")
    figures = json.loads(scores.read_text())
    assert figures["pages"] and figures["entry_f1"] > 60
    assert 0 < figures["iehhr_complete"] <= figures["iehhr_basic"] <= 100
