"""Regesta turns handwritten registers into tables.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

import importlib
from typing import TYPE_CHECKING

from regesta.base.errors import RegestaError

if TYPE_CHECKING:
    from regesta.app.exchange import Exported
    from regesta.app.folder import Folder, open_folder
    from regesta.app.model import Model, load_model
    from regesta.app.results import Field, Line, Page, Record, Word
    from regesta.app.returns import Imported
    from regesta.app.search import Hit, search
    from regesta.app.tag import tag
    from regesta.app.transcribe import Transcription, transcribe
    from regesta.app.validate import Validation, validate
    from regesta.training import Progress, Training, train

__all__ = [
    "Exported",
    "Field",
    "Folder",
    "Hit",
    "Imported",
    "Line",
    "Model",
    "Page",
    "Progress",
    "Record",
    "RegestaError",
    "Training",
    "Transcription",
    "Validation",
    "Word",
    "load_model",
    "open_folder",
    "search",
    "tag",
    "train",
    "transcribe",
    "validate",
]
_HOMES = {
    "app.exchange": ("Exported",),
    "app.folder": ("Folder", "open_folder"),
    "app.model": ("Model", "load_model"),
    "app.results": ("Field", "Line", "Page", "Record", "Word"),
    "app.returns": ("Imported",),
    "app.search": ("Hit", "search"),
    "app.tag": ("tag",),
    "app.transcribe": ("Transcription", "transcribe"),
    "app.validate": ("Validation", "validate"),
    "training": ("Progress", "Training", "train"),
}


def __getattr__(name: str) -> object:
    # Imported on use, because every job of a recipe imports this package.
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"regesta.{home}"), name)
    raise AttributeError(name)


def __dir__() -> list[str]:
    return __all__
