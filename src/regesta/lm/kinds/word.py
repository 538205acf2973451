"""A word n-gram, estimated here or read from the user's ARPA file."""

from regesta.lm.arpa import read_arpa
from regesta.lm.ngram import Ngram
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import END, RARE, START, UNKNOWN, word_token


def _adopt(foreign: Ngram, text: Text) -> Ngram:
    """Escape its words; `<unk>` becomes a spelled word or is dropped."""

    def token(word: str) -> str:
        if word in (UNKNOWN, RARE):
            return RARE
        return word if word in (START, END) or word.startswith("\\") else word_token(word)

    model = Ngram(
        {
            tuple(map(token, context)): {
                token(word): p
                for word, p in following.items()
                if text.spells or token(word) != RARE
            }
            for context, following in foreign.probabilities.items()
        },
        {tuple(map(token, context)): weight for context, weight in foreign.backoffs.items()},
    )
    unigrams = model.probabilities[()]
    rarest = min(p for word, p in unigrams.items() if word != START and p > 1e-50)
    for extra in [t for record in text.extra for t in text.tokens(record)] + [RARE] * text.spells:
        unigrams.setdefault(extra, rarest)
    return model


def build(text: Text) -> TokenModel:
    text = text.without_labels()
    path = text.settings.arpa
    if path is None:
        return text.plain_model()
    ngram = _adopt(read_arpa(path), text)
    return TokenModel(ngram.automaton(), text, ngram)
