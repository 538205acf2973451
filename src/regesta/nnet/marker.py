"""The marker: a U-Net that sees a whole scan, small, and marks its structure."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from regesta.base.arrays import Array
from regesta.layout.marks import FIRST, LINE_STRIDE, RULE_STRIDE, RULES, Marks

_MULTIPLE = 64  # pixels for each of the coarsest level
_FINER = LINE_STRIDE // RULE_STRIDE


class _Residual(nn.Module):
    def __init__(self, channels: int, reach: tuple[int, int] = (1, 1)) -> None:
        super().__init__()
        self.convolution = nn.Conv2d(channels, channels, 3, padding=reach, dilation=reach)

    def forward(self, x: Tensor) -> Tensor:
        return x + functional.relu(self.convolution(x), inplace=True)


class _Context(nn.Module):
    """Tells each place what its whole row and its whole column hold."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.rows, self.columns = (nn.Conv2d(channels, channels, 1) for _ in range(2))

    def forward(self, x: Tensor) -> Tensor:
        rows, columns = self.rows(x.mean(3, keepdim=True)), self.columns(x.mean(2, keepdim=True))
        return x + functional.relu(rows) + functional.relu(columns)


class Marker(nn.Module):
    def __init__(self, channels: tuple[int, ...] = (32, 48, 64, 96, 96)) -> None:
        super().__init__()
        first = nn.Conv2d(3, channels[0], LINE_STRIDE, LINE_STRIDE)
        self.down = nn.ModuleList([nn.Sequential(first, nn.ReLU(), _Residual(channels[0]))])
        self.narrow, self.up = nn.ModuleList(), nn.ModuleList()
        for level, (fine, coarse) in enumerate(zip(channels, channels[1:], strict=False)):
            layers = [nn.Conv2d(fine, coarse, 3, 2, 1), nn.ReLU(), _Residual(coarse)]
            if level:
                layers += [_Context(coarse), _Residual(coarse, (1, 2))]
            self.down.append(nn.Sequential(*layers))
            self.narrow.append(nn.Conv2d(coarse, fine, 1))
            self.up.append(_Residual(fine))
        self.lines = nn.Conv2d(channels[0], FIRST + 1, 1)
        self.rules = nn.Conv2d(channels[0], len(RULES) * _FINER**2, 1)
        nn.init.constant_(self.rules.bias, -3.0)  # type: ignore[arg-type]
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, seen: Array) -> tuple[Tensor, Tensor]:
        """From `marker_input` to the logits of the two parts of `Marks`."""
        height, width = seen.shape[:2]
        padded = np.pad(seen, ((0, -height % _MULTIPLE), (0, -width % _MULTIPLE), (0, 0)))
        x = torch.from_numpy(padded).to(self.lines.weight.device)[None].permute(0, 3, 1, 2)
        levels = []
        for block in self.down:
            x = block(x)
            levels.append(x)
        for level in reversed(range(len(self.up))):
            x = functional.interpolate(self.narrow[level](x), scale_factor=2)
            x = self.up[level](x + levels[level])
        lines, rules = self.lines(x), functional.pixel_shuffle(self.rules(x), _FINER)
        return (
            lines[0].permute(1, 2, 0)[: height // LINE_STRIDE, : width // LINE_STRIDE],
            rules[0].permute(1, 2, 0)[: height // RULE_STRIDE, : width // RULE_STRIDE],
        )

    def mark(self, seen: Array) -> Marks:
        with torch.inference_mode():
            lines, rules = (logits.float() for logits in self(seen))
            lines = torch.cat([lines[..., :FIRST].softmax(-1), lines[..., FIRST:].sigmoid()], -1)
            return Marks(lines.cpu().numpy(), rules.sigmoid().contiguous().cpu().numpy())
