"""Many lines through a network at once, with the result that each would have alone.

One short line keeps a processor waiting for weights and for kernels of its width. Here the lines
lie side by side for the convolutions, and form a batch for the recurrent layers.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from regesta.base.arrays import Array
from regesta.nnet.network import Network

_STRIP = 128  # output frames; strips are multiples of this, so that their kernels serve again
_BATCH_FRAMES = 2048


def _groups(lengths: Sequence[int], room: int) -> Iterator[list[int]]:
    """Lines of like length go together, so that little is padding."""
    group: list[int] = []
    for index in sorted(range(len(lengths)), key=lambda index: lengths[index]):
        if group and (len(group) + 1) * lengths[index] > room:
            yield group
            group = []
        group.append(index)
    if group:
        yield group


def _pooled(x: Tensor, size: tuple[int, int]) -> Tensor:
    """As MaxPool2d, which also works out where each maximum was."""
    for axis, step in enumerate(size, 2):
        if step > 1:
            parts = torch.unflatten(
                x.narrow(axis, 0, x.shape[axis] // step * step), axis, (-1, step)
            )
            x, *others = parts.unbind(axis + 1)
            for other in others:
                x = torch.maximum(x, other)
    return x


def _convolved(network: Network, lines: Sequence[Tensor]) -> list[Tensor]:
    """An empty output frame after each line stands for the zeros that pad it when it is alone."""
    stride, lengths = network.shape.stride, [len(line) // network.shape.stride for line in lines]
    starts = np.cumsum([0, *lengths]) + np.arange(len(lines) + 1)
    strip = lines[0].new_zeros((network.shape.inputs, -(-starts[-1] // _STRIP) * _STRIP * stride))
    for line, start in zip(lines, starts, strict=False):
        strip[:, start * stride : start * stride + len(line)] = line.T
    gaps = torch.from_numpy(starts[1:] - 1).to(strip.device)
    x = strip[None, None].contiguous(memory_format=torch.channels_last)
    for layer in network.convolutions:
        if isinstance(layer, nn.Conv2d):
            x = x.contiguous(memory_format=torch.channels_last)
            torch.unflatten(x, 3, (strip.shape[1] // stride, -1))[:, :, :, gaps] = 0
        x = _pooled(x, layer.kernel_size) if isinstance(layer, nn.MaxPool2d) else layer(x)  # type: ignore[arg-type]
    frames = x[0].permute(2, 1, 0).flatten(1)
    return [frames[start : start + length] for start, length in zip(starts, lengths, strict=False)]


def _both_ways(layer: nn.LSTM, x: Tensor, mirror: Tensor) -> Tensor:
    """`mirror` reverses each line within its own length, so that padding comes last both ways."""
    state = [x.new_zeros((1, x.shape[1], layer.hidden_size))] * 2
    lines = torch.arange(x.shape[1], device=x.device)
    onward, back = (
        torch.lstm(frames, state, weights, True, 1, 0.0, False, False, False)[0]  # type: ignore[arg-type]
        for frames, weights in zip((x, x[mirror, lines]), layer.all_weights, strict=True)
    )
    return torch.cat([onward, back[mirror, lines]], dim=2)


@torch.inference_mode()
def log_posteriors(network: Network, lines: Sequence[Array]) -> list[Array]:
    """Each line is (frames, inputs), with a multiple of the network's stride in frames."""
    device = network.mean.device
    done: dict[int, Array] = {}
    lengths = [len(line) // network.shape.stride for line in lines]
    for group in _groups(lengths, _BATCH_FRAMES):
        given = (torch.from_numpy(lines[index]).to(device) for index in group)
        frames = [(line - network.mean) / network.deviation for line in given]
        x = nn.utils.rnn.pad_sequence(
            _convolved(network, frames) if network.shape.channels else frames
        )
        times = torch.arange(len(x), device=device)[:, None]
        mirror = (
            torch.tensor([lengths[index] for index in group], device=device) - 1 - times
        ) % len(x)
        for layer in network.recurrent:
            x = _both_ways(layer, x, mirror)  # type: ignore[arg-type]
        found = network.output(x).log_softmax(dim=2).cpu().numpy()
        done |= {index: found[: lengths[index], place] for place, index in enumerate(group)}
    return [done[index] for index in range(len(lines))]
