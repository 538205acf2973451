"""Feature types. Each is a module here with `extract(ink, config)`."""

import importlib

import numpy as np

from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig


def extract(image: Array, config: FeatureConfig) -> Array:
    """Frames x dimensions for a normalised line, dark ink on white. Frames span its width."""
    module = importlib.import_module(f"regesta.features.{config.features}")
    ink = (255 - image).astype(np.float32) * np.float32(1 / 255)
    return np.ascontiguousarray(module.extract(ink, config), dtype=np.float32)
