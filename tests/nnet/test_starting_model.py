"""The starting model says when it cannot read, and keeps quiet when it can."""

from itertools import islice

import numpy as np
import pytest

from bench.starting_model import printed_page
from local.generators.ruled import Hands
from local.start.texts import as_transcribed, lines_to_write
from regesta.app.given_text import given_lines
from regesta.app.legibility import advice
from regesta.app.line_reader import LineReader
from regesta.app.sources import find_sources
from regesta.base.errors import RegestaError
from regesta.config.image import LineConfig
from regesta.config.values import START_FOLDER
from regesta.page.transcript import Scan
from sample_files import CLEAN, put

pytest.importorskip("torch")


def read(reader, pixels, lines):
    placed = reader.place(Scan("page", "", pixels.shape[::-1]), pixels, lines)
    return [word for line in reader.read_lines(lines, 0, placed) for word in line.words]


def test_print_is_read_in_its_language_and_mirror_writing_gets_advice():
    passages = islice(lines_to_write("nl", 5), 30)
    texts = [as_transcribed(" ".join(word.text for word in line)) for line in passages]
    reader, (pixels, lines) = (
        LineReader(START_FOLDER),
        printed_page(texts, Hands.of(None).printed[0]),
    )
    words = read(reader, pixels, lines)
    assert reader.language_of(word.text for word in words) == "nl"
    assert np.isin([word.text for word in words], " ".join(texts).split()).mean() > 0.85
    assert not advice(words)
    for line in lines:
        line.polygon, line.baseline = (
            [(pixels.shape[1] - x, y) for x, y in shape][::-1]
            for shape in (line.polygon, line.baseline)
        )
    words = read(reader, np.ascontiguousarray(pixels[:, ::-1]), lines)
    assert "of the words to be right" in advice(words)
    assert not advice(words[:10])


def test_another_recognisers_lines_come_with_their_images(tmp_path):
    put(tmp_path / "read", CLEAN)
    (source,), _ = find_sources([tmp_path / "read"], tmp_path / "out")
    ((text, image),) = given_lines(source, LineConfig())
    assert text == "à Pere ſaſtre" and image.min() < 100
    (tmp_path / "read/p.xml").unlink()
    (source,), _ = find_sources([tmp_path / "read"], tmp_path / "out")
    with pytest.raises(RegestaError, match=r"p\.png: keep_text needs a PAGE or ALTO"):
        given_lines(source, LineConfig())
