import math

import numpy as np
import pytest

from regesta.base.settings import Settings
from regesta.config.search import TuningConfig
from regesta.corpus.datadir import Sentence
from regesta.decode.decoder import Word
from regesta.decode.tune import tune

WORDS = 100


class PrunedLattice:
    """Words are lost away from the best scale, and away from the scale that made the lattice."""

    def __init__(self, best, searched):
        self.wanted, self.lost = best, round(10 * abs(math.log(searched / best)))

    def best(self, scale, penalties):
        return np.arange(WORDS - self.lost - round(30 * abs(math.log(scale / self.wanted))))


class PruningDecoder:
    letters = np.zeros(1, bool)

    def __init__(self, best):
        self.best = best

    def decode_with_lattice(self, scores, weights, width):
        return [], PrunedLattice(self.best, weights.optical_scale)

    def penalties(self, weights):
        return None

    def words(self, path):
        return [Word("a", "-", 0, 0) for _ in path]


@pytest.mark.parametrize("best", [0.05, 0.063, 0.1, 0.16])
def test_validation_errors_are_not_those_of_a_search_at_another_scale(best):
    decoder, line = PruningDecoder(best), Sentence("line", "page", ("a",) * WORDS, ("-",) * WORDS)
    config = Settings().get(TuningConfig)
    weights, errors = tune(lambda _: decoder, [line], lambda _: None, 0.1, config, 1)
    assert weights.optical_scale == pytest.approx(best) and errors == 0
