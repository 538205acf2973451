"""The decorator for compiled kernels, and where their machine code is kept."""

import os
import platform
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

from regesta.base.digests import digest

# Not "ninf" or "nnan": the kernels use infinity for impossible paths.
_FAST_MATH = {"contract", "arcp", "nsz", "reassoc"}


def _cache_folder() -> str:
    """One folder a processor type and compiler.

    Numba renames its files into place but numbers them by arrival, so unlike nodes that share a
    folder could load each other's code. Jobs that share this one all write the same bytes.
    """
    vectors = (Path(__file__).parent / "vectors.py").read_text()  # inlined unseen by Numba's check
    host = f"{platform.machine()} {llvm.get_host_cpu_name()} {numba.__version__} {vectors}"
    name = digest((host + llvm.get_host_cpu_features().flatten()).encode())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home, "regesta"), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return tempfile.mkdtemp(prefix="regesta-")
    return str(folder)


setattr(numba.config, "CACHE_DIR", _cache_folder())  # noqa: B010 - created at run time
_compile = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use; the result releases the interpreter lock."""
    return _compile(cache=True, nogil=True, fastmath=_FAST_MATH)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of kernels, which may pass it vectors. Python cannot call it."""
    return _compile(forceinline=True, no_cpython_wrapper=True)(function)
