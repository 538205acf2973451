"""One run of a step: its inputs, its output directory and its share of the work."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from regesta.base.files import write_lines
from regesta.base.progress import progress as progress  # modules in local/ take it from here

Item = TypeVar("Item")
SHARDS = ".shards"
NOTICES = "notices.txt"
FOUND = "found.conf"  # what a step made of settings that were auto; later steps take it from here


@dataclass(frozen=True)
class Task:
    inputs: Sequence[Path]
    out: Path
    fingerprint: str = ""
    shard: int = 0
    shards: int = 1
    threads: int = 1

    def optional(self, index: int) -> Path | None:
        given = index < len(self.inputs) and str(self.inputs[index]) != "-"
        return self.inputs[index] if given else None

    def share(self, items: Sequence[Item]) -> Sequence[Item]:
        """This job's part of the work."""
        return items[self.shard :: self.shards]

    def shard_file(self, name: str) -> Path:
        """A table that is merged with the other shards' when all are done."""
        return self.out / SHARDS / str(self.shard) / name

    def notify(self, *lines: str) -> None:
        """Leave lines to be shown to the user when the step ends."""
        write_lines(self.out / NOTICES, lines)
