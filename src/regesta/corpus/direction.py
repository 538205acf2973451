"""Right-to-left text.

Its line images are mirrored, so that frames come in the order of the letters. Numbers and Latin
words run the other way within such a line, so the models get them reversed.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

# In the letters of `_CLASSES`: Latin letters and digits, with the signs between two of them.
_RUN = re.compile(r"[LN](?:S*[LN])*")
_LATIN_WORDS = re.compile(r"L(?:[LN]*L)?")
_CLASSES = {"R": "R", "AL": "R", "L": "L", "EN": "N", "AN": "N", "CS": "S", "ES": "S"}


def _class(letter: str) -> str:
    return _CLASSES.get(unicodedata.bidirectional(letter[0]), "O")


def is_right_to_left(words: Iterable[str]) -> bool:
    counts: Counter[str] = Counter()
    for letter, count in Counter("".join(words)).items():
        counts[_class(letter)] += count
    return counts["R"] > counts["L"]


def _reversed_runs(runs: re.Pattern[str], classes: Iterable[str]) -> list[int]:
    text = "".join(classes)
    order = list(range(len(text)))
    for run in runs.finditer(text):
        order[run.start() : run.end()] = order[run.start() : run.end()][::-1]
    return order


def swapped_word(word: str) -> str:
    """From the order of typing to the order on the page, from the right; or back."""
    letters: list[str] = []
    for character in word:
        if letters and unicodedata.combining(character):
            letters[-1] += character
        else:
            letters.append(character)
    return "".join(letters[index] for index in _reversed_runs(_RUN, map(_class, letters)))


def swapped_order(words: Sequence[str]) -> list[int]:
    """The same for the words of a line: Latin words in a row change places."""
    kinds = ({_class(letter) for letter in word} for word in words)
    return _reversed_runs(
        _LATIN_WORDS, ("R" if "R" in k else "L" if "L" in k else "N" for k in kinds)
    )


def swapped(words: Sequence[str]) -> list[str]:
    return [swapped_word(words[index]) for index in swapped_order(words)]
