"""Conf files, which look like shell assignments but are parsed and never run."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from regesta.base.errors import RegestaError
from regesta.base.resources import share_folder
from regesta.base.text import read_text

_ASSIGNMENT = re.compile(
    r"""[ \t]*(?:export[ \t]+|--)?(?P<name>[A-Za-z_][\w-]*)[ \t]*=[ \t]*
        (?:'(?P<single>[^']*)'|"(?P<double>[^"]*)"|(?P<bare>(?![#'"])[^\n]*?)|)
        (?:[ \t]*(?<![^ \t'"])\#[^\n]*|[ \t]*)(?:\n|\Z)""",
    re.VERBOSE,
)
_IGNORED = re.compile(r"[ \t]*(?:#[^\n]*)?(?:\n|\Z)")
_DECLARATION = re.compile(r"^## (\w+).*|((?:^# .*\n)*)^# (.*)\{(.+)\}\n(\w+)=", re.MULTILINE)


class Declaration(NamedTuple):
    group: str
    kind: str
    help: str
    default: str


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


def _expanded(kind: str, declared: Mapping[str, Declaration]) -> str:
    """`@name` among a setting's choices stands for the choices of the setting `name`."""
    return re.sub(r"@(\w+)", lambda match: declared[match[1]].kind.partition(" ")[2], kind)


@cache
def declarations() -> dict[str, Declaration]:
    path = share_folder() / "conf" / "defaults.conf"
    text = read_text(path)
    defaults = {name: value for name, value, _ in assignments(text, path)}
    declared, group = {}, ""
    for heading, earlier, last, kind, name in _DECLARATION.findall(text):
        group = heading or group
        if name:
            described = " ".join([*(line[2:] for line in earlier.splitlines()), last]).strip()
            declared[name] = Declaration(group, kind, described, defaults[name])
    return {
        name: item._replace(kind=_expanded(item.kind, declared)) for name, item in declared.items()
    }
