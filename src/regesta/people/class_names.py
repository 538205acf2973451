"""What the name of a user's class says: the starting category or the role that it is like."""

from collections.abc import Sequence
from functools import cache
from importlib import resources

from regesta.people.text import fold

_ROLE = "role_"
_SOURCE = "source"


@cache
def word_groups(name: str) -> dict[str, str]:
    """Of a file in data/ whose lines are `GROUP: word|word`: each folded word's group."""
    text = (
        resources.files("regesta.people").joinpath(f"data/{name}.txt").read_text(encoding="utf-8")
    )
    rows = (line.split(": ") for line in text.splitlines() if not line.startswith("#"))
    return {fold(word): group for group, words in rows for word in words.split("|")}


def kind_of_class(category: str) -> str:
    """Empty if the name says nothing."""
    kind = word_groups("classes").get(fold(category), "")
    return "" if kind.startswith(_ROLE) or kind == _SOURCE else kind


def is_source(word: str) -> bool:
    """Whether it speaks of where an entry is kept, as `file` does in `file name`."""
    return word_groups("classes").get(fold(word)) == _SOURCE


def kinds_together(kinds: Sequence[str]) -> list[str]:
    """Beside given names, `nom` is the surname; beside a `cognom`, it is the given name."""
    meant = "given" if "surname" in kinds else "surname" if "given" in kinds else "name"
    return [meant if kind == "name" else kind for kind in kinds]


def family_role(role: str) -> str:
    """In English, if it is known: `wife` for `épouse`, `wifes_father` for `bride's father`."""
    groups, plain = word_groups("classes"), fold(role)
    if groups.get(plain, "").startswith(_ROLE):
        return groups[plain].removeprefix(_ROLE)
    words = {word for word in groups if len(word) > 3 and word in plain}
    # `mariée` holds `marié`, and the longer word is meant.
    found = {groups[word] for word in words if not any(word in other for other in words - {word})}
    if plain.endswith(("father", "mother")):
        found = {groups.get(plain[:-6].removesuffix("s"), ""), _ROLE + plain[-6:]}
    for spouse in ("husband", "wife"):
        for parent in ("father", "mother"):
            if {_ROLE + spouse, _ROLE + parent} <= found:
                return f"{spouse}s_{parent}"
    return role
