"""`lm_words=tokens`: what a language model sees of written words.

Punctuation and elisions are tokens of their own, and a word that is broken at a line's end is one.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from regesta.corpus.datadir import NO_LABEL, Sentence

BREAK_SIGNS = "-¬=⸗"
_TOKEN = re.compile(
    r"""[^\W\d_]{1,2}['’](?=\w) | \w*qu['’](?=\w)                # an elision
      | [^\W\d_]+[°º](?=\d)                                       # N° before its number
      | (?:\^\([^()]+\) | \{\w+\} | /x{3,}/ | [\w^$°\u0300-\u036f]  # a word, with its marks
          | (?<=\d)[.,](?=\d) | (?<=\w)['’](?=\w))+
      | &(?:amp|lt|gt|quot|apos);
      | (.)\1{2,} | .                                            # leader dots, or one sign""",
    re.VERBOSE,
)


@lru_cache(maxsize=1 << 16)
def split_word(word: str) -> tuple[str, ...]:
    return tuple(match[0] for match in _TOKEN.finditer(word))


def ends_broken(word: str) -> bool:
    return word.endswith(tuple(BREAK_SIGNS))


def is_sign(token: str) -> bool:
    return not any(map(str.isalnum, token))


def _is_broken(last: str, first: str, seen: Counter[str]) -> bool:
    """With a sign, the next line must go on in lower case; without, the whole must be known."""
    if not first[0].islower():
        return False
    if last[-1] in BREAK_SIGNS:
        return last[-2:-1].isalpha()
    head, tail = split_word(last)[-1], split_word(first)[0]
    return seen[head + tail] > 0 and min(seen[head], seen[tail]) <= seen[head + tail] + 1


def _tokenised(sentence: Sentence, seen: Counter[str]) -> Sentence:
    lines = [
        list(zip(sentence.words[s], sentence.labels[s], strict=True)) for s in sentence.spans()
    ]
    for line, following in zip(lines, lines[1:], strict=False):
        if line and following and _is_broken(line[-1][0], following[0][0], seen):
            word, label = line.pop()
            following[0] = (word.rstrip(BREAK_SIGNS) + following[0][0], label)
    tokens: list[list[tuple[str, str]]] = [[] for _ in lines]
    for line, split in zip(lines, tokens, strict=True):
        for word, label in line:
            parts = split_word(word)
            for index, part in enumerate(parts):
                # The hyphen in a name is part of the name; the comma after it is not.
                inner = not all(map(is_sign, parts[: index + 1])) and not all(
                    map(is_sign, parts[index:])
                )
                split.append((part, label if inner or len(parts) == 1 else NO_LABEL))
    return replace(
        sentence,
        words=tuple(token for line in tokens for token, _ in line),
        labels=tuple(label for line in tokens for _, label in line),
        breaks=tuple(map(len, tokens)),
        untokenised=tuple(word for line in lines for word, _ in line),
    )


def tokenised(sentences: Sequence[Sentence]) -> list[Sentence]:
    seen = Counter(part for s in sentences for word in s.words for part in split_word(word))
    return [_tokenised(sentence, seen) for sentence in sentences]
