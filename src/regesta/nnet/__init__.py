"""Neural optical models. Only this package imports PyTorch."""

from importlib.util import find_spec

from regesta.base.errors import RegestaError

if find_spec("torch") is None:
    raise RegestaError(
        "a network needs PyTorch: run tools/install.sh neural, or install Regesta's extra `neural`"
    )
