"""A runnable copy of a recipe, outside the checkout."""

import shutil
import sys
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_text
from regesta.base.resources import share_folder

_SHARED_RECIPE = "esposalles"


def recipes() -> list[str]:
    return sorted(
        path.name for path in (share_folder() / "egs").iterdir() if (path / "s5").is_dir()
    )


def _copy(source: Path, target: Path) -> None:
    """Files alone, without links: wheels keep neither links nor modes."""
    for path in sorted(source.rglob("*")) if source.is_dir() else [source]:
        if path.is_file() and "__pycache__" not in path.parts:
            copy = target / path.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
            if copy.read_bytes().startswith(b"#!"):
                copy.chmod(copy.stat().st_mode | 0o111)


def init(folder: Path, recipe: str) -> None:
    if recipe not in recipes():
        raise RegestaError(f"no recipe {recipe}; there are {', '.join(recipes())}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise RegestaError(f"{folder}: exists and is not empty")
    share = share_folder()
    for name in ("steps", "utils", "local", "conf/slurm.conf"):
        _copy(share / name, folder / name)
    for name in ("run.sh", "path.sh", "cmd.sh", "stages"):
        _copy(share / "egs" / _SHARED_RECIPE / "s5" / name, folder / name)
    for name in ("conf", "stages"):
        _copy(share / "egs" / recipe / "s5" / name, folder / name)
    write_text(folder / ".python", f"{sys.executable}\n")
