"""Text tables that a data directory shares with the one it was made from.

So a corrected transcript needs no new images or features. They are links. Where links are refused,
as on Windows, they are copies, which each run brings up to date.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from regesta.base.files import read_json, write_bytes, write_json
from regesta.corpus.datadir import TEXT_TABLES

_COPIES = ".copied_tables.json"


def link_tables(source: Path, target: Path, others: Sequence[str] = ()) -> None:
    names = (*TEXT_TABLES, "spk2utt", "records", "format.json", *others)
    target.mkdir(parents=True, exist_ok=True)
    try:
        way = os.path.relpath(source.resolve(), target.resolve())
    except ValueError:  # they are on two drives
        way = str(source.resolve())
    try:
        for name in names:
            (target / name).unlink(missing_ok=True)
            if (source / name).exists():
                (target / name).symlink_to(Path(way, name))
    except (OSError, NotImplementedError):
        write_json(target / _COPIES, {"source": way, "names": names})
        refresh_copies(target)


def refresh_copies(folder: Path) -> None:
    if not (folder / _COPIES).exists():
        return
    noted = read_json(folder / _COPIES)
    for name in noted["names"]:
        source, copy = folder / noted["source"] / name, folder / name
        if not source.exists():
            copy.unlink(missing_ok=True)
        elif not copy.exists() or copy.read_bytes() != source.read_bytes():
            write_bytes(copy, source.read_bytes())
