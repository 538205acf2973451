import pytest

from helpers import licences
from regesta.config.language import LanguageConfig
from regesta.lm.arpa import read_arpa, write_arpa
from regesta.lm.mggi import Relabelling
from regesta.lm.ngram import kneser_ney
from regesta.lm.segments import segment_events, share_across_segments, without_segment_contexts
from regesta.lm.text import Text
from regesta.lm.tokens import START


@pytest.mark.parametrize("order", [2, 3])
def test_the_arpa_file_of_auto_gives_the_models_probabilities(tmp_path, order):
    text, relabel = Text(licences(4), LanguageConfig()), Relabelling({"ab": 1}, by_person=True)
    sentences = [relabel(text.tokens(record)) for record in text.records]
    seen = (event for sentence in sentences for event in segment_events(sentence, order))
    model = share_across_segments(kneser_ney(seen, True, ()), sentences)
    write_arpa(tmp_path / "lm.arpa", without_segment_contexts(model))
    written = read_arpa(tmp_path / "lm.arpa")
    tokens = [token for token in model.probabilities[()] if token != START]
    for sentence in (sentences[0], sentences[1][::-1]):  # backwards, nearly all is unseen
        for context, _ in segment_events(sentence, order):
            expected = [model.probability(context, token) for token in tokens]
            found = [written.probability(context[:-1], token) for token in tokens]
            assert found == pytest.approx(expected, rel=1e-4) and sum(found) == pytest.approx(
                1, 1e-4
            )
