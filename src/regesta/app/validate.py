"""What a corpus holds, before any training."""

import os
from dataclasses import dataclass
from pathlib import Path

from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.corpus.prepare import summary
from regesta.importing import read_corpus, require_text


@dataclass(frozen=True)
class Validation:
    """`found` is a summary to print; each of `skipped` names a file and a cause."""

    found: tuple[str, ...]
    skipped: tuple[str, ...]


def check_corpus(path: Path, settings: Settings) -> Validation:
    corpus = read_corpus(path, settings.get(ImportConfig))
    require_text(corpus, path)
    return Validation(
        (*summary(corpus), *corpus.notes), tuple(item.reason for item in corpus.skipped)
    )


def validate(corpus: str | os.PathLike[str]) -> Validation:
    """Read a corpus as stage 0 would. Raises RegestaError if no line of it can be used."""
    return check_corpus(Path(corpus), Settings())
