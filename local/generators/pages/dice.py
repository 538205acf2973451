"""Random choices, in the words in which styles are described."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

Option = TypeVar("Option")


class Dice:
    def __init__(self, seed: int) -> None:
        self.numpy = np.random.default_rng(seed)

    def chance(self, probability: float) -> bool:
        return self.numpy.random() < probability

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.numpy.random()

    def size(self, low: float, high: float) -> float:
        """Uniform in the logarithm, so that small sizes are not rare."""
        return math.exp(self.between(math.log(low), math.log(high)))

    def count(self, low: int, high: int) -> int:
        """Both ends included."""
        return int(self.between(low, high + 1))

    def about(self, spread: float) -> float:
        return spread * self.numpy.standard_normal()

    def maybe(self, probability: float, low: float, high: float) -> float:
        """0, or with this probability a value in the range."""
        return self.between(low, high) if self.chance(probability) else 0.0

    def pick(self, options: Sequence[Option]) -> Option:
        return options[int(self.numpy.random() * len(options))]
