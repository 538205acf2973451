"""Names and paths of written files that hold on every system."""

import os
import re
from pathlib import Path

from regesta.base.digests import digest
from regesta.page.transcript import printable

_RESERVED = re.compile(r"(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³])(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 200  # bytes; a file's name may have 255, and a page's gets endings


def page_name(wanted: str) -> str:
    """A page's name is that of its files and of its folder of crops."""
    name = printable(wanted)
    if os.name == "nt":  # a name from a ZIP file or an XML file can hold anything
        name = re.sub(r'[<>:"/\\|?*]', "_", name)
    name = re.sub(r"[. ]$", "_", name)
    if len(name.encode()) > _LONGEST_NAME:
        start = name.encode()[: _LONGEST_NAME - 9].decode(errors="ignore")
        name = f"{start}_{digest(name.encode())[:8]}"
    return f"_{name}" if _RESERVED.fullmatch(name) else name


def relative_path(path: Path, start: Path) -> str:
    """With forward slashes. On Windows, no relative path leads to another drive."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return path.as_posix()
