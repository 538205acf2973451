"""No language model: any word may follow any, and all spellings are alike."""

from dataclasses import replace

from regesta.lm.ngram import Automaton
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import RARE


def build(text: Text) -> TokenModel:
    settings = replace(text.settings, vocab="spell", spell_order=0, word_lists=())
    loop = Automaton([(0, 0, RARE, 0.0)], {0: 0.0})
    return TokenModel(loop, replace(text.without_labels(), settings=settings, extra=()))
