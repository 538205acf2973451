"""The settings that an artefact carries downstream: those whose config class has `made_at`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from regesta.base.conf import assignments
from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned
from regesta.base.settings import Settings, contradiction
from regesta.base.text import read_text
from regesta.config.registry import DECLARATIONS
from regesta.config.run import RunConfig
from regesta.pipeline import provenance
from regesta.pipeline.catalog import find_step, step_names
from regesta.pipeline.provenance import is_current, is_from_release_1, owner, read_record
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import FOUND


class Carrier(NamedTuple):
    role: Input
    folder: Path
    values: Mapping[str, str]


def _travelling(values: Mapping[str, str]) -> dict[str, str]:
    return {
        name: value
        for name, value in values.items()
        if name in DECLARATIONS and DECLARATIONS[name].made_at is not None
    }


@cache
def stored_in(folder: Path) -> dict[str, str]:
    """Of a packed model or a step's output. A directory made by hand carries nothing."""
    if (folder / "model.json").is_file():
        return _travelling(read_versioned(folder / "model.json", "model").get("settings", {}))
    source = owner(folder)
    record = read_record(source) if source else None
    if source is None or record is None:
        return {}
    if not is_from_release_1(record):
        found = source / FOUND
        settled = assignments(read_text(found), found) if found.exists() else ()
        return _travelling(record["carried"] | {name: value for name, value, _ in settled})
    # Release 1 stored each step's own settings alone, so ask the inputs. Their paths are
    # relative to the work directory, which is one of the parents.
    step, arguments = find_step(record["step"]), record["arguments"]
    for work in source.absolute().parents:
        if all((work / path).exists() for path in arguments if path != "-"):
            inputs = [path if path == "-" else str(work / path) for path in arguments]
            return passed_on(step, carriers(step, inputs), record["settings"])
    return passed_on(step, [], record["settings"])


def forget() -> None:
    """Drop all that was remembered about outputs, after they may have changed."""
    stored_in.cache_clear()
    provenance.forget()


def carriers(step: Step, arguments: Sequence[str]) -> list[Carrier]:
    roles = (step.inputs[min(index, len(step.inputs) - 1)] for index in range(len(arguments)))
    return [
        Carrier(role, Path(path), stored_in(Path(path)))
        for role, path in zip(roles, arguments, strict=True)
        if role.carries and path != "-"
    ]


def inherit(step: Step, inputs: Sequence[Carrier], settings: Settings) -> Settings:
    """What earlier stages fixed comes from the first input that carries it."""
    settled = {n for config in step.recomputes for n in config.declared if n in settings.flags}
    for carrier in inputs:
        earlier = {
            name: value
            for name, value in carrier.values.items()
            if name not in settled and (DECLARATIONS[name].made_at or 0) < step.stage
        }
        settings = settings.with_stored(earlier, carrier.folder)
        settled |= earlier.keys()
    return settings


def passed_on(step: Step, inputs: Sequence[Carrier], used: Mapping[str, str]) -> dict[str, str]:
    values = {name: value for carrier in inputs[::-1] for name, value in carrier.values.items()}
    for config in step.implies:
        values |= config.as_text()
    return values | _travelling(used)


def disagreement(inputs: Sequence[Carrier], in_recipe: bool) -> str:
    """A warning if two inputs differ in a binding setting, as another corpus's lines may.

    In a recipe, where one of them is out of date, a stage was skipped, and that is an error.
    """
    first: dict[str, Carrier] = {}
    for carrier in inputs:
        for name, value in carrier.values.items():
            other = first.setdefault(name, carrier)
            if not DECLARATIONS[name].binding or other.role == carrier.role:
                continue
            if other.values[name] == value:
                continue
            message = (
                f"{other.folder} was made with {name}={other.values[name]}, but "
                f"{carrier.folder} with {name}={value}"
            )
            for side in (other, carrier) if in_recipe else ():
                source = owner(side.folder)
                if source and not is_current(source):
                    raise RegestaError(f"{message}; run with --stage {side.role.stage}")
            return message
    return ""


def _lineage(folders: Iterable[str], seen: set[Path]) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The outputs that these folders were made from, the earliest first."""
    for source in (owner(Path(path)) for path in folders if path != "-"):
        if source and source not in seen and (record := read_record(source)):
            seen.add(source)
            yield from _lineage(record["arguments"], seen)
            yield source, record


def _read_from_stage(name: str, stage: int) -> bool:
    steps = (step for step in map(find_step, step_names()) if step.stage >= stage)
    return any(name in config.declared for step in steps for config in step.configs)


def refuse_skipped_flags(folders: Iterable[str], run: Settings) -> None:
    """Refuse a flag of run.sh that only a stage before --stage could have followed."""
    start = run.get(RunConfig).stage
    if start == "auto":
        return
    for folder, record in _lineage(folders, set()):
        stage = find_step(record["step"]).stage
        # What a stage's own line sets, as the line of a second system does, is not the run's.
        checked = (run.flags & record["settings"].keys()) - set(record.get("set_by_line", ()))
        for name in sorted(checked):
            given, stored = run.values[name], record["settings"][name]
            if stage >= start or given == stored:
                continue
            if DECLARATIONS[name].binding or not (
                is_from_release_1(record) or _read_from_stage(name, start)
            ):
                raise contradiction(name, given, stored, folder, stage)
