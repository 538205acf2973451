from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import torch

from regesta.base.errors import RegestaError
from regesta.config.values import START_FOLDER
from regesta.corpus.alphabet import Alphabet
from regesta.nnet import devices, learner
from regesta.nnet.learner import Checkpoint, Course, Learner
from regesta.nnet.model import Recogniser
from regesta.nnet.muon import orthogonalised
from regesta.nnet.rare_letters import RareLetters
from regesta.nnet.stream import Run, balanced, batches, units_of


@pytest.mark.parametrize("shape", [(12, 40), (40, 12)])
def test_newton_schulz_comes_near_the_singular_vectors(shape):
    matrix = torch.randn(shape, generator=torch.Generator().manual_seed(0))
    left, _, right = torch.linalg.svd(matrix, full_matrices=False)
    inner = left.T @ orthogonalised(matrix, torch.float32) @ right.T
    assert (inner - inner.diag().diag()).abs().max() < 1e-3
    assert 0.6 < inner.diag().min() < inner.diag().max() < 1.25


def learned(checkpoint, stop=None):
    torch.manual_seed(0)
    layers = torch.nn.Linear(4, 8), torch.nn.Dropout(0.1), torch.nn.Linear(8, 1)
    pupil, asked = Learner(torch.nn.Sequential(*layers), layers[2:], Course(60, 0.1, 0, 1)), []

    def loss_at(step, random):
        if step == stop:
            raise KeyboardInterrupt
        asked.append(step)
        x = torch.from_numpy(random.normal(size=(16, 4))).float()
        return (pupil.network(x)[:, 0].float() - x.sum(dim=1)).square().mean()

    pupil.learn(loss_at, checkpoint)
    return pupil, asked


def test_training_goes_on_from_any_step_to_the_same_weights(tmp_path, monkeypatch):
    whole, _ = learned(Checkpoint(tmp_path / "whole.npz", "a"))
    assert np.mean(whole.losses[-10:]) < 0.2 * whole.losses[0]
    monkeypatch.setattr(learner, "_SAVE_SECONDS", -1)
    with pytest.raises(KeyboardInterrupt):
        learned(Checkpoint(tmp_path / "part.npz", "a"), stop=23)
    resumed, asked = learned(Checkpoint(tmp_path / "part.npz", "a"))
    assert asked[0] == 23
    assert all(map(torch.equal, whole.averaged.parameters(), resumed.averaged.parameters()))


def test_spliced_lines_keep_each_word_with_its_columns():
    """Unit u of line n stands in the columns from 100 u."""
    lines = [Run(Path(str(n)), 200, 500, (2, 0, 3, 0, 4), (300, 400)) for n in range(20)]
    drawn = islice(batches(lines, np.ones(20), 1200, np.random.default_rng(0)), 30)
    samples = [sample for _, batch in drawn for sample in batch]
    assert any(len({run.path for run in sample}) > 1 for sample in samples)
    assert all(units_of(sample) == [2, 0, 3, 0, 4] for sample in samples)
    assert all(run.left == 100 * run.units[0] for sample in samples for run in sample)


def test_balanced_hands_weigh_the_same():
    pages = [f"large-{n}" for n in range(40)] + [f"small-{n}" for n in range(10)]
    weights = Counter()
    for page, chance in zip(pages, balanced(pages, [500] * 50, 1), strict=True):
        weights[page[:5]] += chance
    assert weights["large"] == pytest.approx(weights["small"])


def test_a_wider_alphabet_changes_nothing_that_the_model_knew():
    start = Recogniser.load(START_FOLDER / "final.npz")
    assert set("ñßåłBZ0") <= set(start.alphabet.units)
    alphabet = Alphabet.from_text(["a^r§"], "caret", 1).including(start.alphabet)
    frames = torch.rand(1, 40, 48)
    before, after = start.network(frames)[0], start.for_alphabet(alphabet, 0).eval()(frames)[0]
    kept = [*map(alphabet.unit, start.alphabet.units), -1]
    assert torch.allclose(before, after[..., kept], atol=1e-4)
    assert torch.allclose(
        after[..., alphabet.unit("^r")] + 1, after[..., alphabet.unit("r")], atol=1e-4
    )


@pytest.mark.skipif(torch.cuda.is_available(), reason="needs a machine whose GPU does not work")
def test_a_gpu_that_is_called_available_but_fails_is_not_used(monkeypatch, capsys):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    assert devices.choose_device.__wrapped__("auto").type == "cpu"
    assert "the GPU does not work" in capsys.readouterr().out
    with pytest.raises(RegestaError, match="device is cuda, but the GPU does not work"):
        devices.choose_device.__wrapped__("cuda")


def test_a_letter_that_the_pages_lack_comes_back_from_training_as_it_was():
    start = Recogniser.load(START_FOLDER / "final.npz")
    alphabet, network = start.alphabet, start.for_alphabet(start.alphabet, 0)
    rare = RareLetters(network, alphabet, alphabet, [alphabet.encode(["Anna"] * 10)])
    units = list(map(alphabet.unit, "AWñ"))

    def change(name):
        now, before = (n.state_dict()[f"output.{name}"][units] for n in (network, start.network))
        return (now - before).reshape(3, -1).mean(dim=1).tolist()

    assert change("bias") == pytest.approx([0, -6, -6])
    with torch.no_grad():
        for weights in network.output.parameters():
            weights -= 1
    rare.restore(network, 3)
    assert change("weight") == pytest.approx([-1, 0, 0], abs=1e-5)
    assert change("bias") == pytest.approx([-1, 3, 0], abs=1e-5)
