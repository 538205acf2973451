"""The starting model's languages: counts of register text, and which of them a text is in.

A language is kept as counts, which take a hundredth of the room of its search graph.
"""

import gzip
import json
import math
import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.files import write_bytes
from regesta.config.language import LanguageConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.corpus.folds import spread
from regesta.lm.ngram import events, kneser_ney
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import RARE

FOLDER, SUFFIX = "languages", ".json.gz"
NAMES = {
    "ca": "Catalan", "de": "German", "en": "English", "es": "Spanish", "fr": "French",
    "it": "Italian", "la": "Latin", "nl": "Dutch", "pl": "Polish", "pt": "Portuguese",
    "sv": "Swedish",
}  # fmt: skip
_VERSION = 1
_SPELL_ORDER = 5
_FURTHER_WORDS = 4000
_SURE = 10.0  # log odds
_UNSEEN = 1e-5  # the share of a run of letters that a language's text lacks


@dataclass(frozen=True)
class Language:
    """`pairs` counts neighbouring tokens, in which RARE stands for any word that is spelled.

    `words` teach spelling. `runs` counts runs of three letters, which tell languages apart.
    """

    pairs: Mapping[tuple[str, str], int]
    words: Sequence[str]
    runs: Mapping[str, int]

    @classmethod
    def count(
        cls, sentences: Iterable[Sequence[str]], words: Iterable[str], texts: Iterable[str]
    ) -> "Language":
        pairs = Counter((a, b) for tokens in sentences for (a,), b in events(tokens, 2))
        return cls(pairs, sorted(set(words)), dict(letter_runs(texts).most_common(4000)))

    def write(self, path: Path) -> None:
        pairs = [[*pair, count] for pair, count in sorted(self.pairs.items())]
        content = {"format": "language", "version": _VERSION, "pairs": pairs}
        text = json.dumps(content | {"words": self.words, "runs": self.runs}, ensure_ascii=False)
        write_bytes(path, gzip.compress(text.encode(), mtime=0))

    @classmethod
    def read(cls, path: Path) -> "Language":
        try:
            content = json.loads(gzip.decompress(path.read_bytes()))
            if content["version"] != _VERSION:
                raise NewerFormat(f"{path}: a language of a later release; upgrade Regesta")
            pairs = {(a, b): count for a, b, count in content["pairs"]}
            return cls(pairs, content["words"], content["runs"])
        except (gzip.BadGzipFile, zlib.error, EOFError, ValueError, KeyError, TypeError):
            raise RegestaError(f"{path}: truncated or damaged; copy the model again") from None

    def model(self, settings: LanguageConfig, letters: Sequence[str]) -> TokenModel:
        """A bigram of the common words, in which all others are spelled from these `letters`."""
        seen = Counter({((a,), b): count for (a, b), count in self.pairs.items()})
        ngram = kneser_ney(seen.elements(), True, [RARE])
        # Each word is a page of its own: all are then rare, and all their initials count.
        records = [Sentence(word, word, (word,), (NO_LABEL,)) for word in self.words]
        settings = replace(settings, vocab="spell", spell_order=_SPELL_ORDER)
        text = Text(records, settings, letters=letters, lists_words=False)
        return TokenModel(ngram.automaton(), text, ngram)

    def common_words(self) -> dict[str, float]:
        """To stand beside the words of a few pages. Counts are damped, as the texts differ."""
        counts: Counter[str] = Counter()
        for (_, token), count in self.pairs.items():
            counts[token] += count
        weights = dict.fromkeys(spread(self.words, _FURTHER_WORDS), 0.3)
        weights |= {token: count**0.5 for token, count in counts.items()}
        return {word: weight for word, weight in weights.items() if word.isalpha()}

    @cached_property
    def _total(self) -> int:
        return sum(self.runs.values())

    def likelihood(self, runs: Mapping[str, int]) -> float:
        return sum(
            count * math.log(self.runs.get(run, 0) / self._total + _UNSEEN)
            for run, count in runs.items()
        )


def letter_runs(texts: Iterable[str]) -> Counter[str]:
    runs: Counter[str] = Counter()
    for text in texts:
        for word in "".join(c if c.isalpha() else " " for c in text.lower()).split():
            runs.update(f" {word} "[start : start + 3] for start in range(len(word)))
    return runs


def language_files(model: Path) -> dict[str, Path]:
    """By their codes. A model that a user trained has none."""
    paths = sorted((model / FOLDER).glob(f"*{SUFFIX}"))
    return {path.name.removesuffix(SUFFIX): path for path in paths}


def language_code(model: Path, name: str) -> str:
    """Of a language that a user names, by its code or in English."""
    files = language_files(model)
    codes = {NAMES.get(code, code).lower(): code for code in files}
    code = codes.get(name.lower(), name.lower())
    if not files:
        raise RegestaError(
            "--language: this model reads the language of the pages that it was trained on; "
            "only the model start has several"
        )
    if code not in files:
        known = ", ".join(f"{code} ({NAMES.get(code, code)})" for code in files)
        raise RegestaError(f"--language {name}: the model has only {known}")
    return code


def identify(languages: Mapping[str, Language], texts: Iterable[str]) -> str:
    """The likeliest language, by naive Bayes on runs of letters. Empty if it is in doubt."""
    runs = letter_runs(texts) if languages else {}
    ranked = sorted(((own.likelihood(runs), code) for code, own in languages.items()), reverse=True)
    return ranked[0][1] if ranked[1:] and ranked[0][0] - ranked[1][0] >= _SURE else ""
