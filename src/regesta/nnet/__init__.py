"""Networks: the recogniser and the line finder. Only this package imports PyTorch."""

from regesta.base.pytorch import require_pytorch

require_pytorch()
