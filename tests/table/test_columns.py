import itertools

import numpy as np
import pytest

from regesta.table.columns import _TABLE_COST, _fit_at_scale


def test_the_fit_of_columns_is_the_best_of_all():
    random = np.random.default_rng(0)
    widths, spreads = np.array([5.0, 4.0]), np.array([2.0, 1.5])
    for _ in range(10):
        edges, gains = random.normal(size=(3, 16)), random.normal(size=(2, 16)).cumsum(axis=1)

        def score(xs, edges=edges, gains=gains):
            inside = sum(gains[k, xs[k + 1]] - gains[k, xs[k]] for k in (0, 1))
            stretch = (((np.diff(xs) - widths) / spreads) ** 2).sum() / 2
            return edges[range(3), xs].sum() + inside - stretch - _TABLE_COST

        allowed = [xs for xs in itertools.combinations(range(16), 3) if all(np.diff(xs) >= (3, 2))]
        best = max(allowed, key=score)
        assert _fit_at_scale(widths, spreads, edges, gains) == (
            pytest.approx(score(best)),
            [list(best)],
        )
