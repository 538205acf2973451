"""Training text as tokens, and what every kind of language model returns."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

from regesta.base.errors import RegestaError
from regesta.config.language import LanguageConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.lm.ngram import Automaton, Ngram, events, kneser_ney
from regesta.lm.tokens import RARE, category, class_token, word_token

Item = TypeVar("Item")


@dataclass
class TokenModel:
    automaton: Automaton
    text: "Text"  # with the labels that the model's classes are to be filled from
    ngram: Ngram | None = None
    anchors: list[str] = field(default_factory=list)
    structure: list[list[tuple[str, str]]] = field(default_factory=list)  # (segment, token) rows
    about: str = ""
    segmented: Ngram | None = None  # in place of `ngram`, if its contexts end in their segment


@dataclass(frozen=True)
class Text:
    """`records` are learned from; `extra` only lend their unknown words (closed vocabulary).

    `selection` is a (training, validation) pair for models that choose their own form.
    """

    records: Sequence[Sentence]
    settings: LanguageConfig
    extra: Sequence[Sentence] = ()
    selection: tuple[Sequence[Sentence], Sequence[Sentence]] = ((), ())
    letters: Sequence[str] = ()  # that the optics know, though the records may lack them
    neighbours: Sequence[Sentence] = ()  # other columns, whose words teach spelling too
    # The language's words with their counts, by category. One that counts 0 only teaches spelling.
    common_words: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    rare_class: bool = False  # pool rare unlabelled words, whatever the vocabulary
    lists_words: bool = True  # else every word is spelled
    borrows: bool = False  # let a class stand for words that were only seen outside it
    own_tokens: frozenset[tuple[str, str]] = frozenset()  # (category, word), kept out of classes

    @property
    def spells(self) -> bool:
        return self.settings.vocab == "spell"

    @property
    def has_rare(self) -> bool:
        """Whether a class stands for rare words, through which spelled and listed ones enter."""
        return self.spells or self.rare_class

    @property
    def modified(self) -> bool:
        return self.settings.smoothing == "modified"

    @cached_property
    def spread(self) -> dict[tuple[str, str], set[str]]:
        """Where each (category, word) occurs. Names recur within a page, so pages are counted."""
        by_page = len({record.page for record in self.records}) > 2
        places = defaultdict(set)
        for record in self.records:
            for word, label in zip(record.words, record.labels, strict=True):
                places[category(label), word].add(record.page if by_page else record.key)
        return dict(places)

    def is_rare(self, word: str, label: str) -> bool:
        """Whether leaving one page out would make this an unknown word."""
        return len(self.spread.get((category(label), word), ())) < 2

    def token(self, word: str, label: str) -> str:
        if label != NO_LABEL:
            return class_token(label, word * ((category(label), word) in self.own_tokens))
        pooled = self.has_rare and self.is_rare(word, label)
        return RARE if pooled else word_token(word)

    def tokens(self, record: Sentence) -> list[str]:
        if record not in self._tokens:
            self._tokens[record] = list(map(self.token, record.words, record.labels))
        return self._tokens[record]

    @cached_property
    def _tokens(self) -> dict[Sentence, list[str]]:
        return {}

    def utterances(self, record: Sentence, items: Sequence[Item]) -> list[Sequence[Item]]:
        """One item a word, cut into what is decoded in one piece."""
        if self.settings.level == "record":
            return [items]
        return [items[span] for span in record.spans()]

    def ngram(self, sentences: Iterable[Sequence[str]], singletons: Iterable[str]) -> Ngram:
        order = self.settings.lm_order
        seen = (event for sentence in sentences for event in events(sentence, order))
        return kneser_ney(seen, self.modified, singletons, self.settings.smoothing == "backoff")

    def plain_model(self) -> TokenModel:
        sentences = [u for r in self.records for u in self.utterances(r, self.tokens(r))]
        extra = [token for record in self.extra for token in self.tokens(record)]
        ngram = self.ngram(sentences, extra + [RARE] * self.has_rare)
        return TokenModel(ngram.automaton(), self, ngram)

    def without_labels(self) -> "Text":
        def plain(records: Sequence[Sentence]) -> list[Sentence]:
            return [replace(r, labels=(NO_LABEL,) * len(r.words)) for r in records]

        listed = bool(self.settings.word_lists)  # listed words enter as rare ones
        return replace(
            self, records=plain(self.records), extra=plain(self.extra), rare_class=listed
        )

    def require_labels(self, kind: str) -> None:
        if all(label == NO_LABEL for record in self.records for label in record.labels):
            raise RegestaError(
                f"the language model {kind} needs labelled words, and the training pages have "
                "none; use --lms word, tag the corpus, or set label_rules"
            )
