"""The names, trades and places of a language, and the few of them that one parish uses."""

import importlib
import random
from collections.abc import Mapping, Sequence
from functools import cache

from local.generators.entries.grammar import grammar

Lists = Mapping[str, Sequence[str]]
_FAKER = {
    "male": ("person", "first_names_male"),
    "female": ("person", "first_names_female"),
    "surname": ("person", "last_names", "unisex_last_names", "male_last_names"),
    "place": ("address", "cities"),
}
# How many of each a book mostly uses, and how often it takes one from the wider lists.
_POOLS = {
    "male": (30, 0.3), "female": (30, 0.3), "surname": (60, 0.75),
    "place": (12, 0.4), "trade": (15, 0.3), "trade_f": (6, 0.3),
}  # fmt: skip


@cache
def open_list(language: str, kind: str) -> list[str]:
    provider, *attributes = _FAKER.get(kind, ("",))
    found: set[str] = set()
    if kind in grammar(language).words("only_own"):
        return []
    for locale in grammar(language).words("locales") if provider else ():
        try:
            lists = importlib.import_module(f"faker.providers.{provider}.{locale}").Provider
        except ModuleNotFoundError:
            continue
        for attribute in attributes:
            found.update(getattr(lists, attribute, ()))
    return sorted(name for name in found if name[0].isalpha() and "(" not in name)


class Names:
    def __init__(self, language: str, rng: random.Random, more: Lists) -> None:
        self.rng = rng
        self.own = {kind: grammar(language).words(kind) for kind in _POOLS}
        self.wider = {
            kind: [names for names in (open_list(language, kind), more.get(kind)) if names]
            for kind in _POOLS
        }
        self.pools: dict[tuple[str, int], str] = {}  # filled as they are drawn from

    def _any(self, kind: str) -> str:
        rng = self.rng
        wide = self.wider[kind] and (rng.random() < _POOLS[kind][1] or not self.own[kind])
        names = rng.choice(self.wider[kind]) if wide else self.own[kind]
        name = rng.choice(names)
        if kind in ("surname", "place") and rng.random() < 0.25:
            # Half of one name and half of another: most real ones are in no list.
            other = rng.choice(names)
            return name[: len(name) // 2 + 1] + other[len(other) // 2 :]
        return name

    def draw(self, kind: str) -> str:
        if self.rng.random() < 0.5:
            return self._any(kind)
        place = kind, int(_POOLS[kind][0] * self.rng.random() ** 2)
        if place not in self.pools:
            self.pools[place] = self._any(kind)
        return self.pools[place]
