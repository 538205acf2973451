"""What a class can stand for: its known words, a user's list, or a spelled word."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from regesta.base.errors import RegestaError
from regesta.base.tables import read_word_list
from regesta.corpus.datadir import NO_LABEL
from regesta.lm.members import borrowed_words, discounted, shared_words, with_borrowed
from regesta.lm.ngram import Automaton
from regesta.lm.spelling import Spelling, speller
from regesta.lm.text import Text
from regesta.lm.tokens import UNKNOWN, category, class_token, is_class, word_token

SPELLED = "spelled"


@dataclass
class Classes:
    """A part is an automaton of words or letters; several classes may call the same one."""

    calls: dict[str, dict[str, float]] = field(default_factory=dict)  # token, part: probability
    parts: dict[str, Automaton] = field(default_factory=dict)


def letter_token(grapheme: str) -> str:
    return f"<+{grapheme}>"


def _unigram(weights: Mapping[str, float]) -> Automaton:
    total = sum(weights.values())
    arcs = [(0, 1, word_token(word), -math.log(n / total)) for word, n in sorted(weights.items())]
    return Automaton(arcs, {1: 0.0})


def _user_lists(text: Text, labels: set[str]) -> dict[str, Counter[str]]:
    lists: dict[str, Counter[str]] = defaultdict(Counter)
    names = labels | set(map(category, labels))
    for name, path in text.settings.word_lists:
        if labels == {NO_LABEL}:  # a model without classes still gains the words
            lists[NO_LABEL].update(read_word_list(path, name))
        elif name in names:
            lists[name].update(read_word_list(path, name))
        else:
            known = ", ".join(sorted(set(map(category, labels)) - {NO_LABEL}))
            raise RegestaError(f"{path}: listed for the class {name!r}, but there are only {known}")
    return lists


def build_classes(text: Text, split: Callable[[str], Spelling]) -> Classes:
    settings = text.settings
    members: dict[str, Counter[str]] = defaultdict(Counter, {NO_LABEL: Counter()})
    new: Counter[str] = Counter()
    spellings: dict[str, dict[Spelling, str]] = defaultdict(dict)
    classes = Classes()

    def in_class(word: str, label: str) -> bool:
        token = text.token(word, label)
        if is_class(token) and token != class_token(label):
            classes.calls[token] = {f"word:{word}": 1.0}
            classes.parts[f"word:{word}"] = _unigram({word: 1})
        if token != class_token(label) and (is_class(token) or text.borrows):
            members[label][word] = 1  # a way in from the contexts that never had it
        return token == class_token(label)

    for record in text.records:
        for word, label in zip(record.words, record.labels, strict=True):
            spellings[category(label)].setdefault(
                tuple(map(letter_token, split(word))), record.page
            )
            if in_class(word, label):
                members[label][word] += 1
                new[label] += text.is_rare(word, label)
    for record in text.extra:
        for word, label in zip(record.words, record.labels, strict=True):
            if in_class(word, label):
                members[label][word] = members[label][word] or 1
    common: dict[str, Counter[str]] = defaultdict(Counter)
    for label, words in members.items():
        common[category(label)].update(words)
    lists = _user_lists(text, set(members))
    # A column of figures gets no words from elsewhere.
    worded = [
        k for k, own in spellings.items() if 2 * sum(w[0][2].isalpha() for w in own) > len(own)
    ]
    for record in text.neighbours if NO_LABEL in worded else ():
        for word in filter(str.isalpha, record.words):
            spellings[NO_LABEL].setdefault(tuple(map(letter_token, split(word))), record.page)
    for kind in worded:
        prior = text.common_words.get(kind, {})
        for word in prior:
            spellings[kind].setdefault(tuple(map(letter_token, split(word))), "")
        if kind not in lists and any(prior.values()):
            lists[kind].update({word: count for word, count in prior.items() if count})
    letters = {letter for words in spellings.values() for word in words for letter in word}
    alphabet = sorted(letters | set(map(letter_token, [UNKNOWN, *text.letters])))
    # The papers' closed vocabulary puts each word in its own class alone.
    share = settings.share_words and settings.vocab != "closed"
    borrowed = borrowed_words(text) if share and text.borrows else {}
    order = settings.spell_order

    for label, words in sorted(members.items()):
        kind = category(label)
        unknown = min(0.9, (new[label] + 0.5) / (words.total() + 1))
        calls = {}
        if words and order and text.lists_words:
            known = shared_words(words, common[kind]) if share else words
            if kind in borrowed:
                known = with_borrowed(discounted(text, kind, known), borrowed[kind], unknown)
                unknown *= 1 - sum(borrowed[kind].values())
            calls[f"words:{label}"] = 1 - unknown
            classes.parts[f"words:{label}"] = _unigram(known)
        listed = [name for name in dict.fromkeys((label, kind)) if name in lists]
        for name in listed:
            weight = settings.word_list_weight if text.spells else 1.0
            calls[f"list:{name}"] = unknown * weight / len(listed)
            if f"list:{name}" not in classes.parts:
                classes.parts[f"list:{name}"] = _unigram(lists[name])
        if text.spells:
            name = f"{SPELLED}:{kind}"
            calls[name] = unknown * (1 - settings.word_list_weight * bool(listed))
            if name not in classes.parts:
                classes.parts[name] = speller(spellings[kind], alphabet, order)
        total = sum(calls.values())
        classes.calls[class_token(label)] = {part: p / total for part, p in calls.items()}
    return classes
