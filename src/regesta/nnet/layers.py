"""Pooling and dropout for training on a processor, where PyTorch's took a fifth of each step."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from regesta.base.arrays import Array
from regesta.base.compiled import kernel

_BITS = {torch.bfloat16: torch.int16, torch.float32: torch.int32}


@kernel
def _pool(x: Array, rows: int, columns: int, magnitude: int, out: Array, places: Array) -> None:
    """The arrays are lines x rows x columns x channels, and hold the bits of floats.

    Such bits compare as the floats do, once the magnitude of the negative ones is inverted.
    """
    for n, i, j in np.ndindex(out.shape[:3]):
        best, place = out[n, i, j], places[n, i, j]
        for index in range(rows * columns):
            other = x[n, i * rows + index // columns, j * columns + index % columns]
            for c in range(len(best)):
                a, b = other[c], best[c]
                wins = (index == 0) | (
                    (a ^ magnitude if a < 0 else a) > (b ^ magnitude if b < 0 else b)
                )
                best[c] = a if wins else b
                place[c] = index if wins else place[c]


@kernel
def _unpool(gradient: Array, rows: int, columns: int, places: Array, out: Array) -> None:
    for n, i, j in np.ndindex(gradient.shape[:3]):
        given, place = gradient[n, i, j], places[n, i, j]
        for index in range(rows * columns):
            target = out[n, i * rows + index // columns, j * columns + index % columns]
            for c in range(len(given)):
                target[c] = given[c] if place[c] == index else 0


def _bits(x: Tensor) -> Array:
    return x.detach().permute(0, 2, 3, 1).contiguous().view(_BITS[x.dtype]).numpy()


def _floats(bits: Array, dtype: torch.dtype) -> Tensor:
    return torch.from_numpy(bits).view(dtype).permute(0, 3, 1, 2)


class _Pooling(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, rows: int, columns: int) -> Tensor:
        bits = _bits(x)
        lines, height, width, channels = bits.shape
        shape = (lines, height // rows, width // columns, channels)
        out = torch.empty(shape, dtype=x.dtype).permute(0, 3, 1, 2).clone()
        places = np.empty(shape, np.uint8)
        _pool(bits, rows, columns, np.iinfo(bits.dtype).max, _bits(out), places)
        context.pooled = bits.shape, rows, columns, places
        return out

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None, None]:
        shape, rows, columns, places = context.pooled
        bits = _bits(gradient)
        out = np.zeros(shape, bits.dtype)
        _unpool(bits, rows, columns, places, out)
        return _floats(out, gradient.dtype), None, None


class MaxPool(nn.MaxPool2d):
    def forward(self, x: Tensor) -> Any:
        if x.device.type == "cpu" and x.requires_grad and x.dtype in _BITS:
            return _Pooling.apply(x, *self.kernel_size)  # type: ignore[no-untyped-call, misc]
        return super().forward(x)


class Dropout(nn.Dropout):
    def forward(self, x: Tensor) -> Tensor:
        if x.device.type != "cpu" or not self.training or not self.p:
            return super().forward(x)
        random = np.random.default_rng(int(torch.randint(1 << 62, ())))
        draws = np.frombuffer(random.bytes(2 * x.numel()), np.uint16).reshape(x.shape)
        kept = (draws >= round(self.p * (1 << 16))) * np.float32(1 / (1 - self.p))
        return x * torch.from_numpy(kept).to(x.dtype)
