"""Muon (Jordan et al., 2024) for the hidden weight matrices, and AdamW for the rest.

With momentum M = U S V^T, the step is U V^T: every direction moves alike. It is scaled to the size
of an AdamW step (Liu et al., 2025), so that one learning rate serves both. PyTorch's own Muon takes
no convolutions, and computes in bfloat16 even on processors that have to emulate it.
"""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

_QUINTIC = (3.4445, -4.7750, 2.0315)
_MOMENTUM, _SQUARES = 0.9, 0.98


def orthogonalised(matrix: Tensor, dtype: torch.dtype) -> Tensor:
    """Nearly U V^T, by five Newton-Schulz steps X <- aX + (bA + cA^2) X, where A = X X^T."""
    a, b, c = _QUINTIC
    tall = len(matrix) > matrix.shape[1]
    x = matrix.T if tall else matrix
    x = (x / (x.norm() + 1e-7)).to(dtype)
    for _ in range(5):
        gram = x @ x.T
        x = torch.addmm(x, torch.addmm(gram, gram, gram, beta=b, alpha=c), x, beta=a)
    return (x.T if tall else x).float()


class Muon:
    """`outputs` are layers whose rows belong to one class each, and are left to AdamW.

    It is no `torch.optim.Optimizer`, whose first use takes a second to import a compiler.
    """

    def __init__(
        self, network: nn.Module, outputs: Iterable[nn.Module], decay: float, dtype: torch.dtype
    ) -> None:
        self.state: dict[Tensor, dict[str, Tensor]] = {w: {} for w in network.parameters()}
        self.decay, self.dtype = decay, dtype
        self.plain = {id(weight) for layer in outputs for weight in layer.parameters()}

    @torch.no_grad()
    def step(self, rate: float) -> None:
        for weight, state in self.state.items():
            if weight.grad is None:
                continue
            gradient = weight.grad
            momentum = state.setdefault("momentum", torch.zeros_like(weight))
            momentum.lerp_(gradient, 1 - _MOMENTUM)
            if weight.ndim > 1:
                weight.mul_(1 - rate * self.decay)
            if weight.ndim > 1 and id(weight) not in self.plain:
                ahead = gradient.lerp(momentum, _MOMENTUM).flatten(1)
                update = orthogonalised(ahead, self.dtype).reshape(weight.shape)
                weight.add_(update, alpha=-rate * 0.2 * max(ahead.shape) ** 0.5)
            else:
                steps = state.setdefault("step", torch.zeros(())).add_(1).item()
                squares = state.setdefault("squares", torch.zeros_like(weight))
                squares.lerp_(gradient.square(), 1 - _SQUARES)
                size = (squares / (1 - _SQUARES**steps)).sqrt_().add_(1e-8)
                weight.addcdiv_(momentum, size, value=-rate / (1 - _MOMENTUM**steps))
