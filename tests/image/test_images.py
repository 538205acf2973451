"""Stage 1, features and degradation."""

import cv2
import kaldiio
import numpy as np
import pytest

from helpers import real_corpus
from local.generators.handwriting import write_line
from regesta import RegestaError
from regesta.config.features import FeatureConfig
from regesta.config.image import LineConfig
from regesta.corpus.folder import read_files
from regesta.corpus.model import Line
from regesta.features import extract, iam
from regesta.features.archive import read_matrix, write_archive
from regesta.image import clean, degrade, measure
from regesta.image.cut import cut_line
from regesta.image.files import read_grey
from regesta.image.normalise import normalise_scan

WORDS = ["dit", "dia", "rebere", "de", "Pere", "Mallol", "mariner", "habitant", "en", "Bara"]


def written(seed=0):
    return write_line(WORDS, 0.5, np.random.default_rng(seed))[0]


def ink_of(grey):
    dark = clean.darkness(grey, clean.paper(grey, len(grey) / 2))
    return clean.stretch(dark, clean.ink_levels(dark.ravel()))


def slant(inks):
    return measure.peak(measure.SLANTS, sum(map(measure.slant_scores, inks)))


def real_inks(corpus):
    if corpus == "saintgall":
        paths = sorted((real_corpus(corpus) / "data/line_images_normalized").glob("*-010-0*.png"))
        return [1 - read_grey(path).astype("f") / 255 for path in paths]
    page = read_files([real_corpus(corpus) / "page/0034.xml"]).pages[0]
    scan = clean.without_rules(read_grey(page.image), 120)  # as stage 1 does first
    strips = [cut_line(scan, line, (1, 1), 0, True) for line in page.lines if len(line.words) > 9]
    return [ink_of(strip.grey) * strip.mask for strip in strips[:8]]


@pytest.mark.parametrize("corpus", ["generated", "saintgall", "bronod"])
def test_known_skew_and_slant_are_recovered(corpus):
    inks = (
        [ink_of(written(seed)) for seed in range(3)] if corpus == "generated" else real_inks(corpus)
    )
    for ink in inks:
        ink = np.pad(ink, ((130, 130), (0, 0)))
        own_skew, middle = np.degrees(measure.skew(ink)), (ink.shape[1] / 2, len(ink) / 2)
        for angle in (-4, -1.3, 2.5):
            turned = cv2.warpAffine(
                ink, cv2.getRotationMatrix2D(middle, -angle, 1), ink.shape[::-1]
            )
            assert np.degrees(measure.skew(turned)) - own_skew == pytest.approx(angle, abs=0.5)
    # Stage 1 measures one slant over a scan's lines, since one line can hold two.
    upright = [measure.shear_columns(ink, slant(inks), 50) for ink in inks]
    for angle in (-20, 12, 35):
        leaning = [measure.shear_columns(ink, -np.radians(angle), 50) for ink in upright]
        assert np.degrees(slant(leaning)) == pytest.approx(angle, abs=3)


def normal(scan, line=None, **values):
    return normalise_scan(scan, [line or Line("")], None, LineConfig().with_values(**values))[
        0
    ].image


def likeness(a, b):
    """The best correlation of two normalised lines, over small shifts."""
    b = cv2.resize(b, a.shape[::-1])
    a, b = (cv2.GaussianBlur(x, (0, 0), 2.5) for x in (a, b))
    return cv2.matchTemplate(a, b[:, 8:-8], cv2.TM_CCOEFF_NORMED).max()


def test_resolution_pale_ink_and_a_shadow_make_no_difference():
    line = written()
    shadowed = (200 - (200 - line.astype(float)) * 0.35) * np.linspace(1, 0.55, line.shape[1])
    for twin in (cv2.resize(line, None, fx=2.3, fy=2.3), shadowed.astype(np.uint8)):
        assert normal(twin).shape[1] == pytest.approx(normal(line).shape[1], rel=0.1)
        assert likeness(normal(line), normal(twin)) > 0.85
    assert likeness(normal(line), normal(written(1))) < 0.8


def test_a_curved_baseline_is_straightened():
    line = np.pad(written(), ((60, 60), (0, 0)), "edge")
    xs = np.arange(line.shape[1], dtype="f")
    bend = 40 * np.sin(xs / 150)
    curved = cv2.remap(
        line,
        np.tile(xs, (len(line), 1)),
        np.arange(len(line), dtype="f")[:, None] - bend,
        cv2.INTER_LINEAR,
    )
    baseline = list(zip(xs[::20].tolist(), (114 + bend[::20]).tolist(), strict=True))
    strip = cut_line(curved, Line("", baseline=baseline), (1, 1), 80, True)
    top = 114 - int(strip.baseline)
    assert (
        np.abs(
            strip.grey.astype(int) - line[top : top + len(strip.grey), : strip.grey.shape[1]]
        ).mean()
        < 3
    )


