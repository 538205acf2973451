"""PyTorch is an extra, because its usual Linux build brings gigabytes of GPU libraries."""

import subprocess
import sys
from importlib import invalidate_caches
from importlib.util import find_spec
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.resources import share_folder


def require_pytorch(needed: bool = True) -> None:
    """A checkout installs it on first use."""
    if not needed or find_spec("torch"):
        return
    tools = share_folder() / "tools"
    if Path(sys.prefix).resolve() == (tools / "venv").resolve():
        subprocess.run([tools / "install.sh", "neural"], check=False)
        invalidate_caches()
    if not find_spec("torch"):
        raise RegestaError(
            "a network needs PyTorch: install Regesta again with its extra `neural`, as in "
            'pipx install --force ".[neural]", or in a checkout run tools/install.sh neural'
        )
