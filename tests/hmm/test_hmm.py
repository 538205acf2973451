"""The kernels against brute force and plain NumPy."""

import itertools
from dataclasses import replace

import numba
import numpy as np
import pytest

from regesta.features import projections, transform
from regesta.hmm import gaussians as kernels
from regesta.hmm import mmi, trellis
from regesta.hmm.statistics import Alignment, LineTrellis, gather
from regesta.hmm.update import reestimate, split
from sample_models import random_model

UNITS = np.array([0, 2, 0, 3, 0])


def densities(model, frames):
    """Frames x states x Gaussians, weighted."""
    exponent = -0.5 * (frames[:, None, None] - model.means) ** 2 / model.variances
    return model.priors * (np.exp(exponent) / np.sqrt(2 * np.pi * model.variances)).prod(axis=3)


def all_paths(states, moves, emissions):
    for first, *steps in itertools.product((0, 1), *[(0, 1, 2)] * (len(emissions) - 1)):
        path = np.cumsum([first, *steps])
        if path[-1] < len(states):
            weight = (
                moves[first, trellis.START]
                * moves[path[:-1], steps].prod()
                * moves[path[-1], trellis.END]
            )
            yield path, weight * emissions[np.arange(len(path)), states[path]].prod()


@pytest.mark.parametrize(("gaussians", "size", "count"), [(1, 1, 1), (5, 7, 33), (16, 24, 16)])
def test_scores_are_mixture_densities(gaussians, size, count):
    random = np.random.default_rng(gaussians)
    model = random_model(random, gaussians, size)
    frames = random.normal(size=(count, size)).astype("f")
    assert model.scores(frames) == pytest.approx(
        np.log(densities(model, frames).sum(axis=2)), abs=2e-4
    )


@pytest.mark.parametrize("states", [3, 16, 21, 40])
def test_scores_of_mixtures_of_every_size_over_many_blocks(states):
    random = np.random.default_rng(states)
    model = random_model(random, 20, 3)
    used = np.arange(20) <= np.arange(states)[:, None] % 20
    model = replace(
        model,
        priors=used / used.sum(axis=1, keepdims=True),
        means=random.normal(size=(states, 20, 3)),
        variances=random.uniform(0.5, 2, (states, 20, 3)),
    )
    frames = random.normal(size=(150, 3)).astype("f")
    expected = np.log(densities(model, frames).sum(axis=2))
    assert model.scores(frames) == pytest.approx(expected, abs=2e-4)


def test_scores_with_the_kernel_of_the_other_kind_of_processor(monkeypatch):
    monkeypatch.setattr(kernels, "_PAIRED", not kernels._PAIRED)
    score_all = numba.njit(kernels.score_all.py_func)  # compiled afresh, so it sees the change
    random = np.random.default_rng(0)
    for gaussians, count in itertools.product((1, 5, 11), (1, 17, 48, 129)):
        model = random_model(random, gaussians, 3)
        frames = random.normal(size=(count, 3)).astype("f")
        expected = np.log(densities(model, frames).sum(axis=2))
        assert score_all(frames, model.weights, model.sizes) == pytest.approx(expected, abs=2e-4)


def test_a_chain_is_a_distribution():
    _, moves = random_model(np.random.default_rng(0)).chain(UNITS, 0.7)
    assert moves[:, : trellis.START].sum(axis=1) == pytest.approx(1)
    assert moves[:, trellis.START].sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", range(4))
