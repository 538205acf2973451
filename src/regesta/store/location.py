"""Telling an output folder from any other, without opening it."""

from pathlib import Path

STORE_FILE = "store.sqlite"


def is_output_folder(folder: Path) -> bool:
    """Release 1 had no store. A corpus can have words/ too, but no such lock."""
    release_1 = (folder / "words").is_dir() and (folder / "log" / "lock").exists()
    return release_1 or (folder / STORE_FILE).is_file()
