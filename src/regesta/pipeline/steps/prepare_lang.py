"""Stage 4: a lang directory for testing, and one without the validation text for tuning."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from regesta.base.digests import file_digest
from regesta.base.files import write_lines
from regesta.config.language import LanguageConfig
from regesta.config.plugins import UNLABELLED
from regesta.corpus.datadir import NO_LABEL, DataDir, Sentence
from regesta.corpus.tokens import tokenised
from regesta.export.structure import describe_structure, draw_structure
from regesta.graph.columns import column_folder, write_columns
from regesta.graph.lang import make_lang
from regesta.graph.topology import Topology
from regesta.lm import kinds
from regesta.lm.arpa import write_arpa
from regesta.lm.segments import without_segment_contexts
from regesta.lm.text import Text
from regesta.lm.tokens import category
from regesta.pipeline.prior_words import Words, prior_words, with_prior_words
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Estimate a language model and write a lang directory. <extra> lends its words, or is -.",
    stage=4,
    inputs=(Input("train", 0, TEXT), Input("valid", 0, TEXT), Input("extra", 0, TEXT)),
    plugins="lm/kinds/{lm}.py",
)


_FEWEST_CELLS = 5


def _records(data: DataDir, config: LanguageConfig) -> list[Sentence]:
    """Pages that have lost their tags would teach a class model that names are plain words."""
    records = (config.lm not in UNLABELLED and data.tagged().sentences()) or data.sentences()
    return tokenised(records) if config.lm_words == "tokens" else records


def _with_own_lists(text: Text, cells: Sequence[Sentence]) -> LanguageConfig:
    """The settings for a column, which takes only the word lists of the classes in its `cells`."""
    has_classes = any(label != NO_LABEL for record in text.records for label in record.labels)
    if text.settings.lm in UNLABELLED or not has_classes:
        return text.settings
    names = {name for cell in cells for label in cell.labels for name in (label, category(label))}
    lists = tuple(listed for listed in text.settings.word_lists if listed[0] in names)
    return replace(text.settings, word_lists=lists)


def _write_columns(text: Text, prior: Words, folder: Path) -> None:
    """A model of its own for each table column that has enough cells."""
    counts = Counter(record.column for record in text.records if record.column)
    names = sorted(name for name, count in counts.items() if count >= _FEWEST_CELLS)
    for number, name in enumerate(names if text.settings.lm != "grammar" else ()):
        records, extra, train, valid = (
            [record for record in part if record.column == name]
            for part in (text.records, text.extra, *text.selection)
        )
        labelled = any(label != NO_LABEL for record in train for label in record.labels)
        kind = text.settings.lm if labelled or text.settings.lm in UNLABELLED else "word"
        own = replace(
            text, records=records, extra=extra, selection=(train, valid), neighbours=text.records
        )
        own = replace(own, settings=_with_own_lists(text, train))
        model = with_prior_words(kinds.build(kind, own), prior)
        make_lang(model).write(column_folder(folder, number), for_kaldi=False)
    if names and text.settings.lm != "grammar":
        write_columns(folder, names)


def run(task: Task, config: LanguageConfig) -> None:
    kind = config.lm
    train, valid = (_records(DataDir.read(path), config) for path in task.inputs[:2])
    lender, closed = task.optional(2), config.vocab == "closed"
    extra = _records(DataDir.read(lender), replace(config, lm="word")) if lender and closed else []
    start = config.init_model
    letters = Topology.read(start / "optical.json").alphabet.units[2:] if start else ()
    prior = prior_words(train, config)
    for folder, text in (
        (
            task.out / "tuning",
            Text(train, config, valid if closed else (), (train, valid), letters),
        ),
        (task.out, Text(train + valid, config, extra, (train, valid), letters)),
    ):
        model = with_prior_words(kinds.build(kind, text), prior)
        make_lang(model).write(folder, for_kaldi=folder == task.out)
        _write_columns(text, prior, folder)
    written = (DataDir.read(path).sentences() for path in task.inputs[:2])
    known = {word for records in written for record in records for word in record.words}
    write_lines(task.out / "known.txt", sorted(known))
    parts = sorted(
        path
        for name in ("parts/*", "lexicon.txt", "words.txt", "lang.json")
        for path in task.out.rglob(name)
    )
    write_lines(
        task.out / "parts.sum", (f"{p.relative_to(task.out)} {file_digest(p)}" for p in parts)
    )
    if model.ngram:
        write_arpa(task.out / "lm.arpa", model.ngram)
    elif model.segmented:
        write_arpa(task.out / "lm.arpa", without_segment_contexts(model.segmented))
    if model.structure:
        write_lines(task.out / "structure.txt", describe_structure(model.structure))
        draw_structure(task.out / "structure.svg", model.structure)
    found = [model.about] if model.about else []
    if model.anchors:
        write_lines(task.out / "anchors.txt", model.anchors)
        found.insert(0, f"anchors {' '.join(model.anchors)}")
    if model.structure:
        found.append(f"drawn in {task.out / 'structure.svg'}")
    if found and kind != "mggi":
        task.notify(f"{kind}, {task.out.name}: {'; '.join(found)}")
