from collections import Counter
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import numpy as np
import pytest
import torch
from rapidfuzz import fuzz

from local.generators.pens import FontPen
from local.generators.ruled import Hands
from regesta.base.errors import RegestaError
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import DataDir
from regesta.corpus.model import Line
from regesta.decode.lines import greedy_words
from regesta.image.band import cut_bands
from regesta.image.files import write_image
from regesta.nnet import devices, learner
from regesta.nnet.capitals import Capitals
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.fit import fit_recogniser
from regesta.nnet.learner import Course, Learner
from regesta.nnet.model import Recogniser
from regesta.nnet.muon import orthogonalised
from regesta.nnet.network import Network, Shape
from regesta.nnet.rare_letters import RareLetters
from regesta.nnet.stream import Run, balanced, batches, shared_out, units_of
from regesta.nnet.together import log_posteriors
from regesta.nnet.word_cuts import with_cuts
from regesta.packed import Manifest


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
    model = Recogniser(network, alphabet)
    rare.restore(model, 3)
    assert change("weight") == pytest.approx([-1, 0, 0], abs=1e-5)
    assert change("bias") == pytest.approx([-1, 3, 0], abs=1e-5)
    network = model.for_alphabet(alphabet, 0)
    assert change("bias") == pytest.approx([-1, 0, 0], abs=1e-5)  # a bonus is not given twice


def test_grafted_words_read_with_their_new_capital(tmp_path):
    """The starting model is the judge of where the words were cut and what was put before them."""
    start, random = Recogniser.load(START_FOLDER / "final.npz"), np.random.default_rng(0)
    alphabet, text = start.alphabet, "Martin Charles de Bernard"
    writing = FontPen(Hands.of(None).written[0], 20, True, random).write(text, np.inf)
    scan = (230 - 200 * writing.ink).astype(np.uint8)
    write_image(tmp_path / "line.png", (image := cut_bands(scan, [Line("")], (1, 1), 48)[0].image))
    units = tuple(alphabet.encode(text.split())[1:-1])
    (line,) = with_cuts([Run(tmp_path / "line.png", 0, image.shape[1], units)], start)
    capitals, right, initials = Capitals(alphabet, 48, 1), [], set()
    for _ in range(20):
        sample = capitals.grafted([line], random)
        ink = 1 - np.hstack([piece.image for piece in sample]).astype(np.float32) / 255
        read = [word.text for word in greedy_words(start.scores(ink.T), alphabet, ())]
        wanted = ["".join(alphabet.units[unit] for unit in piece.units) for piece in sample]
        assert [word[1:] for word in wanted] == ["artin", "harles", "e", "ernard"]
        assert wanted[2] == "de" and ink.shape[1] == sum(piece.width for piece in sample)
        right += [fuzz.partial_ratio(word, " ".join(read)) for word in wanted if word != "de"]
        initials |= {word[0] for word in wanted}
    assert len(initials) > 20 and np.mean(right) > 85


@pytest.mark.parametrize(
    "shape",
    [
        Shape(20, [3, 4, 5], [1, 2, 3], [1, 2, 1], 2, True, 6, 2),
        Shape(16, [3, 4], [2, 2], [2, 3], 1, False, 5, 1),
        Shape(9, [], [], [], 1, False, 4, 2),
    ],
)
def test_lines_read_together_score_as_pytorch_scores_each_alone(shape):
    torch.manual_seed(0)
    network, random = Network(shape, 7), np.random.default_rng(0)
    network(torch.rand(3, 12 * shape.stride, shape.inputs) + 1)  # moves the batch statistics
    network.eval().mean.fill_(0.3)
    lengths = [1, 127, 128, 2500, *random.integers(1, 90, 40)]
    lines = [random.random((n * shape.stride, shape.inputs), np.float32) for n in lengths]
    for line, found in zip(lines, log_posteriors(network, lines), strict=True):
        alone = network(torch.from_numpy(line)[None])[0][:, 0].log_softmax(dim=1)
        assert np.allclose(found, alone.detach(), atol=1e-5)


def test_pages_get_their_stated_shares_of_the_writing():
    pages, lengths = ["a1", "a2", "ab", "b1", "c1", "c2"], np.array([5, 9, 2, 40, 3, 7.0])
    chances = shared_out(np.linspace(0.2, 1, 6), pages, lengths, "^a => 0.5\nb => 0.2\nz => 0")
    seen = chances * lengths / (chances @ lengths)
    assert [seen[:3].sum(), seen[3], seen[4:].sum()] == pytest.approx([0.5, 0.2, 0.3])
    with pytest.raises(RegestaError, match="1 at most together"):
        shared_out(np.ones(6), pages, lengths, "^a => 0.7\nb => 0.7")


def test_a_course_with_too_many_steps_ends_by_the_clock(tmp_path, monkeypatch):
    ticks = count()
    monkeypatch.setattr(learner.time, "monotonic", lambda: next(ticks) / 2)
    network = torch.nn.Sequential(torch.nn.Linear(2, 2))
    pupil, rates = Learner(network, [], Course(10**6, 0.1, 0, 1, seconds=20)), []
    monkeypatch.setattr(pupil.optimiser, "step", rates.append)
    pupil.learn(lambda *_: network(torch.ones(2)).sum(), Checkpoint(tmp_path / "saved.npz", ""))
    assert len(rates) == 40 and max(rates) == 0.1 and rates[-1] < 0.01


def test_fine_tuned_weights_keep_a_share_of_the_start(tmp_path):
    random, text = np.random.default_rng(0), "martin de bernard"
    writing = FontPen(Hands.of(None).written[0], 20, True, random).write(text, np.inf)
    scan = (230 - 200 * writing.ink).astype(np.uint8)
    write_image(tmp_path / "line.png", cut_bands(scan, [Line("")], (1, 1), 48)[0].image)
    tables = {"text": text, "utt2spk": "page", "images.scp": str(tmp_path / "line.png")}
    data = DataDir({name: {"line": value} for name, value in tables.items()})
    settings = Manifest.read(START_FOLDER).settings

    def weights(share):
        own = {"init_model": START_FOLDER, "fit_steps": 3, "batch_length": 8, "init_share": share}
        config, kept = replace(settings.get(NetworkConfig), **own), tmp_path / f"{share}.npz"
        features = settings.get(FeatureConfig)
        model = fit_recogniser(data, data, config, features, Checkpoint(kept, ""))[0]
        return next(model.network.parameters()).detach()

    start = next(Recogniser.load(START_FOLDER / "final.npz").network.parameters()).detach()
    trained = weights(0)
    assert (trained - start).abs().max() > 1e-4
    assert torch.allclose(weights(0.25), 0.75 * trained + 0.25 * start, atol=1e-6)
