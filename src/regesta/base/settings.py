"""Settings: declared once in conf/defaults.conf, overridden by conf files and flags."""

import difflib
import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from regesta.base.conf import (
    assignments,
    declarations,
)
from regesta.base.errors import RegestaError
from regesta.base.text import read_text
from regesta.base.values import (
    checked,
)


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
            return Settings(self.values | {name: checked(declared.kind, value, base)})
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
        for name, value, place in assignments(read_text(path), path):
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
