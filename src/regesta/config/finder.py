"""The training of the line finder."""

from regesta.config.fields import Auto, setting
from regesta.config.shared import Seed, StartingModel


class FinderConfig(Seed, StartingModel, group="layout"):
    finder_steps: int | Auto = setting(
        "auto", "Training steps of the line finder; auto goes by the pages.", "0..100000000"
    )
    finder_share: float = setting(1.0, "The share of those steps that is taken.", "0.001..100")
    finder_rate: float = setting(0.002, "Its highest learning rate.", "0.000001..1")
    finder_variety: float | Auto = setting(
        "auto",
        "How much its training crops vary in size and slant; auto takes 1, or 0.4 with init_model.",
        "0..1",
    )
    finder_weights: str = setting(
        "",
        "Lines PATTERN => WEIGHT: pages whose names match are shown so many times as often.",
        "rules",
    )
