"""Where the recipes, conf files and `local/` modules are, in a checkout or in a wheel."""

import importlib
import os
import sys
from pathlib import Path
from types import ModuleType

from regesta.base.errors import RegestaError


def package_folder() -> Path:
    return Path(__file__).resolve().parents[1]


def share_folder() -> Path:
    package = package_folder()
    return package / "share" if (package / "share").is_dir() else package.parents[1]


def local_folder() -> Path:
    """The running recipe's `local/`, which its user may have extended."""
    return Path(os.environ.get("REGESTA_LOCAL") or share_folder() / "local").resolve()


def local_module(package: str, name: str) -> ModuleType:
    folder = local_folder()
    if not (name.isidentifier() and (folder / package / f"{name}.py").is_file()):
        raise RegestaError(f"{folder / package}: no module {name}.py")
    if str(folder.parent) not in sys.path:
        sys.path.append(str(folder.parent))
    return importlib.import_module(f"local.{package}.{name}")


def local_modules(package: str) -> list[ModuleType]:
    files = sorted((local_folder() / package).glob("[a-z]*.py"))
    return [local_module(package, file.stem) for file in files]
