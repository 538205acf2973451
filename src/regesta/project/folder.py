"""A project's folder: scans, the output folder `tables`, and the `models` that were trained."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from regesta.base.errors import NewerFormat
from regesta.store.location import is_output_folder
from regesta.store.opening import open_store
from regesta.store.store import Store

_VERSION = 1
EXPORTS = {
    "xlsx": "register.xlsx",
    "gedcom": "register.ged",
    "escriptorium": "escriptorium.zip",
    "transkribus": "transkribus.zip",
}


@dataclass
class Notes:
    """What a project remembers beside its pages. It is kept in the store, and so in its backups."""

    version: int = _VERSION
    model: int = 0  # the number of the training whose model is in use; 0 for the first
    first_model: str = "start"  # another if the pages were read before the project was opened
    read_with: int | None = None  # the model of the last reading that came to its end
    trainings: list[dict[str, Any]] = field(default_factory=list)
    undecided: bool = False  # the last training's model reads worse, and the user has not chosen
    unfinished: str = ""  # the work that was begun and has not ended
    left_out: list[str] = field(default_factory=list)  # pages, by their keys

    @classmethod
    def of(cls, store: Store) -> "Notes":
        content = store.fact("project", {})
        if content.get("version", _VERSION) > _VERSION:
            raise NewerFormat(f"{store.folder}: made by a later Regesta; upgrade Regesta")
        return cls(**content)


@dataclass(frozen=True)
class Project:
    path: Path

    @property
    def tables(self) -> Path:
        return self.path / "tables"

    @property
    def uploads(self) -> Path:
        return self.path / "scans"

    def model(self, number: int) -> Path:
        return self.path / "models" / str(number) if number else Path(self.notes().first_model)

    def export(self, format: str) -> Path:
        return self.path / "exports" / EXPORTS[format]

    def inputs(self) -> list[Path]:
        """Scans may lie anywhere in the folder, so that a folder of scans can be opened."""
        own = ("tables", "models", "exports", "train.conf")
        return sorted(
            path
            for path in self.path.iterdir()
            if path.name not in own and not path.name.startswith(".")
            if not (is_output_folder(path) or (path / "exp").is_dir())  # made in a terminal
        )

    def notes(self) -> Notes:
        with open_store(self.tables) as store:
            return Notes.of(store)

    @contextmanager
    def noting(self) -> Iterator[Notes]:
        with open_store(self.tables) as store, store.writing():
            yield (notes := Notes.of(store))
            store.set_fact("project", notes)
