"""Convolutions (none for a plain BLSTM), bidirectional LSTMs, and a CTC output layer."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from regesta.base.errors import RegestaError
from regesta.config.network import NetworkConfig
from regesta.nnet.layers import Dropout, MaxPool


@dataclass(frozen=True)
class Shape:
    inputs: int
    channels: list[int]
    pool_rows: list[int]
    pool_columns: list[int]
    first_stride: int
    batch_norm: bool
    cells: int
    layers: int

    @classmethod
    def from_config(cls, config: NetworkConfig, inputs: int) -> "Shape":
        if config.optical == "blstm":
            return cls(
                inputs,
                [],
                [],
                [],
                1,
                False,
                config.blstm_cells,
                config.blstm_layers,
            )
        channels = list(config.conv_channels)
        rows, columns = list(config.conv_pool_rows), list(config.conv_pool_columns)
        stride = config.conv_first_stride
        if not len(channels) == len(rows) == len(columns) > 0:
            raise RegestaError(
                "conv_channels, conv_pool_rows and conv_pool_columns must be equally long"
            )
        if inputs < stride * math.prod(rows):
            raise RegestaError(f"pixel_rows={inputs} is too few for this much pooling")
        recurrent = (config.crnn_cells, config.crnn_layers)
        return cls(inputs, channels, rows, columns, stride, config.batch_norm, *recurrent)

    @property
    def stride(self) -> int:
        """Input frames for each output frame."""
        return self.first_stride * math.prod(self.pool_columns)


class Network(nn.Module):
    mean: Tensor
    deviation: Tensor

    def __init__(self, shape: Shape, units: int, dropout: float = 0.0) -> None:
        super().__init__()
        self.shape = shape
        self.register_buffer("mean", torch.zeros(shape.inputs))
        self.register_buffer("deviation", torch.ones(shape.inputs))
        blocks: list[nn.Module] = []
        depth, rows = 1, shape.inputs
        for index, (channels, *pool) in enumerate(
            zip(shape.channels, shape.pool_rows, shape.pool_columns, strict=True)
        ):
            # A strided first layer spares a processor the largest maps, where it waits on memory.
            step = shape.first_stride if index == 0 else 1
            blocks.append(
                nn.Conv2d(depth, channels, 3 * step, step, step, bias=not shape.batch_norm)
            )
            if pool != [1, 1]:
                blocks.append(MaxPool((pool[0], pool[1])))
            if shape.batch_norm:
                blocks.append(nn.BatchNorm2d(channels))
            blocks.append(nn.LeakyReLU(inplace=True))
            depth, rows = channels, rows // step // pool[0]
        self.convolutions = nn.Sequential(*blocks)
        sizes = [depth * rows] + [2 * shape.cells] * shape.layers
        self.recurrent = nn.ModuleList(
            nn.LSTM(size, shape.cells, bidirectional=True) for size in sizes[:-1]
        )
        self.dropout = Dropout(dropout)
        self.output = nn.Linear(sizes[-1], units + 1)  # the blank comes last
        self.guide = nn.Linear(sizes[0] if blocks else sizes[-1], units)

    def forward(self, frames: Tensor) -> tuple[Tensor, Tensor]:
        """From batch x frames x inputs to time-major logits: CTC's, and each frame's unit's."""
        x = (frames - self.mean) / self.deviation
        if self.shape.channels:
            image = x.transpose(1, 2)[:, None].contiguous(memory_format=torch.channels_last)
            x = self.convolutions(image).permute(3, 0, 2, 1).flatten(2)
        else:
            x = x.transpose(0, 1)
        early = x
        for index, layer in enumerate(self.recurrent):
            x = layer(self.dropout(x) if index or self.shape.channels else x)[0]
        x = self.dropout(x)
        return self.output(x), self.guide(early if self.shape.channels else x)
