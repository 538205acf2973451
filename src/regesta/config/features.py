"""From a line image to frames."""

from regesta.config.fields import Config, setting
from regesta.config.plugins import FEATURE_TYPES


class FeatureType(Config, group="features", made_at=3, binding=True):
    features: str = setting(
        "auto",
        "The feature type; auto is pixels for crnn and else prhlt.",
        f"one auto {FEATURE_TYPES}",
    )


class FeatureConfig(FeatureType, group="features", made_at=3, binding=True):
    frames_per_height: float = setting(
        30.0, "Frames of prhlt and iam in a stretch as wide as the line is high.", "4..256"
    )
    grid_rows: int = setting(20, "Rows of the prhlt grid.", "4..64")
    grid_smoothing: float = setting(
        0.4, "The width of prhlt's Gaussian window, in cells.", "0.1..4"
    )
    pixel_rows: int = setting(48, "Rows of pixels.", "16..256")
    columns_per_height: float = setting(
        54.0, "Columns of pixels in a stretch as wide as the line is high.", "8..256"
    )
