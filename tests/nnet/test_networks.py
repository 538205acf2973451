import json

import numpy as np
import pytest

from helpers import ROOT, SMALL_MODEL, pooled, read_csv, recipe, regesta, sentence
from regesta.base.settings import Settings
from regesta.config.features import FeatureConfig
from regesta.config.language import LanguageConfig
from regesta.config.network import NetworkConfig
from regesta.config.search import GapConfig
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import DataDir
from regesta.decode.decoder import Decoder, Weights
from regesta.decode.lines import greedy_words
from regesta.graph.compose import make_graph
from regesta.graph.lang import make_lang
from regesta.lm import kinds
from regesta.lm.text import Text
from regesta.optical import Optical, word_gap

torch = pytest.importorskip("torch")

from regesta.nnet.devices import use_threads  # noqa: E402
from regesta.nnet.model import Recogniser  # noqa: E402
from regesta.nnet.network import Network, Shape  # noqa: E402
from regesta.nnet.train import Trainer  # noqa: E402

use_threads(1)
ALPHABET = Alphabet(["<space>", "<unk>", "a", "l"], "none")
SMALL = {"conv_channels": "8 16 24 32", "crnn_cells": 48, "crnn_layers": 1, "batch_size": 2}


class Echo(Network):
    """Takes its input as logits."""

    def forward(self, frames):
        return frames.transpose(0, 1), None


@pytest.mark.parametrize(
    ("frames", "text"), [("_aall_ l", "al l"), ("al_l_ _aa", "all a"), ("a_lll", "al")]
)
def test_graphs_and_greedy_reading_follow_ctcs_rule_for_double_letters(frames, text):
    model = Recogniser(Echo(Shape(5, [], [], [], 1, False, 1, 1), 4), ALPHABET)
    optical = Optical(model.topology("blstm"), model.scores)
    scores = optical.join(
        [model.scores(12 * np.eye(5, dtype="f")[[" ?al_".index(c) for c in frames]])]
    )[0]
    language = kinds.build(
        "word",
        Text([sentence(word) for word in ("all", "all", "all", "al", "a", "l")], LanguageConfig()),
    )
    graph = make_graph(
        make_lang(language), optical.topology, word_gap(optical.topology, GapConfig())
    )
    for words in (
        Decoder(graph, 30, 1000).decode(scores, Weights(1)),
        greedy_words(scores, ALPHABET, ()),
    ):
        assert " ".join(word.text for word in words) == text


def test_the_papers_topology():
    settings = Settings().with_file(ROOT / "egs/spa_sentences/s5/conf/paper.conf")
    network = Network(Shape.from_config(settings.get(NetworkConfig), 96), 10)
    assert network(torch.zeros(1, 64, 96))[0].shape == (8, 1, 11)
    assert [(layer.input_size, layer.hidden_size) for layer in network.recurrent] == [
        (960, 256)
    ] + [(512, 256)] * 4


def test_a_checkpoint_resumes_exactly(tiny_run, tmp_path, capsys):
    data = DataDir.read(tiny_run / "data/prhlt_none/fold0/train")
    data = data.subset(data.keys[:4])
    settings = Settings().with_values(optical="crnn", features="pixels", epochs=3, **SMALL)
    configs = settings.get(NetworkConfig), settings.get(FeatureConfig)
    whole = Trainer(data, data, None, *configs)
    whole.train(tmp_path / "whole.npz", "key")

    class Interrupted(Trainer):
        def _epoch(self, epoch):
            if epoch == 2:
                raise KeyboardInterrupt
            return super()._epoch(epoch)

    with pytest.raises(KeyboardInterrupt):
        Interrupted(data, data, None, *configs).train(tmp_path / "parts.npz", "key")
    Trainer(data, data, None, *configs).train(tmp_path / "parts.npz", "key")
    assert "continuing after epoch 2" in capsys.readouterr().out
    assert (tmp_path / "parts.npz").read_bytes() == (tmp_path / "whole.npz").read_bytes()


def test_fine_tuning_keeps_the_shared_letters():
    model = Recogniser(Network(Shape(5, [], [], [], 1, False, 3, 1), 4), ALPHABET)
    tuned = model.for_alphabet(
        Alphabet(["<space>", "<unk>", "b", "c", "l"], "none"), 0
    ).output.weight
    assert torch.equal(tuned[[0, 4, 5]], model.network.output.weight[[0, 3, 4]])


def test_spa_sentences_trains_packs_transcribes_and_fine_tunes(tmp_path):
    flags = [f"--{name}={value}" for name, value in SMALL.items()] + SMALL_MODEL
    flags += [
        "--generated-pages",
        20,
        "--hand-noise",
        0.2,
        "--folds",
        4,
        "--distortion",
        0,
        "--lms",
        "none word",
    ]
    recipe("spa_sentences", tmp_path / "a", *flags, "--epochs", 12, "--learning-rate", 0.006)
    assert (
        float(pooled(tmp_path / "a")["none"]["cer"]) < 25
        and float(pooled(tmp_path / "a")["word"]["wer"]) < 35
    )
    parts = {
        row.split()[1]: row.split()[2]
        for row in (tmp_path / "a/data/folds/folds.txt").read_text().splitlines()[-3:]
    }
    assert (parts["test"], parts["valid"]) == ("v004_0", "v000_0")
    assert (tmp_path / "a/exp/crnn_pixels_none/fold4/model/learning.png").exists()

    model = tmp_path / "a/exp/model"
    regesta(
        "transcribe",
        model,
        tmp_path / "a/data/lines/images/v004_0-0001.png",
        "--out",
        tmp_path / "out",
    )
    assert len(read_csv(tmp_path / "out/lines.csv")[0]["text"].split()) > 3
    tuning = (
        "--accents",
        "tied",
        "--init-model",
        model,
        "--epochs",
        2,
        "--start-from-alignments",
        "false",
        "--stop-stage",
        8,
    )
    recipe("spa_sentences", tmp_path / "b", *flags, *tuning, "--learning-rate", 0.001)
    units = json.loads((tmp_path / "b/exp/crnn_pixels_none/fold4/model/optical.json").read_text())[
        "units"
    ]
    assert {"ñ", "é"} <= set(units)  # é is kept, though the tied transcripts lack it
    assert float(pooled(tmp_path / "b")["none"]["cer"]) < 30


def test_the_papers_blstm_runs_through_a_class_graph(tmp_path):
    sizes = (
        "--generated-pages",
        3,
        "--generated-records",
        1,
        "--fold-count",
        1,
        "--epochs",
        3,
        "--stop-stage",
        8,
    )
    recipe(
        "esposalles",
        tmp_path,
        "--config",
        "conf/paper_blstm.conf",
        "--features",
        "iam",
        "--lms",
        "cb",
        *sizes,
    )
    losses = np.loadtxt(tmp_path / "exp/blstm_iam_none/fold0/model/learning.txt", skiprows=1)[:, 1]
    assert losses[-1] < losses[0] and pooled(tmp_path)["cb"]["optical"] == "blstm"
