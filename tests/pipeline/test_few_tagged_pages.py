"""What keeps a model of a few tagged pages from leaning on those alone."""

import numpy as np

from regesta.config.language import LanguageConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import Sentence
from regesta.decode.decoder import Word
from regesta.lm import kinds
from regesta.lm.classes import build_classes
from regesta.lm.text import Text
from regesta.pipeline.calibration import Trial, search_trust
from regesta.pipeline.prior_words import prior_words, with_prior_words

WORDS = "le mariage de Zéphyrin Xaintrailles demeurant dans cette commune avec son épouse".split()
LABELS = ("-", "-", "-", "prénom", "nom", *["-"] * 7)
RECORDS = [Sentence(f"r{n}", f"p{n}", tuple(WORDS), LABELS, breaks=(12,)) for n in range(4)]


def test_classes_get_the_languages_names_but_no_list_of_surnames():
    config = LanguageConfig(lm="cb", vocab="spell", init_model=START_FOLDER)
    model = with_prior_words(kinds.build("cb", Text(RECORDS, config)), prior_words(RECORDS, config))
    parts = build_classes(model.text, tuple).parts
    assert "Pierre" in {word for _, _, word, _ in parts["list:prénom"].arcs}
    assert "list:nom" not in parts and "list:-" in parts
    plain = build_classes(Text(RECORDS, config), tuple).parts
    assert len(parts["spelled:nom"].arcs) > 10 * len(plain["spelled:nom"].arcs)
    assert not prior_words(RECORDS, LanguageConfig(lm="cb", vocab="spell"))


def test_the_search_is_believed_only_if_its_labels_were_right_however_it_read():
    def trust(labels):
        words = [Word(word[::-1], label) for word, label in zip(WORDS, labels, strict=True)]
        return search_trust([Trial(RECORDS[0], words, np.zeros(0))])

    assert trust(LABELS) > 0.5 and trust([label.replace("prénom", "-") for label in LABELS]) == 0