@pytest.mark.parametrize("method", ["sauvola", "dog"])
def test_binarisation_finds_strokes_under_uneven_light(method):
    strokes = np.zeros((60, 400), bool)
    strokes[15:45, (np.arange(400) % 20) < 3] = True
    grey = (np.linspace(230, 110, 400) * np.where(strokes, 0.4, 1)).astype(np.uint8)
    found = (clean.sauvola if method == "sauvola" else clean.difference_of_gaussians)(grey, 30)
    assert ((found > 0) != strokes).mean() < 0.03
    assert set(np.unique(normal(written(), binarise=method))) == {0, 255}


@pytest.mark.parametrize("shape", [(60, 5), (1, 1), (3, 900), (90, 400)])
@pytest.mark.parametrize("values", [{}, {"normalise_zones": "false"}, {"binarise": "dog"}])
def test_blank_and_tiny_lines_go_through(shape, values):
    image = normal(np.full(shape, 200, np.uint8), **values)
    assert len(image) == 60 and image.min() == 255
    for name in ("prhlt", "iam", "pixels"):
        frames = extract(image, FeatureConfig().with_values(features=name))
        assert len(frames) and np.isfinite(frames).all()
    for name in degrade.MODELS:
        assert degrade.degrade(image, f"{name}3", np.random.default_rng(0)).shape == image.shape


def test_prhlt_gives_the_level_and_slopes_of_a_plane():
    ink = 0.1 + np.arange(200) * 0.002 + np.arange(60)[:, None] * 0.005
    frames = extract(
        np.rint(255 - 255 * ink).astype(np.uint8), FeatureConfig().with_values(features="prhlt")
    )
    assert frames.shape == (100, 60)
    assert frames[50, [10, 30, 50]] == pytest.approx(
        (0.1 + 100.5 * 0.002 + 31 * 0.005, 0.006, 0.015), abs=0.002
    )


def test_iam_features_worked_by_hand():
    ink = np.zeros((10, 3), "f")
    ink[[2, 3, 7], 1] = ink[1, 0] = ink[5, 2] = 1
    rows = np.array([0.25, 0.35, 0.75])
    assert iam.columns(ink)[1] == pytest.approx(
        [0.3, rows.mean(), (rows**2).mean(), 0.25, 0.75, 0.2, 0.2, 4, 0.5]
    )


def test_archives_are_kaldis_and_a_truncated_one_is_named(tmp_path):
    matrix = np.arange(12, dtype="f").reshape(4, 3)
    places = write_archive(tmp_path / "a b.ark", [("x", matrix), ("y", 2 * matrix)])
    assert (
        dict(kaldiio.load_ark(str(tmp_path / "a b.ark")))["y"] == read_matrix(places["y"])
    ).all()
    (tmp_path / "a b.ark").write_bytes((tmp_path / "a b.ark").read_bytes()[:-4])
    with pytest.raises(RegestaError, match=r"a b\.ark: truncated"):
        read_matrix(places["y"])


@pytest.mark.parametrize("name", list(degrade.MODELS))
def test_degradation_is_seeded_keeps_binary_lines_binary_and_grows_with_its_level(name):
    grey = normal(written(), line_height=120)
    for image in (grey, np.where(grey < 128, 0, 255).astype(np.uint8)):
        copies = [
            degrade.degrade(image, f"{name}{level}", np.random.default_rng(1))
            for level in (1, 3, 3)
        ]
        assert (copies[1] == copies[2]).all() and degrade.is_binary(copies[0]) == degrade.is_binary(
            image
        )
        mild, strong = (np.abs(copy.astype(int) - image).sum() for copy in copies[:2])
        assert mild > 0
        assert mild < strong or name == "geometric"  # whose levels differ in shape as well


def test_pixel_counts_are_the_papers():
    folder = real_corpus("saintgall") / "data/line_images_normalized"
    random = np.random.default_rng(0)
    lines = [read_grey(path) for path in sorted(folder.glob("*.png"))[:468:12]]
    for decay, (low, high) in ((7, (100, 200)), (5.5, (400, 800)), (4.5, (800, 1600))):
        assert (
            low
            < np.mean(
                [
                    len(degrade.flipped_pixels(n, decay, degrade._KANUNGO_OFFSET, random))
                    for n in lines
                ]
            )
            < high
        )
    for level, (low, high) in ((2, (100, 200)), (3, (200, 400))):
        assert (
            low
            < np.mean([(degrade.character(line, level, random) != line).sum() for line in lines])
            < high
        )
