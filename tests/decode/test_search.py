"""Graphs and decoding against the language model, brute force, OpenFst and Kaldi."""

import itertools
import math
import sys

import numpy as np
import pytest

from helpers import command, licences, sentence
from regesta import RegestaError
from regesta.app.tag import Tagger
from regesta.base.settings import Settings
from regesta.config.language import LanguageConfig
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import Sentence
from regesta.decode.confidence import calibrate, confidence, read_with_evidence
from regesta.decode.decoder import Decoder, Weights
from regesta.decode.reference import KaldiDecoder
from regesta.decode.utterance import JoinedLines
from regesta.graph.compose import Gap, Graph, make_graph
from regesta.graph.lang import make_lang
from regesta.graph.topology import text_topology
from regesta.lm import kinds
from regesta.lm.arpa import write_arpa
from regesta.lm.text import Text
from regesta.lm.tokens import word_token
from regesta.optical import Optical
from sample_models import tiny_graph

SPECIAL = ("<s>", "<eps>", "#0", "#", "</s>", "[x]", "\\", "a@1", "<+a>")
STATES = {" ": [0], "a": [2, 3], "b": [4]}


def brute_force(ngram, scores, weights):
    """The cost of each word string, over every spacing and every division of the frames."""
    costs = {}
    for words in (
        w for n in range(len(scores) + 1) for w in itertools.product(("a", "b", "ab"), repeat=n)
    ):
        for gaps in itertools.product(("", " "), repeat=len(words) + 1):
            states = [
                s
                for gap, word in zip(gaps, (*words, ""), strict=True)
                for c in gap + word
                for s in STATES[c]
            ]
            for cuts in (
                itertools.combinations(range(1, len(scores)), len(states) - 1) if states else ()
            ):
                columns = np.repeat(states, np.diff([0, *cuts, len(scores)]))
                cost = (
                    ngram.cost(words)
                    + sum(0.3 if gap else 0.9 for gap in gaps)
                    + weights.insertion_penalty * len(words)
                )
                cost -= weights.optical_scale * scores[np.arange(len(scores)), columns].sum()
                costs[words] = min(costs.get(words, math.inf), cost)
    return costs


@pytest.mark.parametrize("seed", range(4))
def test_decoders_and_lattices_equal_brute_force(seed):
    ngram, graph = tiny_graph()
    scores = -np.random.default_rng(seed).exponential(3, (5, 5)).astype("f")
    weights, other = Weights(1.5, 0.4), Weights(4.0, -1.0)
    costs = brute_force(ngram, scores, weights)
    best = min(costs, key=costs.get)
    for kind in (Decoder, KaldiDecoder):
        decoder = kind(graph, 100, 10000)
        path, cost = decoder.best_path(scores, weights)
        assert tuple(word.text for word in decoder.words(path.tolist())) == best
        assert cost == pytest.approx(costs[best], abs=0.02)

    decoder = Decoder(graph, 100, 10000)
    lattice = decoder.decode_with_lattice(scores, weights, 60)[1]
    rescored = decoder.words(lattice.best(4.0, decoder.penalties(other)).tolist())
    wanted = brute_force(ngram, scores, other)
    assert tuple(word.text for word in rescored) == min(wanted, key=wanted.get)
    _, rivals = lattice.rivals(1.5, decoder.penalties(weights), np.arange(len(graph.words)) > 2, 20)
    assert len(rivals) > 2
    for extra, labels in rivals:
        words = tuple(word.text for word in decoder.words([(label, 0) for label in labels]))
        assert extra >= costs[words] - costs[best] - 0.02


def read_text(graph, alphabet, words, weights=None):
    units = alphabet.encode(words)
    scores = np.where(np.eye(len(alphabet))[units] > 0, 0, -1e4).astype("f")
    decoder = Decoder(graph, 60, 100000)
    path, cost = decoder.best_path(scores, weights or Weights(1))
    return decoder.words(path.tolist()), cost


def text_graph(kind, records, **values):
    model = kinds.build(kind, Text(records, LanguageConfig().with_values(**values)))
    alphabet = Alphabet.from_text([w for r in records for w in r.words] + ["xyzQ"], "none", 1)
    lang = make_lang(model)
    return model, lang, alphabet, make_graph(lang, text_topology(alphabet), Gap((), 0, 0, math.inf))


def test_a_path_costs_what_the_language_model_says_and_special_words_stay_words():
    records = [*licences(4), Sentence("r", "p", SPECIAL, ("-",) * len(SPECIAL))]
    model, _, alphabet, graph = text_graph("word", records)
    for words in (records[0].words, records[1].words[::-1], records[-1].words):
        found, cost = read_text(graph, alphabet, words)
        assert tuple(word.text for word in found) == words
        assert cost == pytest.approx(model.ngram.cost(list(map(word_token, words))), abs=0.05)


def test_a_class_path_costs_the_bigram_and_the_unigram():
    records = [
        sentence("de Pere/name Mas/surname"),
        sentence("de Pau/name Pere/surname"),
        sentence("de Pere/name"),
    ]
    model, _, alphabet, graph = text_graph("cb", records, share_words="false")
    found, cost = read_text(graph, alphabet, ["de", "Pere", "Pere"])
    assert [word.label for word in found] == ["-", "name", "surname"]
    assert cost == pytest.approx(
        model.ngram.cost(["de", "[name]", "[surname]"]) - math.log(2 / 3 * 1 / 2), abs=0.01
    )


