"""A line now and then for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TextIO, TypeVar

_SECONDS = 5

Item = TypeVar("Item")


def _announced(items: Sequence[Item], form: str, stream: TextIO) -> Iterator[Item]:
    shown = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - shown > _SECONDS:
            shown = time.monotonic()
            print(form.replace("{}", str(done), 1), file=stream, flush=True)
        yield item


def counted(items: Sequence[Item], what: str) -> Iterator[Item]:
    """For a command's user."""
    return _announced(items, f"  {{}} of {len(items)} {what}", sys.stderr)


def progress(items: Sequence[Item], what: str) -> Iterator[Item]:
    """For a job's log, whose last line the launcher shows."""
    return _announced(items, f"{{}}/{len(items)} {what}", sys.stdout)
