"""Where networks run, in which number type, and with how many threads."""

import os
import warnings
from functools import cache

import torch

from regesta.base.errors import RegestaError
from regesta.launch.threads import DEVICE_VARIABLE, keep_freed_memory


def _trouble(name: str) -> str:
    """Why a device cannot be used. PyTorch calls a card available that it has no kernels for."""
    try:
        with warnings.catch_warnings(action="ignore"):
            layer = torch.nn.Conv2d(1, 2, 3).to(name)
            layer(torch.ones(1, 1, 4, 4, device=name)).sum().item()
    except (RuntimeError, AssertionError, ImportError) as error:
        return str(error).strip().partition("\n")[0]
    return ""


@cache
def choose_device(wanted: str = "auto") -> torch.device:
    if wanted == "cpu" or (wanted == "auto" and not torch.cuda.is_available()):
        return torch.device("cpu")
    trouble = _trouble("cuda")
    if trouble and wanted != "auto":
        raise RegestaError(f"device is {wanted}, but the GPU does not work: {trouble}")
    if trouble:
        print(f"the GPU does not work, so the processor is used: {trouble}", flush=True)
    return torch.device("cpu" if trouble else "cuda")


def device() -> torch.device:
    return choose_device(os.environ.get(DEVICE_VARIABLE, "auto"))


def device_name() -> str:
    if device().type == "cuda":
        return f"the GPU {torch.cuda.get_device_name(device())}"
    return f"the processor, {torch.get_num_threads()} thread(s)"


def training_type(device: torch.device) -> torch.dtype:
    """Half the bits, on a processor that has instructions for them."""
    native = device.type == "cpu" and torch.cpu._is_avx512_bf16_supported()
    return torch.bfloat16 if native else torch.float32


def pace() -> float:
    """The share of the usual steps to take, so that a slower processor still ends in time."""
    return 0.75 if device().type == "cpu" and training_type(device()) == torch.float32 else 1.0


def use_threads(count: int) -> None:
    torch.set_num_threads(count)
    torch.set_flush_denormal(True)  # a saturated LSTM is otherwise several times slower
    keep_freed_memory()
