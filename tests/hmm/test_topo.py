import re

import numpy as np
import pytest

from regesta.hmm.topo import write_topo
from sample_models import random_model


def test_topo_has_the_models_own_states_and_self_loops(tmp_path):
    model = random_model(np.random.default_rng(0))
    write_topo(model, tmp_path)
    entries = (tmp_path / "topo").read_text().split("<TopologyEntry>")[1:]
    assert [entry.count("<PdfClass>") for entry in entries] == [1, 1, 2, 1]
    loops = re.findall(r"<PdfClass> (\d+) <Transition> \1 (\S+)", "".join(entries))
    assert [float(chance) for _, chance in loops] == pytest.approx(model.stay, abs=1e-6)
    assert "<ForPhones> 3 " in entries[2] and "a 3" in (tmp_path / "units.txt").read_text()
