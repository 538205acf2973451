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
from numba.core.caching import UserProvidedCacheLocator

from regesta.base.digests import digest
from regesta.base.vectors import FEATURES

# Not "ninf" or "nnan": the kernels use infinity for impossible paths.
_FAST_MATH = {"contract", "arcp", "nsz", "reassoc"}
_PARTS = ("base", "decode", "features", "hmm", "lm")  # that have kernels


def _cache_folder() -> str:
    """One folder a processor type, compiler and text of the kernels, wherever they are installed.

    Numba renames its files into place but numbers them by arrival, so unlike nodes that share a
    folder could load each other's code. Jobs that share this one all write the same bytes.
    """
    # Numba checks a kernel's own file, and not those of the kernels that it calls.
    package = Path(__file__).parents[1]
    texts = (path.read_bytes() for part in _PARTS for path in sorted(package.glob(f"{part}/*.py")))
    sources = b"".join(text for text in texts if b"numba" in text or b"@kernel" in text)
    host = f"{platform.machine()} {llvm.get_host_cpu_name()} {numba.__version__}"
    name = digest((host + FEATURES).encode() + sources)
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(home, "regesta"), name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return tempfile.mkdtemp(prefix="regesta-")
    return str(folder)


class Locator(UserProvidedCacheLocator):  # type: ignore[misc]
    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        """Numba's own name has the whole path, so each installation would compile anew."""
        path = Path(py_file)
        ours = path.parent.name in _PARTS and path.parents[1] == Path(__file__).parents[1]
        return path.parent.name if ours else str(super().get_suitable_cache_subpath(py_file))


setattr(numba.config, "CACHE_DIR", _cache_folder())  # noqa: B010 - created at run time
setattr(numba.config, "CACHE_LOCATOR_CLASSES", f"{__name__}.Locator")  # noqa: B010
_compile = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use; the result releases the interpreter lock."""
    return _compile(cache=True, nogil=True, fastmath=_FAST_MATH)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of kernels, which may pass it vectors. Python cannot call it."""
    return _compile(forceinline=True, no_cpython_wrapper=True)(function)
