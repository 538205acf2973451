"""What a corpus holds, before any training."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from regesta.base.files import PathLike
from regesta.base.settings import Settings
from regesta.config.corpus import ImportConfig
from regesta.corpus.accounting import unused_files
from regesta.corpus.prepare import summary
from regesta.importing import read_corpus, require_text


@dataclass(frozen=True)
class Validation:
    """`found` is a summary to print; each of `skipped` names a file and a cause."""

    found: tuple[str, ...]
    skipped: tuple[str, ...]


def check_corpus(path: Path, settings: Settings) -> Validation:
    with tempfile.TemporaryDirectory() as scratch:
        corpus = read_corpus(path, settings.get(ImportConfig), Path(scratch))
    require_text(corpus, path)
    *counts, skipped = summary(corpus)
    if corpus.file_count:
        counts.append(f"files: {corpus.file_count}; not needed: {len(corpus.unused) or 'none'}")
    unused = (f"  {reason}" for reason in unused_files(corpus))
    return Validation(
        (*counts, *unused, *corpus.notes, skipped), tuple(item.reason for item in corpus.skipped)
    )


def validate(corpus: PathLike) -> Validation:
    """Read a corpus as stage 0 would. Raises RegestaError if no line of it can be used."""
    return check_corpus(Path(corpus), Settings())
