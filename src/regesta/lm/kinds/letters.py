"""No lexicon: every word is spelled, by an n-gram of letters. It suits text in any language."""

from dataclasses import replace

from regesta.lm.ngram import Automaton
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import RARE


def build(text: Text) -> TokenModel:
    settings = replace(text.settings, vocab="spell")
    loop = Automaton([(0, 0, RARE, 0.0)], {0: 0.0})
    return TokenModel(loop, replace(text.without_labels(), settings=settings, lists_words=False))
