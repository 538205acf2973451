"""The user's prior grammar, weighted by how often the training text takes each move."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL, Sentence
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


def _route(
    tokens: Sequence[str], moves: Sequence[Mapping[str, int]], finals: Collection[int]
) -> list[tuple[int, str]]:
    """The (state, move) pairs that accept the tokens, or none. `<any>` takes what else fails."""
    state, route = 0, []
    for token in tokens:
        move = token if token in moves[state] else RARE
        if move not in moves[state]:
            return []
        route.append((state, move))
        state = moves[state][move]
    return [*route, (state, END)] if state in finals else []


def build(text: Text) -> TokenModel:
    path = text.settings.grammar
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
    text = _GrammarText(text.records, text.settings, text.extra, letters=text.letters, named=named)

    taken: Counter[tuple[int, str]] = Counter()
    strays, utterances = [], 0
    for record in text.records:
        for pairs in text.utterances(
            record, list(zip(text.tokens(record), record.words, strict=True))
        ):
            utterances += 1
            route = _route([token for token, _ in pairs], moves, finals)
            taken.update(route)
            # What only <any> can take in training, it must be able to read later.
            words = tuple(w for (t, w), (_, move) in zip(pairs, route, strict=False) if t != move)
            if words:
                strays.append(Sentence(record.key, record.page, words, (NO_LABEL,) * len(words)))
    accepted = sum(count for (_, token), count in taken.items() if token == END)
    if not accepted:
        level = text.settings.level
        raise RegestaError(f"{path}: the grammar accepts no training {level}; check it and --level")

    automaton = Automaton()
    for state, following in enumerate(moves):
        options = [*following, END] if state in finals else [*following]
        total = sum(taken[state, token] + 0.5 for token in options)
        for token in options:
            cost = -math.log((taken[state, token] + 0.5) / total)
            if token == END:
                automaton.finals[state] = cost
            else:
                automaton.arcs.append((state, following[token], token, cost))
    about = f"accepts {accepted} of {utterances} training utterances"
    about += f", {len(strays)} of them only by dropping labels for <any>" * bool(strays)
    return TokenModel(automaton, replace(text, records=[*text.records, *strays]), about=about)
