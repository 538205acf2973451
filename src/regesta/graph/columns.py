"""The lang directories and graphs of a table's columns, inside those for the whole text."""

from collections.abc import Sequence
from pathlib import Path

from regesta.base.digests import file_digest
from regesta.base.formats import read_versioned, write_versioned

COLUMNS_FILE = "columns.json"


def column_folder(folder: Path, number: int) -> Path:
    """By number, since a column's name may be no file name."""
    return folder / "columns" / str(number)


def write_columns(folder: Path, names: Sequence[str]) -> None:
    graphs = sorted((folder / "columns").glob("*/HCLG.fst"))
    content = {"names": names, "digests": list(map(file_digest, graphs))}
    write_versioned(folder / COLUMNS_FILE, "columns", content)


def read_columns(folder: Path) -> dict[str, Path]:
    path = folder / COLUMNS_FILE
    names = read_versioned(path, "columns")["names"] if path.exists() else []
    return {name: column_folder(folder, number) for number, name in enumerate(names)}
