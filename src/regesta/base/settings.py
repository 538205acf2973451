"""Settings as text, from conf files, flags and stored artefacts. `get` gives a typed config."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from regesta.base.conf import assignments, without_curly_quotes
from regesta.base.errors import RegestaError
from regesta.base.files import read_json
from regesta.base.text import read_text
from regesta.config.by_name import ByName
from regesta.config.fields import Config
from regesta.config.registry import DECLARATIONS
from regesta.config.values import checked, spelled

Wanted = TypeVar("Wanted", bound=Config)
_DEFAULTS = {name: declared.default for name, declared in DECLARATIONS.items()}


def as_flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _checked(name: str, value: str, place: str, base: Path) -> str:
    if name not in DECLARATIONS:
        nearest = difflib.get_close_matches(name.lower(), DECLARATIONS, 1, 0.5)
        offered = [as_flag(near) if place.startswith("--") else near for near in nearest]
        advice = f"did you mean {offered[0]}?" if offered else "--help lists them"
        raise RegestaError(f"{place}: unknown option {name}; {advice}")
    try:
        return checked(DECLARATIONS[name].kind, value, base)
    except (ValueError, RuntimeError) as error:
        raise RegestaError(f"{place}: {name} is {value!r}, but must be {error}") from None


class Settings(ByName):
    """Every setting's value, and which of them were typed as flags. Never changed."""

    def __init__(self, values: Mapping[str, str] | None = None, flags: Iterable[str] = ()) -> None:
        self.values = _DEFAULTS | dict(values or {})
        self.flags = frozenset(flags)

    def get(self, config: type[Wanted]) -> Wanted:
        return config.from_text(self.values)

    def select(self, *configs: type[Config]) -> dict[str, str]:
        """The values of these classes' settings, as artefacts store them."""
        wanted = {name for config in configs for name in config.declared}
        return {name: self.values[name] for name in DECLARATIONS if name in wanted}

    def as_text(self) -> dict[str, str]:
        return self.values

    def _with(self, assigned: Iterable[tuple[str, str, str]], base: Path) -> "Settings":
        changed = {name: _checked(name, value, place, base) for name, value, place in assigned}
        return Settings(self.values | changed, self.flags)

    def with_values(self, **values: object) -> "Settings":
        return self._with(((name, spelled(v), "settings") for name, v in values.items()), Path())

    def with_file(self, path: Path) -> "Settings":
        """A conf file, or a run's settings.json. Paths in it are relative to that file."""
        if path.name != "settings.json":
            return self._with(assignments(read_text(path), path), path.parent)
        saved = read_json(path)
        if not isinstance(saved, dict):
            raise RegestaError(f"{path}: not the settings of a run")
        return self._with(((name, spelled(v), str(path)) for name, v in saved.items()), path.parent)

    def with_arguments(self, arguments: Sequence[str]) -> tuple["Settings", list[str]]:
        """Apply every `--config FILE`, then the other flags; return the positional rest too."""
        settings, flags, positional, rest = self, [], [], iter(arguments)
        for argument in rest:
            if not argument.startswith("--"):
                positional.append(argument)
                continue
            flag, joined, inline = argument.partition("=")
            value = inline if joined else next(rest, None)
            name = flag[2:].replace("-", "_")
            if value is None and (name in DECLARATIONS or name == "config"):
                raise RegestaError(f"{flag} needs a value")
            if name == "config":
                settings = settings.with_file(Path(value or ""))
            else:
                flags.append((name, without_curly_quotes(value or ""), flag))
        typed = self.flags | {name for name, _, _ in flags}
        return Settings(settings._with(flags, Path()).values, typed), positional

    def with_stored(self, stored: Mapping[str, str], source: Path | str) -> "Settings":
        """Take the values that `source` was made with, in place of defaults and conf files.

        A flag that contradicts a binding one is refused. Any other flag wins.
        """
        for name in sorted(self.flags & stored.keys()):
            declared = DECLARATIONS[name]
            if declared.binding and self.values[name] not in (stored[name], "auto"):
                raise contradiction(name, self.values[name], stored[name], source, declared.made_at)
        taken = {
            name: value
            for name, value in stored.items()
            if name not in self.flags or DECLARATIONS[name].binding
        }
        return Settings(self.values | taken, self.flags)


def contradiction(
    name: str, given: str, stored: str, source: Path | str, stage: int | None
) -> RegestaError:
    return RegestaError(
        f"{as_flag(name)} {given} contradicts {source}, which was made with {name}={stored}; "
        f"leave the flag out, or redo stage {stage} with it"
    )
