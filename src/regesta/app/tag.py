"""Labelling transcribed records, with the graph that reads images and with the labeller."""

import os
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.base.text import natural_key
from regesta.config.corpus import SplitConfig
from regesta.config.language import LanguageConfig
from regesta.config.people import LabellerConfig
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.corpus.folds import spread
from regesta.corpus.model import Line
from regesta.corpus.word_table import in_reading_order, read_entries, to_sentences
from regesta.decode.decoder import Decoder, Weights
from regesta.graph.compose import Gap, make_graph
from regesta.graph.lang import make_lang
from regesta.graph.topology import text_topology
from regesta.lm import kinds
from regesta.lm.text import Text
from regesta.lm.tokens import category, person
from regesta.page.transcript import ReadLine, ReadWord
from regesta.people.records import label_records, tagged_passage
from regesta.people.teaching import SEARCH_TRUST, taught

_BEAM, _MAX_ACTIVE = 24.0, 250
_WRONG_LETTER = -1e4


class GraphTagger:
    def __init__(self, records: Sequence[Sentence], kind: str, settings: Settings) -> None:
        language = settings.with_values(vocab="spell", level="record", lm=kind).get(LanguageConfig)
        groups = list(dict.fromkeys(record.page for record in records))
        if len(groups) < 3:
            groups = [record.key for record in records]
        held = set(
            spread(groups, max(1, round(len(groups) * settings.get(SplitConfig).valid_share)))
        )
        parts = [
            [r for r in records if bool({r.page, r.key} & held) == side] for side in (False, True)
        ]
        model = kinds.build(kind, Text(records, language, (), (parts[0] or parts[1], parts[1])))
        self.anchors, self.about, lang = model.anchors, model.about, make_lang(model)
        words = [word for record in records for word in record.words]
        self.alphabet = Alphabet.from_text(words, language.marks, 1)
        graph = make_graph(lang, text_topology(self.alphabet), Gap((), 0.0, 0.0, np.inf))
        self.decoder = Decoder(graph, _BEAM, _MAX_ACTIVE)

    def __call__(self, words: Sequence[str]) -> list[str]:
        """A record that a prior grammar rejects gets no labels."""
        units = self.alphabet.encode(words)
        scores = np.full((len(units), len(self.alphabet)), _WRONG_LETTER, np.float32)
        scores[np.arange(len(units)), units] = 0
        path, cost = self.decoder.best_path(scores, Weights(1.0))
        found = self.decoder.words(path.tolist())
        fits = len(found) == len(words) and cost < -_WRONG_LETTER
        return [word.label for word in found] if fits else [NO_LABEL] * len(words)


class Tagger(GraphTagger):
    """With `auto`, the graph's labels are evidence for a labeller that has learned the same
    records. The one knows their formula by heart, and the other what names and trades look like."""

    def __init__(self, records: Sequence[Sentence], kind: str, settings: Settings) -> None:
        super().__init__(records, kind, settings)
        self.labeller = None
        if kind == "auto" and settings.get(LabellerConfig).labeller == "auto":
            lines = (Line(r.key, list(r.words), list(r.labels)) for r in records)
            self.labeller = taught([tagged_passage([line]) for line in lines], SEARCH_TRUST)

    def __call__(self, words: Sequence[str]) -> list[str]:
        labels = super().__call__(words)
        if not self.labeller:
            return labels
        read = [
            ReadWord(word, label, 1.0, (0, 0, 1, 1), [])
            for word, label in zip(words, labels, strict=True)
        ]
        label_records(self.labeller, [[ReadLine("", "", 1, "", [], [], read)]])
        return [word.label for word in read]


def tag_table(
    train: Path, source: Path, kind: str, settings: Settings
) -> list[tuple[str, str, str, str]]:
    entries = read_entries(source, labelled=False)
    known = sorted(to_sentences(read_entries(train)), key=lambda record: natural_key(record.key))
    tagger = Tagger(known, kind, settings)
    records = defaultdict(list)
    for entry in in_reading_order(entries):
        records[entry.record].append(entry)
    labels = {}
    for key, members in records.items():
        try:
            found = iter(tagger([word for entry in members for word in entry.word.split()]))
        except RegestaError as error:
            raise RegestaError(f"{source}: {key}: {error}") from None
        for entry in members:
            labels[entry.word_id], *_ = islice(found, len(entry.word.split()))
    return [
        (
            e.word_id,
            "other" if labels[e.word_id] == NO_LABEL else category(labels[e.word_id]),
            person(labels[e.word_id]) or "none",
            e.word,
        )
        for e in entries
    ]


def tag(
    train: str | os.PathLike[str], source: str | os.PathLike[str], *, lm: str = "auto"
) -> list[tuple[str, str, str, str]]:
    """Learn from one word table and label another: rows of word_id, category, person, word."""
    return tag_table(Path(train), Path(source), lm, Settings())
