"""What made an output directory, and whether that still holds."""

import os
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from regesta.base.digests import digest, file_digest
from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.formats import read_versioned, write_versioned
from regesta.config.registry import DECLARATIONS
from regesta.config.values import START_FOLDER, named_files
from regesta.store.location import is_output_folder

RECORD = "provenance.json"
UNFINISHED = ".unfinished"
NOTED = ("code", "carried", "set_by_line")  # kept current in an output that need not be remade
_BINARY = (".ark", ".npz", ".fst", ".png")  # text files may be edited by hand; these may not
_SAVE_TIME_ONLY = ("pass_frames",)  # no reason to make again what was made without them


def _with_this_installation(record: dict[str, Any]) -> dict[str, Any]:
    """The starting model is the same one wherever Regesta has been moved or installed again."""
    here = str(START_FOLDER)
    for before in list(record.get("inputs", ())):
        if before != here and Path(before).parts[-2:] == START_FOLDER.parts[-2:]:
            record["inputs"][here] = record["inputs"].pop(before)
            settings = record["settings"]
            settings.update({name: here for name, value in settings.items() if value == before})
    return record


@cache
def read_record(folder: Path) -> dict[str, Any] | None:
    try:
        return _with_this_installation(read_versioned(folder / RECORD, "provenance"))
    except NewerFormat:
        raise
    except (FileNotFoundError, RegestaError):
        return None


def is_from_release_1(record: Mapping[str, Any]) -> bool:
    return "carried" not in record


def amend(folder: Path, changes: Mapping[str, Any]) -> None:
    record = read_record(folder)
    if record is not None and any(record.get(name) != value for name, value in changes.items()):
        record.update(changes)
        write_versioned(folder / RECORD, "provenance", record)


def owner(path: Path) -> Path | None:
    """The output directory that a path belongs to."""
    nearest = (path, *path.parents[:2])
    return next((f for f in nearest if (f / RECORD).exists() or (f / UNFINISHED).exists()), None)


def _walk(folder: Path) -> Iterator[tuple[str, os.stat_result]]:
    visited = set()
    for root, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(root)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        prefix = os.path.relpath(root, folder).removeprefix(".")
        for name in sorted(names):
            if (
                name[0] != "."
                and name != RECORD
                and os.path.exists(path := os.path.join(root, name))
            ):
                yield os.path.join(prefix, name), os.stat(path)


def list_outputs(folder: Path) -> dict[str, list[Any]]:
    """Each file's size; for graphs and models also a time and digest, to spare hashing them."""
    return {
        name: [status.st_size, status.st_mtime_ns, file_digest(folder / name)]
        if name.endswith((".npz", "HCLG.fst"))
        else [status.st_size]
        for name, status in _walk(folder)
        if not (folder / name).is_symlink()
    }


@cache
def fingerprint(name: str) -> str:
    """Of a file's content, or with `/*` of a tree's names, sizes and times. "" if it is missing."""
    path = Path(name.removesuffix("/*"))
    if not path.exists():
        return ""
    if name.endswith("/*") and is_output_folder(path):
        from regesta.store.training import checked_digest  # too heavy for every step's plan

        return checked_digest(path)
    if path == START_FOLDER:
        return file_digest(path / "model.json")  # which holds the digests of the other files
    if path.is_dir():
        listing = [(name, status.st_size, status.st_mtime_ns) for name, status in _walk(path)]
        return digest(ascii((str(path.resolve()), listing)).encode())
    if (
        path.suffix in _BINARY
        and (folder := owner(path.parent))
        and (record := read_record(folder))
    ):
        status, noted = path.stat(), record["outputs"].get(str(path.relative_to(folder)), [])
        if noted[:2] == [status.st_size, status.st_mtime_ns]:
            return str(noted[2])
    return file_digest(path)


def files_named_by(values: Mapping[str, str]) -> list[str]:
    """The files that these settings point to: their content counts as a setting."""
    paths = []
    for name, value in values.items():
        if DECLARATIONS[name].kind.startswith("path") and value:
            paths.append(value)
        elif DECLARATIONS[name].kind == "files":
            paths += [str(path) for _, path in named_files(value)]
    return paths


def damage(folder: Path, record: dict[str, Any]) -> str:
    for name, noted in record["outputs"].items():
        try:
            size = os.stat(f"{folder}/{name}").st_size
        except OSError:
            return f"{name} is missing"
        if name.endswith(_BINARY) and size != noted[0]:
            return f"{name} is truncated or damaged"
        if len(noted) > 1 and fingerprint(str(folder / name)) != noted[2]:
            return f"{name} is damaged"
        if (
            name.endswith((".json", ".scp", ".sum"))
            and size < noted[0]
            and not _ends_a_line(folder / name)
        ):
            return f"{name} is truncated"
    return ""


def _ends_a_line(path: Path) -> bool:
    return path.read_bytes().endswith(b"\n")


def difference(record: dict[str, Any], settings: dict[str, str], inputs: dict[str, str]) -> str:
    for name, value in settings.items():
        # A setting that an older release lacked was at its default.
        lacked = value if name in _SAVE_TIME_ONLY else DECLARATIONS[name].default
        before = record["settings"].get(name, lacked)
        if before != value:
            short = max(len(before), len(value)) < 40 and "\n" not in before + value
            values = f" from {before or 'nothing'} to {value or 'nothing'}" if short else ""
            return f"{name} changed{values}"
    for name in (*inputs, *record["inputs"]):
        if record["inputs"].get(name, "") != inputs.get(name, ""):
            return f"{name.removesuffix('/*')} changed"
    return ""


@cache
def is_current(folder: Path) -> bool:
    """Whether a finished output still follows from its inputs, and they from theirs."""
    record = read_record(folder)
    if record is None or (folder / UNFINISHED).exists():
        return False
    if any(
        fingerprint(name) != value for name, value in record["inputs"].items() if name[-1] != "*"
    ):
        return False
    sources = {owner(Path(path)) for path in record["arguments"] if path != "-"}
    return all(is_current(source) for source in sources if source and source != folder)


def forget() -> None:
    """Drop what was remembered about files, after they may have changed."""
    for remembered in (read_record, fingerprint, is_current):
        remembered.cache_clear()
