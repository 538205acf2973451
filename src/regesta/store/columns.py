"""A column keeps its first header as its key for good. Names come and go, and models learn them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache


@dataclass
class Columns:
    order: Sequence[str] = ()  # the keys, as the register has them
    given: dict[str, str] = field(default_factory=dict)  # by a person
    titles: dict[str, str] = field(default_factory=dict)  # of the printed head, to offer
    past: dict[str, list[str]] = field(default_factory=dict)  # every name that a key has had

    def remember(self, names: Mapping[str, str]) -> None:
        for key, name in names.items():
            if name not in self.past.setdefault(key, []):
                self.past[key].append(name)

    def key_of(self, name: str) -> str:
        """For what a person types today, which may be a key, a name, or a new column."""
        keys = {given: key for key, given in self.given.items()}
        return name if name in self.order or name in self.given else keys.get(name, name)

    def keys_of(self, headers: Sequence[str]) -> dict[str, str]:
        """For a model's headers, in the register's order: the names of the day it was trained.

        Where a name has belonged to several columns, the order decides.
        """
        owners = {
            header: [key for key, past in self.past.items() if header in past]
            + ([header] if header in self.order else [])
            for header in headers
        }

        @cache
        def best(first: int, place: int) -> tuple[int, int, tuple[tuple[str, str], ...]]:
            """The longest pairing in order; of equal ones, that with most of today's names."""
            if first == len(headers) or place == len(self.order):
                return 0, 0, ()
            header, key = headers[first], self.order[place]
            options = [best(first + 1, place), best(first, place + 1)]
            if key in owners[header]:
                count, current, pairs = best(first + 1, place + 1)
                current += self.given.get(key, key) == header
                options.append((count + 1, current, ((header, key), *pairs)))
            return max(options)

        keys = dict(best(0, 0)[2]) if any(found[1:] for found in owners.values()) else {}
        for header in headers:
            if header not in keys:
                key = next((key for key in owners[header] if key not in keys.values()), header)
                while key in keys.values():
                    key += "_"
                keys[header] = key
        return keys
