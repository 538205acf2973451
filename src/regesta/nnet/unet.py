"""A small U-Net (Ronneberger et al., 2015) that marks baselines, their ends and their size."""

import torch
from torch import Tensor, nn
from torch.nn import functional

MAPS = BASELINE, START, END, SIZE = range(4)
STRIDE, MULTIPLE = 2, 32  # pixels for each output pixel, and for each of the coarsest level


def _block(inputs: int, outputs: int, stride: int = 1, reach: int = 1) -> nn.Sequential:
    """`reach` spreads the kernel along the line."""
    size, margin = max(3, 2 * stride), max(1, stride // 2)
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, size, stride, (margin, margin * reach), (1, reach), bias=False),
        nn.BatchNorm2d(outputs),
        nn.ReLU(inplace=True),
    )


class UNet(nn.Module):
    def __init__(self, channels: tuple[int, ...] = (32, 48, 64, 96)) -> None:
        super().__init__()
        self.channels = channels
        # On a processor large maps cost most, so the finest has a quarter of the scan's size.
        first = nn.Sequential(_block(1, channels[0], 4), _block(channels[0], channels[0]))
        self.down = nn.ModuleList([first])
        for level, (fine, coarse) in enumerate(zip(channels, channels[1:], strict=False)):
            second = _block(coarse, coarse, reach=2 if level else 1)
            self.down.append(nn.Sequential(_block(fine, coarse, 2), second))
        self.narrow = nn.ModuleList(
            nn.Conv2d(coarse, fine, 1) for fine, coarse in zip(channels, channels[1:], strict=False)
        )
        self.up = nn.ModuleList(_block(count, count) for count in channels[:-1])
        self.output = nn.Conv2d(channels[0], 4 * SIZE, 1)
        self.size = nn.Conv2d(channels[-2], 1, 1)
        nn.init.constant_(self.output.bias, -3.0)  # type: ignore[arg-type]
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, ink: Tensor) -> Tensor:
        """From batch x height x width to batch x MAPS x height / 2 x width / 2.

        The first three maps are logits. SIZE is the log of the line spacing over the usual one.
        """
        x, levels = ink[:, None].contiguous(memory_format=torch.channels_last), []
        for block in self.down:
            x = block(x)
            levels.append(x)
        for level in reversed(range(len(self.up))):
            x = functional.interpolate(self.narrow[level](x), scale_factor=2)
            x = self.up[level](x + levels[level])
            if level == len(self.up) - 1:
                size = functional.interpolate(self.size(x), scale_factor=2 ** (level + 1))
        return torch.cat([functional.pixel_shuffle(self.output(x).contiguous(), 2), size], dim=1)
