"""Conf files, which look like shell assignments but are parsed and never run."""

import re
from collections.abc import Iterator
from pathlib import Path

from regesta.base.errors import RegestaError

_ASSIGNMENT = re.compile(
    r"""[ \t]*(?:export[ \t]+|--)?(?P<name>[A-Za-z_][\w-]*)[ \t]*=[ \t]*
        (?:'(?P<single>[^']*)'|"(?P<double>[^"]*)"|(?P<bare>(?![#'"])[^\n]*?)|)
        (?:[ \t]*(?<![^ \t'"])\#[^\n]*|[ \t]*)(?:\n|\Z)""",
    re.VERBOSE,
)
_IGNORED = re.compile(r"[ \t]*(?:#[^\n]*)?(?:\n|\Z)")


def assignments(text: str, source: Path) -> Iterator[tuple[str, str, str]]:
    """Yield (name, value, place)."""
    position, line = 0, 1
    text = text.replace("\u00a0", " ")
    while position < len(text):
        match = _IGNORED.match(text, position) or _ASSIGNMENT.match(text, position)
        if match is None:
            found = text[position:].partition("\n")[0]
            raise RegestaError(f"{source}:{line}: expected name=value, found {found[:60]!r}")
        if match.re is _ASSIGNMENT:
            value = match["single"] or match["double"] or match["bare"] or ""
            yield match["name"].replace("-", "_"), value, f"{source}:{line}"
        line += match[0].count("\n")
        position = match.end()
