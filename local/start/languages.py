"""The starting model's languages, counted in generated entries and in its real training text."""

import random
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from local.start.texts import Passage, as_transcribed, common_words, everyday_passage, passages
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.corpus.tokens import split_word
from regesta.lm.languages import Language
from regesta.lm.tokens import RARE, word_token

# The first pattern that a real page's name matches gives its language.
_REAL = {
    "^(fonts?|scraps|spliced)_": "", "^(council|protocol)": "de", "^stanford": "en",
    "^spanish_esp_305": "ca", "^spanish": "es", "^italian": "it", "^latin": "la", "": "fr",
}  # fmt: skip
_GENERATED_WORDS, _EVERYDAY_PASSAGES = 40_000, 500
_MOST_TOKENS, _MOST_SPELLINGS = 4000, 14_000
# Neither the lexicon nor the letters' n-gram learns these, or a common one would draw a rare one.
_SPELLED = ("surname", "place")

Token = tuple[str, bool]  # and whether it must be spelled


def _generated(language: str) -> Iterator[list[Token]]:
    rng = random.Random(0)
    everyday = [everyday_passage(language, rng) for _ in range(_EVERYDAY_PASSAGES)]
    for passage in (*filter(None, everyday), *_first_passages(language)):
        tokens = [
            (token, word.category in _SPELLED and token[0].isupper())
            for word in passage
            for token in split_word(as_transcribed(word.text))
        ]
        while tokens:  # lines begin and end anywhere
            length = rng.randint(4, 16)
            yield tokens[:length]
            tokens = tokens[length:]


def _first_passages(language: str) -> Iterator[Passage]:
    words = 0
    for passage in passages(language, 1):
        yield passage
        if (words := words + len(passage)) > _GENERATED_WORDS:
            return


def language_of_page(page: str) -> str:
    return next(code for pattern, code in _REAL.items() if re.search(pattern, page))


def _real(data: DataDir, language: str) -> Iterator[list[Token]]:
    for page, keys in data.pages().items():
        if language_of_page(page) == language:
            for key in keys:
                yield [(token, False) for word in data.words(key) for token in split_word(word)]


def count_language(data: DataDir, language: str) -> Language:
    generated, real = list(_generated(language)), list(_real(data, language))
    lines = [line for line in generated + real if line]
    counts = Counter(token for line in lines for token, spelled in line if not spelled)
    # Real text has no labels, so its capitalised words count only if the formulas have them too.
    formulas = {token.lower() for line in generated for token, spelled in line if not spelled}
    listed = [
        token
        for token, count in counts.most_common()
        if count > 1 and (token.islower() or token.lower() in formulas or not token.isalnum())
        if not (token.isdigit() and len(token) > 2)
    ]
    known = set(listed[:_MOST_TOKENS])
    sentences = (
        [word_token(token) if token in known and not spelled else RARE for token, spelled in line]
        for line in lines
    )
    spellings = sorted(counts, key=lambda token: (-counts[token], token[::-1]))
    texts = (" ".join(token for token, _ in line) for line in lines)
    return Language.count(sentences, [*spellings[:_MOST_SPELLINGS], *common_words(language)], texts)


def no_language(languages: Sequence[Language]) -> Language:
    """Letters alone, for a page that says too little to tell its language."""
    share = _MOST_SPELLINGS // len(languages)
    words = [word for language in languages for word in spread(language.words, share)]
    return Language.count([[RARE] * 5], words, [])
