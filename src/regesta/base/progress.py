"""A line now and then for work that turns out to be long."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

_SECONDS = 5

Item = TypeVar("Item")


def counted(items: Sequence[Item], what: str) -> Iterator[Item]:
    shown = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - shown > _SECONDS:
            shown = time.monotonic()
            print(f"  {done} of {len(items)} {what}", file=sys.stderr, flush=True)
        yield item
