"""The version of each stored format."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.files import read_json, write_json

# Raise a version only together with a migration and a test of it.
FORMAT_VERSIONS = {
    "data": 1,
    "provenance": 1,
    "optical": 1,
    "lang": 1,
    "graph": 1,
    "weights": 1,
    "model": 1,
    "form": 1,
    "entries": 1,
    "drawn": 1,
    "columns": 1,
    "scan_scores": 1,
    "transcript": 1,
    "store": 2,
    "delivery": 1,
}


def write_versioned(path: Path, kind: str, content: Mapping[str, object]) -> None:
    write_json(path, {"format": kind, "version": FORMAT_VERSIONS[kind], **content})


def read_versioned(path: Path, kind: str) -> dict[str, Any]:
    content = read_json(path)
    if not isinstance(content, dict) or content.get("format") != kind:
        raise RegestaError(f"{path}: not a Regesta {kind} file")
    if content.get("version") != FORMAT_VERSIONS[kind]:
        raise NewerFormat(
            f"{path}: {kind} format version {content.get('version')}, but this Regesta reads "
            f"version {FORMAT_VERSIONS[kind]}; upgrade Regesta"
        )
    return content
