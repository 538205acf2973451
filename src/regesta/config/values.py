"""What each kind of setting accepts, and how its value is spelled as text."""

import os
import re
import shlex
import unicodedata
from pathlib import Path

START = "start"
START_FOLDER = Path(__file__).resolve().parents[1] / START
_AUGMENT = r"(kanungo|character|geometric|jitter)[123]?"
_BOOLEANS = {"true": "true", "yes": "true", "false": "false", "no": "false"}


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
    otherwise = f", or {alternative}" if alternative else ""
    raise ValueError(f"{wanted} from {low} to {high}{otherwise}")


def _checked_patterns(kind: str, value: str) -> str:
    value = unicodedata.normalize("NFC", value)  # as the transcripts are
    rules = value.strip().splitlines() if kind == "rules" else [value]
    for rule in rules:
        try:
            re.compile(rule.partition(" => ")[0].strip())
        except (re.error, OverflowError) as error:
            raise ValueError(f"a regular expression ({error})") from None
    return "\n".join(rule.strip() for rule in rules if rule.strip())


def _absolute(value: str, base: Path) -> str:
    return str((base / Path(value).expanduser()).resolve()) if value else ""


def checked(declared: str, value: str, base: Path) -> str:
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
        if detail and value == START and not (base / value).exists():
            return str(START_FOLDER)
        return _absolute(value, base)
    if kind == "files":
        # To shlex, the backslashes of a Windows path would be escapes.
        pairs = [item.partition("=") for item in shlex.split(value.replace(os.sep, "/"))]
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


def named_files(text: str) -> tuple[tuple[str, Path], ...]:
    pairs = (item.partition("=") for item in shlex.split(text))
    return tuple((name, Path(path)) for name, _, path in pairs)


def spelled(value: object) -> str:
    """A typed value as conf files and stored artefacts have it."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    if isinstance(value, tuple):
        if value and isinstance(value[0], tuple):
            return shlex.join(f"{name}={path}" for name, path in value)
        return " ".join(map(str, value))
    return str(value)
