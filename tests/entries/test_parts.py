"""The parts of finding entries, each against a known answer or brute force."""

import itertools
import shutil
import sys

import numpy as np
import pytest
from rapidfuzz import fuzz

from helpers import ROOT, command
from local.generators.ruled import Hands
from regesta.base.errors import RegestaError
from regesta.entries.correcting import Example, fit_corrections
from regesta.entries.formulas import Memory, likenesses, votes
from regesta.entries.sheet import FINE, peaks
from regesta.layout.straighten import Straightening, segments
from regesta.nnet.structure import Structure
from regesta.score.layout import right_entries


@pytest.mark.parametrize("seed", range(5))
def test_a_curled_page_is_straightened_despite_stray_lines(seed):
    random = np.random.default_rng(seed)
    slope, curl = random.uniform(-1, 1, 2) * (0.05, 1.0)

    def bent(xs, level):
        return np.column_stack([xs, level + slope * xs + curl * (level / 20 - 1) * np.exp(-xs / 8)])

    curves = [bent(np.linspace(0, 30, 11), level) for level in range(0, 41, 2)]
    strays = random.uniform(0, 30, (8, 1, 2)) + np.array([(0, 0), (3, 1)])
    knots = np.linspace(0, 30, 7), np.linspace(-2, 42, 4)
    found = Straightening.fit(np.vstack([segments(curves), strays]), *knots)
    for level in (5, 21, 33):
        assert np.ptp(found.level(bent(np.linspace(0, 30, 40), level))) < 0.2
    xs, ys = np.array([3.0, 17.5]), np.array([1.0, 9.0, 30.0])
    grid = found.level(np.array([(x, y) for y in ys for x in xs])).reshape(3, 2)
    assert np.allclose(found.levels(xs, ys), grid)


def test_peaks_are_high_and_stand_apart():
    chances = np.zeros(30 * FINE)
    for place, height in ((5, 0.9), (5.6, 0.7), (12, 0.2), (20, 0.6)):
        chances += height * np.exp(-(((np.arange(len(chances)) + 0.5) / FINE - place) ** 2) / 0.05)
    assert peaks(chances, 0.3, 1) == pytest.approx([5, 20], abs=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_right_entries_are_those_of_the_definition(seed):
    random = np.random.default_rng(seed)
    true = [int(n) or None for n in np.sort(random.integers(4, size=14))]
    found = [entry if random.random() < 0.85 else int(random.integers(3)) or None for entry in true]
    widths = random.integers(1, 9, 14)

    def is_right(entry, record):
        ours, theirs = np.equal(true, entry), np.equal(found, record)
        return (ours & theirs).any() and widths @ (ours & theirs) >= 0.8 * (
            widths @ (ours | theirs)
        )

    expected = sum(itertools.starmap(is_right, itertools.product(range(1, 4), repeat=2)))
    assert right_entries(true, found, widths.tolist()) == expected


def test_a_row_that_reads_like_known_starts_gets_their_votes():
    texts = ["hedendenvijfden", "verscheenvoormij", "hedendenzesden", "waarvanakte"]
    phrases = [(text, text, text) for text in texts]
    memory = Memory([("hedendentienden",) * 3], [[1, 0, 0]], ["another page"])
    alike = likenesses(phrases, memory)
    assert alike[0, 1, 4] == pytest.approx(fuzz.ratio(texts[1], "hedendentienden") / 100)
    assert not alike[0].diagonal().any()
    parts = np.array([[0, 0, 0], [0, 0, 0], [1, 0, 0], [0, 0, 0], *memory.parts], np.float32)
    assert votes(alike, parts)[0, 0] > 0.95 > votes(alike, parts)[3, 0]
    assert memory.without("another page") == Memory()


def test_a_correction_is_kept_only_if_it_helps_on_rows_that_it_has_not_seen():
    random = np.random.default_rng(0)
    starts, noise = random.random(120) < 0.25, random.normal(size=(120, 30))
    right = np.column_stack([np.where(starts, 30.0, -30.0), np.ones(120), noise])
    assert fit_corrections([Example(right, starts * 1.0)]) == ()
    misled = np.column_stack([np.full(120, -3.0), np.ones(120), noise, 4 * starts - 2.0])
    weights = fit_corrections([Example(misled, starts * 1.0)])
    assert np.array_equal(misled @ weights > 0, starts)


def test_damaged_networks_are_named(tmp_path):
    np.savez(tmp_path / "structure.npz", version=1)
    with pytest.raises(RegestaError, match=r"structure\.npz: not the networks"):
        Structure.load(tmp_path / "structure.npz")


@pytest.mark.slow
def test_the_networks_train_from_generated_books(tmp_path):
    hands = Hands.of(None)
    for name, families in (("written", hands.written), ("printed", hands.printed)):
        (tmp_path / name).mkdir()
        shutil.copy(families[0][0], tmp_path / name)
    sizes = ("--marker-steps", 2, "--books", 2, "--sequence-steps", 3)
    command(
        sys.executable, "-m", "local.structure", tmp_path, "--fonts", tmp_path, *sizes, cwd=ROOT
    )
    weights = Structure.load(tmp_path / "structure.npz").parameters()
    assert all(own.isfinite().all() for own in weights)
