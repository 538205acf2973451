"""The roles of a record's persons, chosen together."""

import numpy as np

from regesta.base.arrays import Array
from regesta.people.network import ROLES

_SURE = 0.7
_AS_PARENTS = np.array(
    [np.array(ROLES) == role.removeprefix("husbands_").removeprefix("wifes_") for role in ROLES]
)


def _is_marriage(chances: Array) -> bool:
    """By its couple, or by parents on both sides. One side's are also those of a dead person."""
    seen = dict(zip(ROLES, chances.max(0), strict=True))
    sides = (max(seen[f"{own}s_father"], seen[f"{own}s_mother"]) for own in ("husband", "wife"))
    couple = seen["husband"] + seen["wife"] + min(sides)
    return bool(couple > max(seen["child"], seen["deceased"], _SURE))


def roles_together(chances: Array) -> list[str]:
    """`chances` has a row for each person, over ROLES. A role that is unsure is empty."""
    if not _is_marriage(chances):
        chances = chances @ _AS_PARENTS  # "daughter of" names a parent, but not a bride's
    return [ROLES[own.argmax()] if own.max() > _SURE else "" for own in chances]
