"""The labeller that a packed model gets."""

from pathlib import Path
from typing import Literal

from regesta.config.fields import Config, setting


class SecondPass(Config, group="experiment"):
    second_pass: bool = setting(
        False,
        "In stage 7, a labeller that has learned the training pages' tags revises the search's "
        "labels, and the words of the fields are read again. A packed labeller always does that.",
    )


class LabellerConfig(Config, group="people"):
    labeller: Literal["auto", "none"] = setting(
        "auto",
        "With auto, a model with layout=learned gets the starting labeller, adapted to your tags "
        "if there are any. With none, its fields are those of the search alone.",
    )
    index: Path | None = setting(
        None, "For regesta train: a spreadsheet of the entries, to learn from besides the pages."
    )
    indexed_records: Path | None = setting(
        None,
        "The records as index tagged them. The labeller learns from these, not from the pages.",
    )
