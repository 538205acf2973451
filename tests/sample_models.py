"""A GMM and a graph that are small enough for brute force."""

import numpy as np

from helpers import sentence
from regesta.config.language import LanguageConfig
from regesta.corpus.alphabet import Alphabet
from regesta.features import transform
from regesta.graph.compose import Gap, make_graph
from regesta.graph.lang import make_lang
from regesta.graph.topology import State, Topology
from regesta.hmm.model import Gmm
from regesta.lm import kinds
from regesta.lm.text import Text

RECORDS = [sentence(text) for text in ("a ab", "ab b a", "b", "ab ab")]
ALPHABET = Alphabet(["<space>", "<unk>", "a", "b"], "none")
TOPOLOGY = Topology(
    "gmm", ALPHABET, [[State(0, 0)], [State(1, 1)], [State(2, 2), State(3, 3)], [State(4, 4)]]
)


def tiny_graph():
    model = kinds.build("word", Text(RECORDS, LanguageConfig()))
    return model.ngram, make_graph(make_lang(model), TOPOLOGY, Gap((), 0, 0.3, 0.9))


def random_model(random, gaussians=3, size=2):
    lengths = np.array([1, 1, 2, 1])
    shape = (lengths.sum(), gaussians, size)
    identity = transform.Transform(np.zeros(1, int), np.zeros(size, "f"), np.eye(size, dtype="f"))
    return Gmm(
        *(Alphabet(["<space>", "<unk>", "a", "b"], "none"), identity, lengths),
        *(random.uniform(0.2, 0.8, shape[0]), random.dirichlet([2] * gaussians, shape[0])),
        *(random.normal(size=shape), random.uniform(0.5, 2, shape)),
    )