def test_forward_backward_and_viterbi_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    model, frames = random_model(random), random.normal(size=(7, 2)).astype("f")
    each, (states, moves) = densities(model, frames), model.chain(UNITS, 0.7)
    paths = list(all_paths(states, moves, each.sum(axis=2)))
    total = sum(weight for _, weight in paths)
    occupancy, loops = np.zeros((7, 5)), np.zeros(5)
    for path, weight in paths:
        occupancy[np.arange(7), states[path]] += weight / total
        np.add.at(loops, states[path[1:][np.diff(path) == 0]], weight / total)
    posteriors = occupancy[..., None] * each / each.sum(axis=2, keepdims=True)

    statistics = gather(model, [("line", frames, UNITS)], Alignment(600, 0.7))
    counts, sums, squares = statistics.moments(2)
    assert statistics.likelihood == pytest.approx(np.log(total), abs=1e-3)
    assert statistics.visits == pytest.approx(np.column_stack([occupancy.sum(0), loops]), abs=1e-4)
    assert counts[..., 0] == pytest.approx(posteriors.sum(axis=0), abs=6e-3)
    assert sums == pytest.approx(np.einsum("tsg,td->sgd", posteriors, frames), abs=1e-2)
    assert squares == pytest.approx(np.einsum("tsg,td->sgd", posteriors, frames**2), abs=2e-2)

    best, weight = max(paths, key=lambda item: item[1])
    line = LineTrellis(model, frames, UNITS, Alignment(600, 0.7, viterbi=True))
    assert line.path().tolist() == best.tolist()
    assert line.likelihood == pytest.approx(np.log(weight), abs=1e-3)


def test_a_line_too_short_for_its_text_is_reported():
    model = random_model(np.random.default_rng(0))
    assert gather(model, [("short", np.zeros((2, 2), "f"), UNITS)], Alignment(100, 0.7)).failed == [
        "short"
    ]


def sampled_lines(model, random):
    states = model.chain(UNITS, 0.7)[0]
    for number in range(40):
        path = np.repeat(states, random.integers(2, 9, len(states)))
        yield (
            str(number),
            (3 * model.means[path, 0] + random.normal(size=(len(path), 2))).astype("f"),
            UNITS,
        )


@pytest.mark.parametrize("viterbi", [False, True])
def test_likelihood_rises_with_every_pass_and_with_splitting(viterbi):
    random = np.random.default_rng(1)
    lines = list(sampled_lines(random_model(random), random))
    model = random_model(random, 1)
    history = []
    for _ in range(8):
        statistics = gather(model, lines, Alignment(600, 0.7, viterbi=viterbi))
        history.append(statistics.likelihood)
        model = reestimate(model, statistics, 0.001, 0)
    assert (np.diff(history) > -0.05).all() and history[-1] > history[0] + 100
    model = split(model, statistics.visits[:, 0], 4, 10)
    assert model.sizes.tolist() == [4, 1, 4, 4, 4]  # the unit that no line has is left alone
    for _ in range(10):
        statistics = gather(model, lines, Alignment(600, 0.7, viterbi=viterbi))
        model = reestimate(model, statistics, 0.001, 0)
    assert statistics.likelihood > history[-1]


def loop_matrix(model, bigram):
    matrix = np.diag(model.stay)
    lasts = model.first_states + model.lengths - 1
    for state, stay in enumerate(model.stay):
        if state in lasts:
            matrix[state, model.first_states] += (1 - stay) * bigram[lasts.tolist().index(state)]
        else:
            matrix[state, state + 1] = 1 - stay
    return matrix, lasts


def test_mmi_denominator_equals_brute_force():
    random = np.random.default_rng(2)
    model = random_model(random)
    emissions = random.random((5, 5))
    bigram = mmi.unit_bigram([UNITS], 4)
    matrix, lasts = loop_matrix(model, bigram)
    expected = np.zeros((5, 5))
    for path in map(list, itertools.product(range(5), repeat=5)):
        expected[range(5), path] += (
            matrix[path[:-1], path[1:]].prod() * emissions[range(5), path].prod()
        )
    found = mmi.loop_posteriors(emissions, model.stay, model.first_states, lasts, bigram)
    assert found == pytest.approx(expected / expected.sum(axis=1, keepdims=True))


