"""The CTC loss (Graves et al., 2006), which on a processor takes a tenth of PyTorch's time.

PyTorch works with logarithms, and so takes one for each frame and state. Here the chances are plain
numbers, rescaled to a sum of 1 in each frame as in Rabiner's tutorial on HMMs (1989).
"""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from regesta.base.arrays import Array
from regesta.base.compiled import kernel

_LEAST = 1e-30  # keeps every path possible


@kernel
def _forward(chances: Array, labels: Array) -> tuple[Array, float]:
    """Each frame's share of the paths that are in each state, and the log chance of them all.

    alpha[t, s] = chances[t, label s] (alpha[t-1, s] + alpha[t-1, s-1] + alpha[t-1, s-2]), the last
    only if it skips a blank between unlike units. States that cannot reach the end are left out.
    """
    frames, states = len(chances), len(labels)
    alpha, total = np.zeros((frames + 1, states + 2)), 0.0
    alpha[0, 2] = 1.0
    for t in range(frames):
        before, now, size = alpha[t], alpha[t + 1], 0.0
        for s in range(max(0, states - 2 * (frames - t)), min(states, 2 * t + 2)):
            skipped = before[s] if s > 1 and labels[s] != labels[s - 2] else 0.0
            now[s + 2] = (before[s + 2] + before[s + 1] + skipped) * chances[t, labels[s]]
            size += now[s + 2]
        if size < 1e-290:
            return alpha[1:, 2:], 1.0
        now *= 1 / size
        total += np.log(size)
    return alpha[1:, 2:], min(total, 0.0)


@kernel
def _take_occupancy(chances: Array, labels: Array, gradient: Array) -> float:
    """Returns the loss, and takes from `gradient` the chance of each unit in each frame.

    That is the sum over the unit's states of alpha beta / chances, where beta is alpha of the
    reversed line. A line that is too short for its text has no loss and no gradient.
    """
    alpha, total = _forward(chances, labels)
    if total > 0:
        gradient[:] = 0
        return 0.0
    beta = _forward(chances[::-1], labels[::-1].copy())[0][::-1, ::-1]
    shares = np.empty(len(labels))
    for t in range(len(chances)):
        for s in range(len(labels)):
            shares[s] = alpha[t, s] * beta[t, s] / chances[t, labels[s]]
        size = shares.sum()
        if size < 1e-290:
            gradient[t] = 0
            continue
        for s in range(len(labels)):
            gradient[t, labels[s]] -= shares[s] / size
    return -float(total)


def _summed_on_processor(logits: Tensor, targets: Sequence[Sequence[int]]) -> Tensor:
    chances = logits.detach().softmax(dim=2).clamp_(min=_LEAST)
    gradient, total = chances.clone(), 0.0
    for line, units in enumerate(targets):
        labels = np.full(2 * len(units) + 1, logits.shape[2] - 1)
        labels[1::2] = units
        total += _take_occupancy(chances.numpy()[:, line], labels, gradient.numpy()[:, line])
    linear = (logits * gradient).sum()  # has that gradient; its value is then replaced
    return linear - linear.detach() + total


def ctc_loss(logits: Tensor, targets: Sequence[Sequence[int]]) -> Tensor:
    """The loss a character, from frames x lines x units. The blank comes last."""
    lengths = torch.tensor(list(map(len, targets)))
    if logits.device.type == "cpu":
        total = _summed_on_processor(logits.float(), targets)
    else:
        total = functional.ctc_loss(
            logits.float().log_softmax(dim=2),
            torch.tensor([unit for units in targets for unit in units], device=logits.device),
            torch.full((len(targets),), len(logits)),
            lengths,
            blank=logits.shape[2] - 1,
            reduction="sum",
            zero_infinity=True,
        )
    return total / lengths.sum().clamp(min=1)
