import itertools

import numpy as np
import pytest

from regesta.decode.ctc import log_chance, unit_frames

BLANK = 2


def collapsed(path):
    return [unit for unit, _ in itertools.groupby(path) if unit != BLANK]


@pytest.mark.parametrize("units", [[], [0], [0, 0], [0, 1], [1, 0, 1], [1, 1, 1, 1]])
def test_the_chance_and_the_best_path_are_those_of_all_paths(units):
    posteriors = np.log(np.random.default_rng(len(units)).dirichlet(np.ones(3), 6))
    paths = [p for p in itertools.product(range(3), repeat=6) if collapsed(p) == units]
    scores = [posteriors[np.arange(6), path].sum() for path in paths]
    assert log_chance(posteriors, units) == pytest.approx(np.logaddexp.reduce(scores))
    if not paths:
        assert unit_frames(posteriors, units) is None
        return
    runs = itertools.groupby(enumerate(paths[np.argmax(scores)]), lambda item: item[1])
    middles = [np.mean([frame for frame, _ in run]) for unit, run in runs if unit != BLANK]
    assert unit_frames(posteriors, units).tolist() == middles
