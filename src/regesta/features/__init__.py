"""Feature types. Each is a module here with `extract(ink, settings)`, named in defaults.conf."""

import importlib

import numpy as np

from regesta.base.arrays import Array
from regesta.base.settings import Settings


def extract(image: Array, settings: Settings) -> Array:
    """Frames x dimensions for a normalised line, dark ink on white. Frames span its width."""
    module = importlib.import_module(f"regesta.features.{settings.text('features')}")
    ink = (255 - image).astype(np.float32) * np.float32(1 / 255)
    return np.ascontiguousarray(module.extract(ink, settings), dtype=np.float32)