def test_openfst_opens_the_files_and_its_composition_agrees(tmp_path):
    openfst = pytest.importorskip("pywrapfst")
    records = licences(4)
    _, lang, alphabet, graph = text_graph(
        "mggi", records, anchors="ab", vocab="spell", spell_order=2
    )
    lang.write(tmp_path)
    graph.write(tmp_path / "graph")
    fsts = {
        name: openfst.Fst.read(str(tmp_path / f"{name}.fst"))
        for name in ("L", "L_disambig", "G", "graph/HCLG")
    }
    assert all(fst.verify() for fst in fsts.values())
    words = [*records[0].words[:6], "Perexa", *records[0].words[7:]]
    line = openfst.VectorFst()
    line.set_start(line.add_state())
    for phone in (phone for word in words for phone in (*word, "<gap>")):
        label = lang.phones.index(phone if phone != "#" else "\\#")
        line.add_arc(line.num_states() - 1, openfst.Arc(label, label, 0, line.add_state()))
    line.set_final(line.num_states() - 1)
    paths = openfst.compose(openfst.compose(line, fsts["L"].arcsort()), fsts["G"])
    wanted = float(openfst.shortestdistance(paths, reverse=True)[paths.start()])
    assert read_text(graph, alphabet, words)[1] == pytest.approx(wanted, abs=0.1)


def test_kaldis_arpa_reader_accepts_our_file(tmp_path):
    write_arpa(tmp_path / "lm.arpa", tiny_graph()[0])
    converted = command(sys.executable, "-m", "kaldilm", tmp_path / "lm.arpa").stdout
    costs = [float(row[4]) for row in map(str.split, converted.splitlines()) if len(row) == 5]
    for _, _, _, cost in tiny_graph()[0].automaton().arcs:
        assert min(abs(cost - other) for other in costs) < 1e-3


def test_further_spellings_and_listed_words_are_read(tmp_path):
    (tmp_path / "spellings").write_text("Barcelona Bara\n")
    (tmp_path / "list").write_text("surname,count\nPere,3\nMarc,1\n")
    records = [sentence("de Pere/name Mas/surname de Barcelona/place")]
    lists = f"surname={tmp_path / 'list'}"
    _, _, alphabet, graph = text_graph(
        "cb", records, spellings=tmp_path / "spellings", word_lists=lists
    )
    found, _ = read_text(graph, alphabet, ["de", "Pere", "Marc", "de", "Bara"])
    assert [(w.text, w.label) for w in found[2:]] == [
        ("Marc", "surname"),
        ("de", "-"),
        ("Barcelona", "place"),
    ]


def test_unknown_words_are_spelled_in_their_class():
    tagger, unseen = Tagger(licences(25), "auto", Settings()), licences(5, seed=1)
    pairs = [
        pair
        for r in unseen
        for pair in zip(r.labels, tagger(r.words), strict=True)
        if pair[0] != "-"
    ]
    assert sum(a == b for a, b in pairs) > 0.95 * len(pairs)
    assert (
        tagger(
            ["Dit", "dia", "rebere", "de", "Pere", "Žižkø", "pages", "de", "Vich", "ab", "Anna"]
        )[5]
        == "husband.surname"
    )


def test_a_close_rival_lowers_the_odds_and_becomes_an_alternative():
    _, _, alphabet, graph = text_graph("word", [sentence("Mas de"), sentence("Mar de")])
    scores = np.where(np.eye(len(alphabet))[alphabet.encode(["Mas", "de"])] > 0, 0, -50).astype("f")
    scores[3, alphabet.unit("r")] = -1
    joined = JoinedLines(Optical(text_topology(alphabet), None), [scores], False)
    words, evidence = read_with_evidence(Decoder(graph, 30, 1000), joined, Weights(1))
    assert words[0].alternatives == [("Mar", "-", pytest.approx(1 / (1 + math.e), abs=0.01))]
    assert evidence[0, 1] == pytest.approx(1, abs=0.02) and evidence[1, 1] > 9


def test_calibration_recovers_known_coefficients():
    random, truth = np.random.default_rng(0), np.array([-1, 0.4, -1.5, 0.7, 0, 1, 0, -0.5, 0.2])
    evidence = np.column_stack([np.ones(20000), random.normal(size=(20000, 8))])
    assert calibrate(evidence, random.random(20000) < confidence(evidence, truth)) == pytest.approx(
        truth, abs=0.08
    )


def test_a_truncated_or_foreign_graph_is_refused(tmp_path):
    graph = tiny_graph()[1]
    with pytest.raises(RegestaError, match="another optical model"):
        Decoder(graph, 10, 100).decode(np.zeros((4, 2), "f"), Weights(1))
    with pytest.raises(RegestaError, match="the limit is"):
        Decoder(graph, 10, 100).decode(np.zeros((60001, 5), "f"), Weights(1))
    graph.write(tmp_path)
    (tmp_path / "HCLG.fst").write_bytes((tmp_path / "HCLG.fst").read_bytes()[:-5])
    with pytest.raises(RegestaError, match=r"HCLG\.fst: truncated"):
        Graph.read(tmp_path)
