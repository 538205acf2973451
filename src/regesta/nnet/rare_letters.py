"""Keeping the letters that a model knows while it is fine-tuned on pages that lack them.

Left alone, training teaches the network that such a letter never occurs: a few hundred steps are
enough for it never to read the letter again. So these letters sit the training out. Their logits
are lowered until they take no part in the loss, and afterwards their output weights are put back.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import torch

from regesta.corpus.alphabet import Alphabet
from regesta.nnet.network import Network

_ENOUGH = 8  # examples, from which a letter is learned from the pages alone
_MARGIN = 6.0


class RareLetters:
    def __init__(
        self, network: Network, alphabet: Alphabet, known: Alphabet, texts: Iterable[Sequence[int]]
    ) -> None:
        """Lowers the logits in `network`. `known` are the units that it was trained on."""
        counts = Counter(unit for text in texts for unit in text)
        shares = [
            max(0, 1 - counts[index] / _ENOUGH) if unit.isalnum() and unit in known.units else 0
            for index, unit in enumerate(alphabet.units)
        ]
        self.rarity = torch.tensor([*shares, 0.0])
        self.plain = torch.tensor([*(unit.isascii() for unit in alphabet.units), False])
        self.weight, self.bias = (p.detach().clone() for p in network.output.parameters())
        with torch.no_grad():
            network.output.bias.sub_(_MARGIN * self.rarity)
            network.guide.bias.sub_(_MARGIN * self.rarity[:-1])

    @torch.no_grad()
    def restore(self, network: Network, bonus: float) -> None:
        """The other letters have grown surer meanwhile, which `bonus` makes up for.

        Accented letters get none: they would take the place of their plain twins.
        """
        rarity, plain, weight, bias = (
            tensor.to(network.output.bias.device)
            for tensor in (self.rarity, self.plain, self.weight, self.bias)
        )
        network.output.bias.add_(_MARGIN * rarity)
        network.guide.bias.add_(_MARGIN * rarity[:-1])
        network.output.weight.lerp_(weight, rarity[:, None])
        network.output.bias.lerp_(bias + bonus * plain, rarity)
