"""lm_words=tokens, through a real graph, with scores that say exactly what is written."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regesta.config.language import LanguageConfig
from regesta.config.search import GapConfig
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import Sentence
from regesta.corpus.tokens import split_word, tokenised
from regesta.decode.confidence import read_with_evidence
from regesta.decode.decoder import Decoder, Weights
from regesta.decode.utterance import JoinedLines
from regesta.graph.compose import make_graph
from regesta.graph.lang import make_lang
from regesta.lm import kinds
from regesta.lm.text import Text
from regesta.nnet.model import Recogniser
from regesta.optical import Optical, word_gap

ALPHABET = Alphabet.from_text(["abcdefghijklmnopqrstuvwxyzVJBYZN°12.,'()-¬ñ"], "none", 1)
TOPOLOGY = Recogniser(None, ALPHABET).topology("crnn")
RECORDS = ["de Vilafranca, (dit l'oncle) N°12.", "Jean-Baptiste de Vilafranca", "l'oncle de Jean"]


def sentence(*lines, labels=None):
    words = " ".join(lines).split()
    breaks = tuple(len(line.split()) for line in lines)
    return Sentence("r", "p", tuple(words), tuple(labels or "-" * len(words)), breaks=breaks)


def scores(text):
    """Each unit for a frame, then a blank."""
    blank = len(ALPHABET)
    path = [column for unit in ALPHABET.encode(text.split())[1:-1] for column in (unit, blank)]
    posteriors = np.full((len(path), blank + 1), -25.0, np.float32)
    posteriors[np.arange(len(path)), path] = 0
    return np.hstack([posteriors, posteriors[:, :-1]])


def decoder_of(vocab, letters=()):
    records = tokenised([replace(sentence(text), key=text) for text in RECORDS])
    model = kinds.build("word", Text(records, LanguageConfig(vocab=vocab), letters=letters))
    graph = make_graph(make_lang(model), TOPOLOGY, word_gap(TOPOLOGY, GapConfig()))
    return Decoder(graph, 60, 5000)


def read(lines, vocab="open", letters=()):
    joined = JoinedLines(Optical(TOPOLOGY, None), list(map(scores, lines)), True)
    tokens = decoder_of(vocab, letters).decode(joined.scores, Weights(1.0))
    return [token.text for token in tokens], joined.by_line(
        joined.written(tokens), [100] * len(lines)
    )


@given(st.text("ab1°'’.,-()&; ^é", min_size=1, max_size=12))
def test_tokens_lose_nothing(text):
    assert all("".join(split_word(word)) == word for word in text.split())


def test_signs_and_elisions_stand_alone_but_amounts_and_marks_do_not():
    words = ["l'oncle,", "(qu'il)", "N°12.", "2.20", "S^t", ".....", "aujourd'hui", "&amp;De"]
    assert [" ".join(split_word(word)) for word in words] == [
        *("l' oncle ,", "( qu' il )", "N° 12 .", "2.20", "S^t", ".....", "aujourd'hui", "&amp; De")
    ]


def test_a_name_keeps_its_hyphen_and_not_its_comma():
    (split,) = tokenised([sentence("Jean-Baptiste, de", labels=["name", "-"])])
    assert split.labels == ("name", "name", "name", "-", "-")


def test_broken_words_are_whole_in_the_training_text():
    texts = [("de Vila¬", "franca"), ("de Vila", "franca"), ("Vilafranca",), ("Jean-", "Baptiste")]
    assert [s.words for s in tokenised([sentence(*lines) for lines in texts])] == [
        *(("de", "Vilafranca"),) * 2,
        ("Vilafranca",),
        ("Jean", "-", "Baptiste"),
    ]


@pytest.mark.parametrize(
    "line", ["(de l'oncle), N°12.", "Jean-Baptiste , de Jean - Baptiste", "l' oncle ( dit )"]
)
def test_signs_come_out_as_written(line):
    assert " ".join(word.text for word in read([line])[1][0]) == line


@pytest.mark.parametrize("sign", ["¬", "-", ""])
def test_a_broken_word_is_one_to_the_graph_and_two_on_the_page(sign):
    tokens, (first, second) = read([f"de Vila{sign}", "franca, dit"])
    assert tokens == ["de", "Vilafranca", ",", "dit"]
    assert [(w.text, w.broken) for w in first] == [("de", False), (f"Vila{sign}", True)]
    assert [w.text for w in second] == ["franca,", "dit"]


def test_the_speller_has_the_letters_that_only_the_optics_know():
    assert read(["de Zuñiga"], "spell", ALPHABET.units[2:])[0] == ["de", "Zuñiga"]
    assert read(["de Zuñiga"], "spell")[0] != ["de", "Zuñiga"]


@pytest.mark.parametrize(
    ("written", "rival", "offered"),
    [
        ("de (Vilafranca), dit", "de (Vilafranco), dit", "(Vilafranco),"),
        ("de Jeandit, de", "de Jean dit, de", "Jean dit,"),
        ("de l'oncle. Jean", "de l'oncle, Jean", "l'oncle,"),
    ],
)
def test_alternatives_are_whole_words_that_the_image_allows(written, rival, offered):
    own, other = scores(written), scores(rival)
    if len(own) < len(other):  # a frame where the rival has its space
        at = 2 * len("de Jean")
        own = np.insert(own, at, own[[at - 1, at - 1]], axis=0)
    joined = JoinedLines(Optical(TOPOLOGY, None), [np.maximum(own, other - 1)], True)
    words, _ = read_with_evidence(decoder_of("spell", ALPHABET.units[2:]), joined, Weights(20.0))
    assert " ".join(word.text for word in words) == written
    assert [{text for text, _, _ in word.alternatives} for word in words] == [
        set(),
        {offered},
        set(),
    ]
