"""The states of the chain that labels a record, for any set of classes."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.datadir import NO_LABEL
from regesta.people.chain import FORBIDDEN
from regesta.people.text import Mention, Token, owners


def role_and_category(label: str) -> tuple[str, str]:
    role, _, category = label.rpartition(".")
    return role, category


class State(NamedTuple):
    label: str
    role: str
    category: str
    later: bool  # a token of a field other than its first


class States:
    """A class has a state for a field's first token and one for the later ones. A token outside
    the fields is in a state that remembers the last role, as in MGGI: "son of" leads from the
    husband to his father, and from the wife to hers."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = list(labels)
        parts = [role_and_category(label) for label in labels]
        self.roles = list(dict.fromkeys(["", *(role for role, _ in parts)]))
        self.categories = list(dict.fromkeys([NO_LABEL, *(category for _, category in parts)]))
        self.all = [State(NO_LABEL, role, NO_LABEL, False) for role in self.roles] + [
            State(label, *part, later)
            for label, part in zip(labels, parts, strict=True)
            for later in (False, True)
        ]
        self.label_of = np.array([state.label for state in self.all])
        self.role_of = np.array([self.roles.index(state.role) for state in self.all])
        self.category_of = np.array([self.categories.index(state.category) for state in self.all])
        self.tag_of = 2 * self.category_of + [state.later for state in self.all]

    @cached_property
    def constraints(self) -> Array:
        """Transitions that are 0 or FORBIDDEN. The start is like the first state."""
        allowed = [
            [
                after.role == before.role
                if after.label == NO_LABEL
                else not after.later or after.label == before.label
                for after in self.all
            ]
            for before in (*self.all, self.all[0])
        ]
        return np.where(allowed, 0, FORBIDDEN).astype(np.float32)

    def path(self, tokens: Sequence[Token], mentions: Sequence[Mention]) -> Array:
        path, before, role = [], -1, 0
        for number in owners(tokens, mentions):
            if number < 0:
                path.append(role)
            else:
                first = len(self.roles) + 2 * self.labels.index(mentions[number].label)
                path.append(first + (number == before))
                role = self.role_of[first]
            before = number
        return np.array(path)
