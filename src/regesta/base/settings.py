"""Settings: declared once in conf/defaults.conf, overridden by conf files and flags.

Conf files look like shell assignments but are parsed, never run.
"""

import difflib
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from regesta.base.errors import RegestaError
from regesta.base.files import read_text
from regesta.base.resources import share_folder

_ASSIGNMENT = re.compile(
    r"""[ \t]*(?:export[ \t]+|--)?(?P<name>[A-Za-z_][\w-]*)[ \t]*=[ \t]*
        (?:'(?P<single>[^']*)'|"(?P<double>[^"]*)"|(?P<bare>(?![#'"])[^\n]*?)|)
        (?:[ \t]*(?<![^ \t'"])\#[^\n]*|[ \t]*)(?:\n|\Z)""",
    re.VERBOSE,
)
_IGNORED = re.compile(r"[ \t]*(?:#[^\n]*)?(?:\n|\Z)")
_DECLARATION = re.compile(r"^## (\w+).*|((?:^# .*\n)*)^# (.*)\{(.+)\}\n(\w+)=", re.MULTILINE)
_AUGMENT = r"(kanungo|character|geometric|jitter)[123]?"
_BOOLEANS = {"true": "true", "yes": "true", "false": "false", "no": "false"}


class Declaration(NamedTuple):
    group: str
    kind: str
    help: str
    default: str


def _assignments(text: str, source: Path) -> Iterator[tuple[str, str, str]]:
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


@cache
def declarations() -> dict[str, Declaration]:
    path = share_folder() / "conf" / "defaults.conf"
    text = read_text(path)
    defaults = {name: value for name, value, _ in _assignments(text, path)}
    declared, group = {}, ""
    for heading, earlier, last, kind, name in _DECLARATION.findall(text):
        group = heading or group
        if name:
            described = " ".join([*(line[2:] for line in earlier.splitlines()), last]).strip()
            declared[name] = Declaration(group, kind, described, defaults[name])
    return declared


def _checked_number(kind: str, limits: str, value: str) -> str:
    limits, _, alternative = limits.partition("|")
    if alternative and value == alternative:
        return value
    low, high = limits.split("..")
    try:
        number = int(value) if kind == "integer" else float(value)
        if float(low) <= number <= float(high):
            return repr(number).removesuffix(".0")
    except ValueError:
        pass
    wanted = "a whole number" if kind == "integer" else "a number"
    raise ValueError(f"{wanted} from {low} to {high}" + f", or {alternative}" * bool(alternative))


def _checked_patterns(kind: str, value: str) -> str:
    rules = value.strip().splitlines() if kind == "rules" else [value]
    for rule in rules:
        try:
            re.compile(rule.partition(" => ")[0].strip())
        except (re.error, OverflowError) as error:
            raise ValueError(f"a regular expression ({error})") from None
    return "\n".join(rule.strip() for rule in rules if rule.strip())


def _absolute(value: str, base: Path) -> str:
    return str((base / Path(value).expanduser()).resolve()) if value else ""


def _checked(declared: str, value: str, base: Path) -> str:
    """The value in its canonical spelling; a ValueError says what was wanted."""
    kind, _, detail = declared.partition(" ")
    value = value.strip()
    if kind in ("integer", "number"):
        return _checked_number(kind, detail, value)
    if kind == "integers":
        items = value.replace(",", " ").split()
        return " ".join(_checked_number("integer", detail, item) for item in items)
    if kind in ("regex", "rules"):
        return _checked_patterns(kind, value)
    if kind == "path":
        return _absolute(value, base)
    if kind == "files":
        pairs = [item.partition("=") for item in shlex.split(value)]
        if not all(name and path for name, _, path in pairs):
            raise ValueError("CLASS=FILE pairs")
        return shlex.join(f"{name}={_absolute(path, base)}" for name, _, path in pairs)
    if kind == "flag":
        if value.lower() not in _BOOLEANS:
            raise ValueError("true or false")
        return _BOOLEANS[value.lower()]
    if kind == "augment":
        if not re.fullmatch(rf"none|best|{_AUGMENT}(\+{_AUGMENT})*", value):
            raise ValueError("none, best, or kanungo, character, geometric, jitter joined by +")
        return value
    if kind in ("one", "some"):
        chosen = list(dict.fromkeys(value.replace(",", " ").split()))
        if not chosen or set(chosen) - set(detail.split()) or (kind == "one" and chosen[1:]):
            raise ValueError(f"{kind} of: {detail}")
        return " ".join(chosen)
    return value


class Settings:
    """Every setting's value. Instances are never changed."""

    def __init__(self, values: Mapping[str, str] | None = None) -> None:
        defaults = {name: declared.default for name, declared in declarations().items()}
        self.values = defaults | dict(values or {})

    def _with(self, name: str, value: str, place: str, base: Path) -> "Settings":
        declared = declarations().get(name)
        if declared is None:
            nearest = difflib.get_close_matches(name.lower(), declarations(), 1, 0.5)
            spelled = [f"--{n.replace('_', '-')}" if place[:2] == "--" else n for n in nearest]
            advice = f"did you mean {spelled[0]}?" if spelled else "--help lists them"
            raise RegestaError(f"{place}: unknown option {name}; {advice}")
        try:
            return Settings(self.values | {name: _checked(declared.kind, value, base)})
        except (ValueError, RuntimeError) as error:
            raise RegestaError(f"{place}: {name} is {value!r}, but must be {error}") from None

    def with_values(self, **values: object) -> "Settings":
        settings = self
        for name, value in values.items():
            settings = settings._with(name, str(value), "settings", Path())
        return settings

    def with_file(self, path: Path) -> "Settings":
        """Paths in a conf file are relative to that file."""
        settings = self
        for name, value, place in _assignments(read_text(path), path):
            settings = settings._with(name, value, place, path.parent)
        return settings

    def with_arguments(self, arguments: Sequence[str]) -> tuple["Settings", list[str]]:
        """Apply every `--config FILE`, then the other flags; return the positional rest too."""
        flags, positional, rest = [], [], iter(arguments)
        for argument in rest:
            if not argument.startswith("--"):
                positional.append(argument)
                continue
            flag, joined, inline = argument.partition("=")
            value = inline if joined else next(rest, None)
            name = flag[2:].replace("-", "_")
            if value is None and (name in self.values or name == "config"):
                raise RegestaError(f"{flag} needs a value")
            flags.append((name, value or "", flag))
        settings = self
        for name, value, flag in sorted(flags, key=lambda item: item[0] != "config"):
            if name == "config":
                settings = settings.with_file(Path(value))
            else:
                settings = settings._with(name, value, flag, Path())
        return settings, positional

    def select(self, names: Iterable[str]) -> dict[str, str]:
        """The values of the named settings and of the groups named as `@group`."""
        wanted = set(names)
        return {
            name: self.values[name]
            for name, declared in declarations().items()
            if name in wanted or f"@{declared.group}" in wanted
        }

    def text(self, name: str) -> str:
        return self.values[name]

    def words(self, name: str) -> list[str]:
        return self.values[name].split()

    def integer(self, name: str) -> int:
        return int(self.values[name])

    def number(self, name: str) -> float:
        return float(self.values[name])

    def flag(self, name: str) -> bool:
        return self.values[name] == "true"

    def path(self, name: str) -> Path | None:
        return Path(self.values[name]) if self.values[name] else None

    def files(self, name: str) -> list[tuple[str, Path]]:
        pairs = [item.partition("=") for item in shlex.split(self.values[name])]
        return [(key, Path(path)) for key, _, path in pairs]
