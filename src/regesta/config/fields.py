"""What a config class is: typed fields, each with its default, its help and what it accepts."""

import dataclasses
import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import (
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_origin,
)

from regesta.config.by_name import ByName
from regesta.config.values import checked, named_files, spelled

Value = TypeVar("Value")
Auto = Literal["auto"]
NamedFiles = tuple[tuple[str, Path], ...]

_KINDS: dict[Any, str] = {
    bool: "flag",
    int: "integer {}",
    int | Auto: "integer {}|auto",
    float: "number {}",
    float | Auto: "number {}|auto",
    tuple[int, ...]: "integers {}",
    Path | None: "path",
    NamedFiles: "files",
}


def setting(default: Value, about: str, accepts: str = "") -> Value:
    """`accepts` is a number's range, as in "1..9", or a kind of text, such as "regex"."""
    return dataclasses.field(default=default, metadata={"about": about, "accepts": accepts})


class Declaration(NamedTuple):
    group: str
    kind: str
    help: str
    default: str
    is_list: bool
    made_at: int | None
    binding: bool

    def parse(self, text: str) -> object:
        """The typed value of a text that `checked` has passed."""
        form = self.kind.partition(" ")[0]
        if form in ("integer", "number") and text != "auto":
            return int(text) if form == "integer" else float(text)
        if form == "integers":
            return tuple(map(int, text.split()))
        if form == "flag":
            return text == "true"
        if form == "path":
            return Path(text) if text else None
        if form == "files":
            return named_files(text)
        return tuple(text.split()) if self.is_list else text


def _is_list(annotation: Any) -> bool:
    return getattr(annotation, "__origin__", None) is tuple


def _kind(annotation: Any, accepts: str) -> str:
    if annotation in (str, tuple[str, ...]):
        return accepts or "text"
    if accepts == "model":
        return "path or start"
    if annotation in _KINDS:
        return _KINDS[annotation].format(accepts)
    if get_origin(annotation) is Literal:
        return " ".join(["one", *get_args(annotation)])
    if _is_list(annotation) and get_origin(get_args(annotation)[0]) is Literal:
        return " ".join(["some", *get_args(get_args(annotation)[0])])
    raise TypeError(f"a setting cannot have the type {annotation}")


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Config(ByName):
    """A subclass is a frozen dataclass. Its keywords describe the fields that it declares itself.

    group: their heading in --help.
    made_at: they are stored in what this stage makes, and later steps read them from their inputs.
    binding: a later flag that contradicts the stored value is refused; else the flag wins.
    """

    own: ClassVar[dict[str, Declaration]] = {}
    declared: ClassVar[dict[str, Declaration]] = {}  # with the inherited ones

    def __init_subclass__(
        cls, group: str = "", made_at: int | None = None, binding: bool = False
    ) -> None:
        # Generating each class's methods would slow every step's start, so they are shared below.
        dataclasses.dataclass(frozen=True, init=False, repr=False, eq=False)(cls)
        cls.own = {}
        for name, annotation in inspect.get_annotations(cls).items():
            field = vars(cls)["__dataclass_fields__"][name]
            cls.own[name] = Declaration(
                group,
                _kind(annotation, field.metadata["accepts"]),
                field.metadata["about"],
                spelled(field.default),
                _is_list(annotation),
                made_at,
                binding,
            )
        owners = [base for base in reversed(cls.__mro__) if issubclass(base, Config)]
        cls.declared = {name: item for base in owners for name, item in base.own.items()}

    def __init__(self, **values: object) -> None:
        if unknown := values.keys() - self.declared.keys():
            raise TypeError(f"{type(self).__name__} has no setting {min(unknown)}")
        vars(self).update({name: values.get(name, getattr(self, name)) for name in self.declared})

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"

    @classmethod
    def from_text(cls, values: Mapping[str, str]) -> Self:
        """A value that is missing is an error, never a default."""
        return cls(**{name: item.parse(values[name]) for name, item in cls.declared.items()})

    def as_text(self) -> dict[str, str]:
        return {name: spelled(getattr(self, name)) for name in self.declared}

    def with_values(self, **values: object) -> Self:
        """Like `dataclasses.replace`, for values that are still to be checked."""
        changed = {
            name: checked(self.declared[name].kind, spelled(value), Path())
            for name, value in values.items()
        }
        return self.from_text(self.as_text() | changed)
