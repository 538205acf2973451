"""The starting model's generated lines say what their images show."""

import random
import shutil
from itertools import islice

import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein

from local.generators.ruled import Hands
from local.start import lines
from local.start.prepare_corpora import modern_spelling
from local.start.spliced_lines import Runs, cut_lines, spliced
from regesta.config.values import START_FOLDER
from regesta.decode.lines import greedy_words
from regesta.nnet.model import Recogniser


@pytest.fixture(scope="module")
def model():
    return Recogniser.load(START_FOLDER / "final.npz")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    fonts, hands = tmp_path_factory.mktemp("fonts"), Hands.of(None)
    for name, families in (("written", hands.written), ("printed", hands.printed)):
        (fonts / name).mkdir()
        shutil.copy(families[0][0], fonts / name)
    return [(image, text) for _, text, image in islice(lines.in_fonts(fonts, 60, 48, 0), 60)]


def scores_of(model, images):
    return model.scores_of([(1 - image.astype(np.float32) / 255).T for image in images])


def error_rate(model, pairs):
    images, texts = zip(*pairs, strict=True)
    read = (greedy_words(scores, model.alphabet, ()) for scores in scores_of(model, images))
    found = (" ".join(word.text for word in words) for words in read)
    return sum(map(Levenshtein.distance, found, texts)) / sum(map(len, texts))


def test_lines_in_fonts_and_lines_spliced_from_them_read_as_their_text(model, written):
    assert error_rate(model, written) < 0.15
    runs, rng = Runs(cut_lines(written, model)), random.Random(0)
    made = [spliced(text, [runs], rng) for text in ("marie aster", "de la rosa", "den andre") * 4]
    assert error_rate(model, [(image, text) for text, image in made]) < 0.2
    assert spliced("aב", [runs], rng) is None


def test_abbreviated_text_is_brought_to_todays_letters():
    assert modern_spelling("nr̃a ꝑrͣ señor ẽ Mʳ Jhnen Jhesus") == "nra pra señor e Mr Ihnen Jhesus"
    assert modern_spelling("eiꝰ ꝯtra") == ""
