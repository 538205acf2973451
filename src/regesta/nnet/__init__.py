"""The networks, and their training. Only this package imports PyTorch."""

from regesta.base.pytorch import require_pytorch

require_pytorch()
