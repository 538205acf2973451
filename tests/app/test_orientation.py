"""Which way up the starting model takes a scan to lie."""

from pathlib import Path

import cv2
import numpy as np
import pytest

from regesta.app.page_reader import PageReader
from regesta.app.sources import Source
from regesta.packed import find_model

pytest.importorskip("torch")

TEXT = (
    "Le premier jour de mars est comparu",
    "devant nous Jean Morel, laboureur,",
    "lequel nous a presente un enfant",
    "du sexe masculin, ne de lui et de",
    "Marie Petit, son epouse, en presence",
    "des temoins qui ont signe avec nous",
)


def written(lines=TEXT):
    pixels = np.full((480, 760), 230, np.uint8)
    for row, text in enumerate(lines, 1):
        cv2.putText(pixels, text, (40, 55 * row), cv2.FONT_HERSHEY_COMPLEX, 1, 30, 2, cv2.LINE_AA)
    return pixels


def showing_through():
    return (230 - 0.2 * (230 - cv2.GaussianBlur(written()[:, ::-1], (0, 0), 1))).astype(np.uint8)


@pytest.fixture(scope="module")
def reader():
    return PageReader(find_model(Path("start")))


@pytest.fixture
def read(reader, tmp_path):
    def read(pixels, turn=None):
        cv2.imwrite(path := str(tmp_path / "p.png"), pixels)
        return reader.read(Source("scan", [path], ["p"], turn=turn), tmp_path)[0]

    return read


@pytest.mark.parametrize("turn", [1, 2])
def test_a_page_that_lies_wrong_is_read_upright(read, turn):
    transcript = read(np.rot90(written(), -turn))
    assert (transcript.scans[0].turn, transcript.scans[0].size) == (turn, (760, 480))
    assert transcript.lines == read(written(), turn=0).lines != []


def test_an_unknown_script_is_read_as_it_is(read):
    dice = np.random.default_rng(0)
    transcript = read(written("".join(dice.choice(list("жщюфдлцшяб  "), 28)) for _ in TEXT))
    assert transcript.scans[0].turn == 0 and transcript.lines


def test_what_shows_through_is_not_read_unless_a_person_says_so(read):
    blank = read(showing_through())
    assert not blank.lines and "show through" in blank.scans[0].doubt
    assert read(showing_through(), turn=0).lines


def test_a_note_on_a_blank_leaf_is_read(read):
    note = written([*[""] * 7, "Vu par nous"])
    (line,) = read(np.minimum(showing_through(), note)).lines
    assert line.box[1] > 380
