"""Conf-file rules that tidy transcripts, read their marks and derive field labels."""

import re
from collections.abc import Sequence

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.config.corpus import ImportConfig
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.marks import parse_marks, scored_form, without_accents
from regesta.corpus.model import Line


def rewrite(line: Line, config: ImportConfig) -> None:
    """Apply `PATTERN => REPLACEMENT` rules. Labelled lines are rewritten word by word."""

    def rewritten(text: str) -> list[str]:
        for rule in config.rewrite.splitlines():
            pattern, _, replacement = rule.partition(" =>")
            try:
                text = re.sub(pattern.strip(), replacement.strip().replace(r"\s", " "), text)
            except (re.error, IndexError) as error:
                raise RegestaError(f"the rewrite rule {rule!r} is wrong: {error}") from None
        if config.accents == "tied":
            text = without_accents(text, config.untied_letters)
        return split_words(text)

    if line.labels is None:
        line.words = rewritten(" ".join(line.words))
    else:
        pairs = [
            (part, label)
            for word, label in zip(line.words, line.labels, strict=True)
            for part in rewritten(word)
        ]
        line.words, line.labels = [word for word, _ in pairs], [label for _, label in pairs]


def read_marks(lines: Sequence[Line], config: ImportConfig) -> None:
    """Set each line's ink, and keep the words that are scored. Insertions are not on the line."""
    voided = False
    for line in lines:
        parsed, voided = parse_marks(line.words, voided)
        forms = [scored_form(word, config) for word in parsed]
        ink = [word.text for word in parsed if word.text and not word.inserted]
        line.words = [form for form in forms if form]
        line.ink = ink if ink != line.words else line.ink
        if line.labels is not None:
            line.labels = [label for label, form in zip(line.labels, forms, strict=True) if form]


def derive_labels(lines: Sequence[Line], config: ImportConfig) -> None:
    """Label words by the named groups of the first rule that matches all of the text."""
    words = [word for line in lines for word in line.words]
    text, labels = " ".join(words), [NO_LABEL] * len(words)
    matches = (re.fullmatch(rule, text) for rule in config.label_rules.splitlines())
    if match := next(filter(None, matches), None):
        unlabelled = config.unlabelled_words
        for index, word in enumerate(re.finditer(r"\S+", text)):
            for group in match.groupdict():
                start, end = match.span(group)
                if (
                    start < word.end()
                    and word.start() < end
                    and not re.fullmatch(unlabelled, word[0])
                ):
                    labels[index] = group.rstrip("_").replace("__", ".")
    for line in lines:
        line.labels, labels = labels[: len(line.words)], labels[len(line.words) :]
