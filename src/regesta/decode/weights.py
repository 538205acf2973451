"""How a search weighs the optical model against the language model."""

from dataclasses import dataclass

_SHARP_OPTICS = 2.4


@dataclass(frozen=True)
class Weights:
    """Costs are in nats of the language model; the papers' grammar scale factor is 1 / scale."""

    optical_scale: float
    insertion_penalty: float = 0.0
    letter_penalty: float = 0.0
    label_penalty: float = 0.0

    @property
    def reach(self) -> float:
        """Beams and lattices widen where the optics weigh so much that they would keep no rival."""
        return max(1.0, self.optical_scale / _SHARP_OPTICS)
