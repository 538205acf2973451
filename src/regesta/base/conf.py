"""Conf files, which look like shell assignments but are parsed and never run."""

import re
from collections.abc import Iterator
from pathlib import Path

from regesta.base.errors import RegestaError

_ASSIGNMENT = re.compile(
    r"""[ \t]*(?:export[ \t]+|--)?(?P<name>[A-Za-z_][\w-]*)[ \t]*=[ \t]*
        (?:'(?P<single>[^']*)'|"(?P<double>[^"]*)"
          |(?P<curly>[“”„][^“”"]*[“”]|[‘‚]\n[^‘’]*[‘’]|"[^"\n]*”|'[^'\n]*’)
          |(?P<bare>(?![#'"])[^\n]*?)|)
        (?:[ \t]*(?<![^ \t'"])\#[^\n]*|[ \t]*)(?:\n|\Z)""",
    re.VERBOSE,
)
_IGNORED = re.compile(r"[ \t]*(?:#[^\n]*)?(?:\n|\Z)")
_TYPOGRAPHIC = re.compile(r"""[“”„].*[“”"]|[‘’‚].*[‘’']|".*[“”]|'.*’|«.*»|».*«""", re.DOTALL)


def without_curly_quotes(value: str) -> str:
    """Word processors curl quotes. A list or a rule that is about such signs keeps them."""
    inner = value[1:-1]
    is_about_signs = not re.search(r"\w", inner) and (inner != inner.strip(" ") or inner == "|")
    return inner if _TYPOGRAPHIC.fullmatch(value) and not is_about_signs else value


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
            unquoted = without_curly_quotes(match["curly"] or match["bare"] or "")
            if unquoted == match["bare"] and re.match(r"[“„‘][\w^(\\\[]", unquoted):
                raise RegestaError(
                    f"{source}:{line}: the quote {unquoted[0]} is not closed; "
                    "put the value between straight quotes"
                )
            value = match["single"] or match["double"] or unquoted
            yield match["name"].replace("-", "_"), value, f"{source}:{line}"
        line += match[0].count("\n")
        position = match.end()
