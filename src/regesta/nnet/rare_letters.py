"""Keeping the letters that a model knows while it is fine-tuned on pages that lack them.

Left alone, training teaches the network that such a letter never occurs: a few hundred steps are
enough for it never to read the letter again. So these letters sit the training out. Their logits
are lowered until they take no part in the loss, and afterwards their output weights are put back.
Capitals that are grafted onto the pages' words need none of that, and train like other letters.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import torch

from regesta.corpus.alphabet import Alphabet
from regesta.nnet.model import Recogniser
from regesta.nnet.network import Network

_ENOUGH = 8  # examples, from which a letter is learned from the pages alone
_COMMON = 40  # examples, from which a grafted capital is known as well as any
_MARGIN = 6.0
_GRAFTED_BONUS = 4 / 3


class RareLetters:
    def __init__(
        self,
        network: Network,
        alphabet: Alphabet,
        known: Alphabet,
        texts: Iterable[Sequence[int]],
        grafted: Collection[int] = (),
    ) -> None:
        """Lowers the logits in `network`. `known` are the units that it was trained on."""
        counts = Counter(unit for text in texts for unit in text)
        self.rarity, self.need = torch.zeros((2, len(alphabet) + 1))
        for index, unit in enumerate(alphabet.units):
            if index in grafted:
                lack = 1 - math.log(1 + counts[index], 1 + _COMMON)
                self.need[index] = _GRAFTED_BONUS * max(0, lack)
            elif unit.isalnum() and unit in known.units:
                self.rarity[index] = max(0, 1 - counts[index] / _ENOUGH)
                # An accented letter would take the place of its plain twin.
                self.need[index] = self.rarity[index] if unit.isascii() else 0
        self.weight, self.bias = (p.detach().clone() for p in network.output.parameters())
        with torch.no_grad():
            network.output.bias.sub_(_MARGIN * self.rarity)
            network.guide.bias.sub_(_MARGIN * self.rarity[:-1])

    @torch.no_grad()
    def restore(self, model: Recogniser, bonus: float) -> None:
        """The other letters have grown surer meanwhile, which `bonus` makes up for."""
        network = model.network
        rarity, need, weight, bias = (
            tensor.to(network.output.bias.device)
            for tensor in (self.rarity, self.need, self.weight, self.bias)
        )
        network.output.bias.add_(_MARGIN * rarity)
        network.guide.bias.add_(_MARGIN * rarity[:-1])
        network.output.weight.lerp_(weight, rarity[:, None])
        network.output.bias.lerp_(bias, rarity).add_(bonus * need)
        model.bonuses = (bonus * self.need).numpy()
