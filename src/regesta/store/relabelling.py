"""Keeping the fields of corrected records current."""

import shutil
from functools import lru_cache
from pathlib import Path

from regesta.base.digests import file_digest
from regesta.base.files import atomic
from regesta.page.transcript import ReadLine, Transcript
from regesta.people.labeller import LABELLER, Labeller
from regesta.people.records import label_records


def keep_labeller(model: Path, folder: Path) -> None:
    """The output folder gets a copy, so that it needs the model no longer."""
    source, copy = model / LABELLER, folder / LABELLER
    if not source.is_file():
        copy.unlink(missing_ok=True)
    elif not copy.is_file() or file_digest(copy) != file_digest(source):
        with atomic(copy) as scratch:
            shutil.copyfile(source, scratch)


@lru_cache(maxsize=2)
def _loaded(path: Path, _version: tuple[int, int]) -> Labeller:
    return Labeller.load(path)


def _content(record: list[ReadLine]) -> tuple[object, ...]:
    return tuple((line.column, w.text, w.label, w.broken) for line in record for w in line.words)


def relabel(folder: Path, page: Transcript, before: Transcript, headers: dict[str, str]) -> None:
    """Label the records that `before` does not have word for word. What a person tagged stays.

    `headers` are the model's names of the columns.
    """
    if not (path := folder / LABELLER).is_file():
        return
    known = set(map(_content, before.records()))
    if changed := [record for record in page.records() if _content(record) not in known]:
        status = path.stat()
        label_records(_loaded(path, (status.st_mtime_ns, status.st_size)), changed, headers)
