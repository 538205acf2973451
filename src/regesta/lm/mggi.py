"""MGGI: relabel tokens by their place in the record, learn an n-gram, drop the labels again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from regesta.lm.ngram import Automaton
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import BACKOFF, RARE, is_class, person, token_label, word_token


@dataclass(frozen=True)
class Relabelling:
    """A token's segment is the last anchor so far and, if asked, the last person mentioned."""

    anchors: Mapping[str, int]  # variants of an anchor share its number
    by_person: bool = False

    def __call__(self, tokens: Sequence[str]) -> list[str]:
        anchor, mentioned, relabelled = 0, "", []
        for token in tokens:
            if token in self.anchors:
                anchor, mentioned = self.anchors[token], ""
            elif self.by_person and is_class(token) and token != RARE:
                mentioned = (person(token_label(token)) or token_label(token)).replace("@", "")
            relabelled.append(f"{token}@{anchor}{mentioned and ':'}{mentioned}")
        return relabelled


def base(token: str) -> str:
    return token if token == BACKOFF else token.rpartition("@")[0]


def segment(token: str) -> str:
    return token.rpartition("@")[2]


def unlabelled(automaton: Automaton) -> Automaton:
    """The inverse transformation: the segments live on in the states alone."""
    arcs = [(source, target, base(token), cost) for source, target, token, cost in automaton.arcs]
    return Automaton(arcs, automaton.finals)


def training_tokens(text: Text, relabel: Relabelling) -> tuple[list[Sequence[str]], list[str]]:
    """Relabelled utterances, and the tokens that only the unigram knows."""
    sentences = [u for r in text.records for u in text.utterances(r, relabel(text.tokens(r)))]
    known = {base(token) for sentence in sentences for token in sentence}
    extra = [token for record in text.extra for token in relabel(text.tokens(record))]
    return sentences, [t for t in extra + relabel([RARE] * text.spells) if base(t) not in known]


def anchored_model(text: Text, anchors: Iterable[str]) -> TokenModel:
    words = list(anchors)
    relabel = Relabelling({word_token(word): number for number, word in enumerate(words, 1)})
    ngram = text.ngram(*training_tokens(text, relabel))
    return TokenModel(unlabelled(ngram.automaton()), text, ngram, words)