def test_an_mmi_update_raises_the_posterior_of_the_true_text():
    random = np.random.default_rng(3)
    model, how, bigram = random_model(random, 2), Alignment(600, 0.7), mmi.unit_bigram([UNITS], 4)
    lines = [(key, frames / 3, units) for key, frames, units in sampled_lines(model, random)]

    def objective(model):
        total, matrix = gather(model, lines, how).likelihood, loop_matrix(model, bigram)[0]
        for _, frames, _ in lines:
            first, *rest = densities(model, frames).sum(axis=2)
            for row in rest:
                first = first @ matrix * row
            total -= np.log(first.sum())
        return total

    for _ in range(6):
        model = reestimate(model, gather(model, lines, how), 0.01, 0)
    right, rival = mmi.gather_both(model, lines, how, bigram)
    assert objective(mmi.update(model, right, rival, 0.01)) > objective(model)


def test_lda_finds_the_direction_that_pca_misses():
    random = np.random.default_rng(0)
    labels = random.integers(2, size=4000)
    frames = (random.normal(size=(4000, 2)) * (5, 0.5) + np.outer(labels - 0.5, (0, 2))).astype("f")
    assert np.abs(projections.pca([frames], 1)).argmax() == 0
    direction = projections.lda(projections.Moments.of([(frames, labels)], 2, 2), 1)[:, 0]
    assert abs(direction[1]) > 50 * abs(direction[0])


def test_moments_gathered_in_parts_give_each_class_its_covariance():
    random = np.random.default_rng(0)
    frames, labels = random.normal(2, 1, (300, 3)).astype("f"), random.integers(2, size=300)
    labels[:4] = 2  # too few frames for a covariance
    first, second = (
        projections.Moments.of([(frames[part], labels[part])], 4, 3, by_class=True)
        for part in (slice(100), slice(100, None))
    )
    counts, covariances = projections.class_covariances(first + second)
    assert counts.tolist() == np.bincount(labels)[:2].tolist()
    assert covariances == pytest.approx(np.array([np.cov(frames[labels == n].T) for n in (0, 1)]))


def test_mllt_diagonalises_covariances_that_share_their_axes():
    random = np.random.default_rng(0)
    mixing = np.linalg.qr(random.normal(size=(3, 3)))[0]
    covariances = np.array(
        [mixing @ np.diag(random.uniform(0.2, 5, 3)) @ mixing.T for _ in range(6)]
    )
    rotation = projections.mllt(np.ones(6), covariances, 200)
    for covariance in rotation.T @ covariances @ rotation:
        assert covariance == pytest.approx(np.diag(np.diag(covariance)), abs=0.02)


def test_a_transform_is_splicing_then_an_affine_map():
    random = np.random.default_rng(0)
    frames, offsets = random.normal(size=(9, 4)).astype("f"), np.array([-2, 0, 2])
    mean, matrix = random.normal(size=12).astype("f"), random.normal(size=(12, 3)).astype("f")
    padded = np.pad(frames, ((2, 2), (0, 0)), "edge")
    stacked = np.hstack([padded[:9], padded[2:11], padded[4:]])
    assert transform.Transform(offsets, mean, matrix)(frames) == pytest.approx(
        (stacked - mean) @ matrix, abs=1e-4
    )
    spliced = transform.splice(frames, offsets, mean[:4], matrix[:4, 0].copy())
    assert spliced == pytest.approx((stacked - np.tile(mean[:4], 3)) * np.tile(matrix[:4, 0], 3))


@pytest.mark.parametrize("rows", [0, 12])
def test_a_line_too_long_to_keep_its_scores_gives_the_same_statistics(monkeypatch, rows):
    random = np.random.default_rng(0)
    model, frames = random_model(random), random.normal(size=(70, 2)).astype(np.float32)
    lines, how = [("", frames, UNITS)], Alignment(600, 0.7)
    whole = gather(model, lines, how).sums
    monkeypatch.setattr("regesta.hmm.gaussians._KEPT_ROWS", rows)
    assert whole.any() and np.array_equal(gather(model, lines, how).sums, whole)
