"""Character n-grams that spell the words a lexicon lacks."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from regesta.lm.ngram import Automaton, Event, events, kneser_ney
from regesta.lm.tokens import BACKOFF, START

Spelling = tuple[str, ...]

_MIN_CONTEXT = 4


def speller(words: Mapping[Spelling, str], alphabet: Sequence[str], order: int) -> Automaton:
    """A model of distinct `words`, each given with a page that has it. Order 0 is uniform."""
    if not order or not words:
        cost = math.log(len(alphabet) + 1)
        return Automaton([(s, 1, letter, cost) for s in (0, 1) for letter in alphabet], {1: cost})
    seen: list[Event] = [event for word in words for event in events(word, order)]
    model = kneser_ney(seen, True, alphabet)
    # A rare context says little, and each costs states in every copy of this automaton.
    uses = Counter(context[start:] for context, _ in seen for start in range(len(context)))
    for context in [c for c in model.backoffs if len(c) > 1 and uses[c] < _MIN_CONTEXT]:
        del model.backoffs[context], model.probabilities[context]
    # An index is sorted, so a page's names share their initial and the next page brings a new one.
    # Initials are therefore counted once a page, and every letter of their case is expected.
    initials = [initial for initial, _ in {(word[0], page) for word, page in words.items()}]
    cases = [initial.isupper() for initial in initials]
    alike = {case: sum(letter.isupper() == case for letter in alphabet) for case in (True, False)}
    spare = len(set(initials))

    def first(letter: str) -> float:
        case = letter.isupper()
        prior = (cases.count(case) + 0.5) / (len(cases) + 1) / alike[case]
        return (initials.count(letter) + spare * prior) / (len(initials) + spare)

    model.probabilities[(START,)] = {letter: first(letter) for letter in alphabet}
    automaton = model.automaton()
    # Without its back-off arc the start state cannot reach the end: no word is empty.
    automaton.arcs = [arc for arc in automaton.arcs if (arc[0], arc[2]) != (0, BACKOFF)]
    return automaton
