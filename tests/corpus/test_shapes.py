"""What is cut is the writing, whichever way it runs."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from helpers import page_xml
from regesta import validate
from regesta.config.corpus import ImportConfig
from regesta.config.image import LineConfig
from regesta.corpus.direction import swapped
from regesta.corpus.prepare import to_data
from regesta.image.files import read_grey
from regesta.image.normalise import normalise_scan
from regesta.importing import read_corpus
from sample_files import BASELINE, COORDS, SCAN, TEXT, alto, load, put, region, written_page

PAGE = written_page(size=(400, 200))


def strips(folder, **values):
    page = read_corpus(folder, ImportConfig()).pages[0]
    normals = normalise_scan(read_grey(page.image), page.lines, page.size, LineConfig(**values))
    return [normal.image for normal in normals]


@pytest.mark.parametrize(
    "content",
    [
        alto(
            '<TextLine BASELINE="10 58 390 62" HPOS="10" VPOS="58" WIDTH="380" HEIGHT="4">'
            '<String CONTENT="a"/></TextLine>'
        ),
        page_xml(region('<Coords points="10,59 390,59 390,61 10,61"/>' + BASELINE + TEXT)),
    ],
    ids=["alto", "page"],
)
def test_an_outline_that_only_follows_the_baseline_is_no_mask(tmp_path, content):
    (line,), _ = load(tmp_path, content)
    assert not line.polygon and len(line.baseline) == 2


@pytest.mark.parametrize(
    ("pixels", "size", "cause"),
    [
        (SCAN.T, (400, 200), "was the image turned"),
        (SCAN[:, :300], (400, 200), "was the image cropped"),
        (SCAN[::2, ::2], ("", ""), "2 of its 2 lines lie partly or wholly outside"),
    ],
)
def test_shapes_for_another_image_cost_their_page(tmp_path, pixels, size, cause):
    put(tmp_path, page_xml(region() + region(name="s"), size=size))
    Image.fromarray(pixels).save(tmp_path / "p.png")
    lines, (reason,) = load(tmp_path)
    assert not lines and "p.xml" in reason and cause in reason


@pytest.mark.parametrize(
    ("shape", "said"),
    [
        ('<Coords points="20,5 50,195"/>', "runs up or down"),
        ('<Coords points="20,50 300,52"/>', "too thin"),
        ('<Coords points="380,20 700,70"/>', "mostly outside"),
        ('<Coords points="200,20 600,70"/>', "far beyond"),
        ('<Coords points="20,120 300,170"/>', "no ink"),
        (COORDS + '<Baseline points="390,60 10,60"/>', "from right to left"),
        ('<Baseline points="30,5 30,195"/>', "turned upright"),
    ],
)
def test_no_doubtful_line_goes_unnoticed(tmp_path, shape, said):
    put(tmp_path, page_xml(region() + region(shape + TEXT, name="bad")))
    result = validate(tmp_path)
    assert any("lbad" in row and said in row for row in (*result.found, *result.skipped))


def write_turned(folder, turn):
    """Three lines, each of which holds its number."""

    def points(*pairs):
        width, height = 400, 200
        for _ in range(turn):
            pairs, width, height = [(y, width - x) for x, y in pairs], height, width
        return " ".join(f"{x},{y}" for x, y in pairs)

    def outline(y):
        return points((15, y - 22), (390, y - 22), (390, y + 8), (15, y + 8))

    lines = "".join(
        f'<TextLine><Coords points="{outline(y)}"/>'
        f'<Baseline points="{points((15, y), (390, y))}"/>'
        f"<TextEquiv><Unicode>{y}</Unicode></TextEquiv></TextLine>"
        for y in (74, 40, 108)
    )
    pixels = np.rot90(PAGE, turn)
    put(folder, page_xml(f"<TextRegion>{lines}</TextRegion>", size=pixels.shape[::-1]))
    Image.fromarray(pixels).save(folder / "p.png")
    return folder


@pytest.mark.parametrize("cut", ["baseline", "band"])
@pytest.mark.parametrize("turn", [1, 2, 3])
def test_turned_lines_give_the_strips_of_upright_ones(tmp_path, turn, cut):
    upright, other = (write_turned(tmp_path / str(n), n) for n in (0, turn))
    assert [line.words for line in load(other)[0]] == [["40"], ["74"], ["108"]]
    for first, second in zip(strips(upright, cut=cut), strips(other, cut=cut), strict=True):
        assert np.array_equal(first, second)


def test_right_to_left_lines_are_mirrored_and_their_rows_begin_at_the_right(tmp_path):
    write_turned(tmp_path, 0)
    assert np.array_equal(strips(tmp_path, direction="rtl")[0], strips(tmp_path)[0][:, ::-1])
    cells = "".join(
        region(
            f'<Coords points="{x},20 {x + 99},70"/>{TEXT}'.replace("à Pere ſaſtre", text), name=x
        )
        for x, text in ((10, "בשנת 1907"), (200, "משה"))
    )
    put(tmp_path, page_xml(cells))
    corpus = read_corpus(tmp_path, ImportConfig(records="row"))
    assert list(to_data(corpus)["text"].values()) == ["משה", "בשנת 7091"]
    assert not read_corpus(tmp_path, ImportConfig(direction="ltr")).right_to_left


def test_numbers_and_latin_words_are_met_from_the_right():
    assert swapped("אב 12/3, San José ١٩٠ ג".split()) == "אב 3/21, ésoJ naS ٠٩١ ג".split()


@given(st.lists(st.text("אבab12.,-(", min_size=1, max_size=5), max_size=6))
def test_swapping_twice_changes_nothing(words):
    assert swapped(swapped(words)) == words
