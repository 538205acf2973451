"""A word n-gram, estimated here or read from the user's ARPA file."""

from regesta.lm.arpa import read_arpa
from regesta.lm.ngram import Ngram
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import END, RARE, START, UNKNOWN, word_token


def _without_spaced_words(foreign: Ngram) -> Ngram:
    """Any space parts words in transcripts, so no line can be read as such a word."""

    def is_plain(*words: str) -> bool:
        return all(word.split() == [word] for word in words)

    return Ngram(
        {
            context: kept
            for context, following in foreign.probabilities.items()
            if is_plain(*context) and (kept := {w: p for w, p in following.items() if is_plain(w)})
        },
        {context: weight for context, weight in foreign.backoffs.items() if is_plain(*context)},
    )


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
                if text.has_rare or token(word) != RARE
            }
            for context, following in foreign.probabilities.items()
        },
        {tuple(map(token, context)): weight for context, weight in foreign.backoffs.items()},
    )
    unigrams = model.probabilities[()]
    rarest = min(p for word, p in unigrams.items() if word != START and p > 1e-50)
    for extra in [t for record in text.extra for t in text.tokens(record)] + [RARE] * text.has_rare:
        unigrams.setdefault(extra, rarest)
    return model


def build(text: Text) -> TokenModel:
    text = text.without_labels()
    path = text.settings.arpa
    if path is None:
        return text.plain_model()
    foreign = read_arpa(path)
    spaced = sum(word.split() != [word] for word in foreign.probabilities[()])
    ngram = _adopt(_without_spaced_words(foreign) if spaced else foreign, text)
    about = f"{spaced} of its words hold a space, and are left out" if spaced else ""
    return TokenModel(ngram.automaton(), text, ngram, about=about)
