"""What the generated lines say: register entries, and everyday words for all that is no formula."""

import importlib
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count, islice

from local.generators.entries import Book, Word

# Faker's lists of common words (MIT licence). Its Latin is no Latin.
_WORD_LISTS = {
    "es": "es_ES", "it": "it_IT", "fr": "fr_FR", "nl": "nl_NL",
    "de": "de_DE", "en": "en_US", "pl": "pl_PL",
}  # fmt: skip
_ENTRIES_A_BOOK = 2
_BROKEN = 0.15  # of the lines end in part of a word

Passage = list[Word]


@cache
def common_words(language: str) -> Sequence[str]:
    if language not in _WORD_LISTS:
        return ()
    module = importlib.import_module(f"faker.providers.lorem.{_WORD_LISTS[language]}")
    return tuple(module.Provider.word_list)


def _plain(text: str) -> Passage:
    return [Word(word, "", 0, "", True) for word in text.split()]


def passages(language: str, seed: int, printed: bool = False) -> Iterator[Passage]:
    """Titles, entries, cells and signatures of one book after another, without end."""
    for number in count():
        book = Book(seed * 1_000_003 + number, language, printed=printed)
        found = [_plain(title) for title in (book.title, *book.columns) if printed or number % 3]
        for entry in islice(book.entries(), _ENTRIES_A_BOOK):
            found += [text.words for text in (entry.heading, entry.body, entry.margin)]
            found += [cell.words for cell in entry.cells] + list(map(_plain, entry.signatures))
        yield from filter(None, found)


def everyday_passage(language: str, rng: random.Random) -> Passage:
    """Common words at random. Short ones are the commoner, in every language."""
    words, drawn = common_words(language), []
    for _ in range(12 if words else 0):
        word = min(rng.choices(words, k=rng.choice((1, 1, 2, 12))), key=len)
        word = word.capitalize() if rng.random() < 0.1 else word
        drawn.append(word + rng.choices(("", ",", ".", ";"), (30, 3, 2, 0.3))[0])
    return _plain(" ".join(drawn))


def _lines(passage: Passage, rng: random.Random) -> Iterator[Passage]:
    line: Passage = []
    room = rng.randint(18, 48)
    for word in passage:
        room -= len(word.text) + 1
        if room < 0 and line:
            if rng.random() < _BROKEN and word.text.isalpha() and len(word.text) > 4:
                cut = rng.randint(2, len(word.text) - 2)
                line.append(replace(word, text=word.text[:cut] + "-"))
                word = replace(word, text=word.text[cut:])
            yield line
            line, room = [], rng.randint(18, 48) - len(word.text)
        line.append(word)
    yield line


def lines_to_write(language: str, seed: int, printed: bool = False) -> Iterator[Passage]:
    """Lines in no order. Those with names are favoured, or a network would learn the formulas."""
    rng, source = random.Random(seed), passages(language, seed, printed)
    while True:
        drawn = list(islice(source, 40)) + [everyday_passage(language, rng) for _ in range(4)]
        lines = [line for passage in drawn for line in _lines(passage, rng) if line]
        rng.shuffle(lines)
        for line in lines:
            if any(word.filled for word in line) or rng.random() < 0.4:
                yield line


def as_transcribed(text: str) -> str:
    """In the starting model's convention, which has no sign for raised letters."""
    return re.sub(r"\s+(?=[,;:?!])", "", text.replace("^", "").replace("’", "'"))
