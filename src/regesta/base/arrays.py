"""Array types, and array files that hold no code."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regesta.base.errors import RegestaError
from regesta.base.files import atomic

Array = NDArray[Any]


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with atomic(path) as scratch, scratch.open("wb") as stream:
        np.savez(stream, **arrays)


def load_arrays(path: Path) -> dict[str, Array]:
    with path.open("rb") as stream:
        try:
            with np.load(stream, allow_pickle=False) as archive:
                return dict(archive)
        except (zipfile.BadZipFile, ValueError, EOFError, OSError, TypeError, RuntimeError):
            raise RegestaError(
                f"{path}: truncated or damaged; rerun the stage that made it"
            ) from None


def load_checkpoint(path: Path, key: str) -> dict[str, Array] | None:
    """The arrays, if they are whole and were saved under this `key`."""
    try:
        saved = load_arrays(path)
    except (RegestaError, FileNotFoundError):
        return None
    return saved if str(saved.get("key")) == key else None
