"""Regesta turns handwritten registers into tables.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

import importlib
from typing import TYPE_CHECKING

from regesta.base.errors import RegestaError

if TYPE_CHECKING:
    from regesta.app.search import Hit, search
    from regesta.app.tag import tag
    from regesta.app.transcribe import Transcription, transcribe
    from regesta.app.validate import Validation, validate

__all__ = [
    "Hit",
    "RegestaError",
    "Transcription",
    "Validation",
    "search",
    "tag",
    "transcribe",
    "validate",
]
_HOMES = {"Hit": "search", "Transcription": "transcribe", "Validation": "validate"}


def __getattr__(name: str) -> object:
    # Imported on use, because every job of a recipe imports this package.
    if name not in __all__:
        raise AttributeError(name)
    return getattr(importlib.import_module(f"regesta.app.{_HOMES.get(name, name)}"), name)
