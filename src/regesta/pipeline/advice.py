"""Answers to settings that can have no effect."""

import difflib
from collections.abc import Collection

from regesta.base.errors import RegestaError
from regesta.base.settings import Settings, as_flag
from regesta.config.network import NetworkConfig
from regesta.config.registry import DECLARATIONS
from regesta.config.run import RunConfig
from regesta.config.shared import StartingModel

_MEANT_FOR_A_RUN = {"lm": "lms", "fold": "folds", "degradation": "augment"}


def check_run(settings: Settings) -> list[str]:
    """Refuse the flags that only a single step takes; return warnings about the rest."""
    warnings = []
    for name, meant in _MEANT_FOR_A_RUN.items():
        if name in settings.flags:
            raise RegestaError(
                f"{as_flag(name)} is for a single step and has no effect on a run; did you mean "
                f"{as_flag(meant)}?"
            )
        if settings.values[name] != DECLARATIONS[name].default:
            warnings.append(f"{name} in a conf file has no effect on a run; did you mean {meant}?")
    idle = sorted(settings.flags & {*NetworkConfig.own, *StartingModel.own})
    if idle and settings.get(NetworkConfig).optical == "gmm":
        warnings.append(
            f"{as_flag(idle[0])} has no effect on a GMM; did you mean to add --optical crnn?"
        )
    return warnings


def idle_step_flags(settings: Settings, used: Collection[str]) -> list[str]:
    warnings = []
    for name in sorted(settings.flags - {*used, *RunConfig.declared}):
        nearest = difflib.get_close_matches(name, used, 1)
        advice = f"did you mean {as_flag(nearest[0])}?" if nearest else "--help lists its settings"
        warnings.append(f"{as_flag(name)} has no effect on this step; {advice}")
    return warnings
