"""The user's prior grammar, weighted by how often the training text takes each move."""

import math
from collections import Counter
from dataclasses import dataclass

from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.lm.ngram import Automaton
from regesta.lm.pattern import compile_pattern
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import END, RARE, class_token, is_class, token_word, word_token


@dataclass(frozen=True)
class _GrammarText(Text):
    """Unlabelled words that the grammar does not name make up the class `<any>`."""

    named: frozenset[str] = frozenset()

    def token(self, word: str, label: str) -> str:
        if label != NO_LABEL:
            return class_token(label)
        return word_token(word) if word in self.named else RARE


def build(text: Text) -> TokenModel:
    path = text.settings.path("grammar")
    if path is None:
        raise RegestaError("--lms grammar needs a grammar file: set grammar=FILE")
    moves, finals = compile_pattern(path)
    tokens = {token for state in moves for token in state}
    labels = {label for record in text.records for label in record.labels}
    for token in sorted(tokens):
        if is_class(token) and token != RARE and token[1:-1] not in labels:
            known = ", ".join(sorted(labels - {NO_LABEL})) or "none"
            raise RegestaError(f"{path}: no training word is a <{token[1:-1]}>; classes: {known}")
    named = frozenset(token_word(token) for token in tokens if not is_class(token))
    text = _GrammarText(text.records, text.settings, text.extra, named=named)

    taken: Counter[tuple[int, str]] = Counter()
    utterances = [u for r in text.records for u in text.utterances(r, text.tokens(r))]
    for utterance in utterances:
        state, route = 0, []
        for token in utterance:
            token = token if token in moves[state] else RARE
            if token not in moves[state]:
                break
            route.append((state, token))
            state = moves[state][token]
        if len(route) == len(utterance) and state in finals:
            taken.update([*route, (state, END)])
    accepted = sum(count for (_, token), count in taken.items() if token == END)
    if not accepted:
        level = text.settings.text("level")
        raise RegestaError(f"{path}: the grammar accepts no training {level}; check it and --level")

    automaton = Automaton()
    for state, following in enumerate(moves):
        options = [*following, *[END] * (state in finals)]
        total = sum(taken[state, token] + 0.5 for token in options)
        for token in options:
            cost = -math.log((taken[state, token] + 0.5) / total)
            if token == END:
                automaton.finals[state] = cost
            else:
                automaton.arcs.append((state, following[token], token, cost))
    return TokenModel(
        automaton, text, about=f"accepts {accepted} of {len(utterances)} training utterances"
    )
