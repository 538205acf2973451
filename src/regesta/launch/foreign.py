"""Starts another project's launcher with each resource named once: queue.pl heeds only the last."""

import os
import sys

from regesta.base.errors import run_command
from regesta.launch.common import RESOURCES, set_option


def merged(arguments: list[str]) -> list[str]:
    amounts: dict[str, str] = {}
    others, rest = [], list(arguments)
    while len(rest) > 1 and not rest[0].startswith("JOB="):
        word = rest.pop(0)
        name = word[2:].replace("-", "_")
        if word.startswith("--") and name in RESOURCES:
            set_option(amounts, name, rest.pop(0))
        else:
            others.append(word)
    for name, value in amounts.items():
        others += [f"--{name.replace('_', '-')}", value]
    return others + rest


if __name__ == "__main__":
    sys.exit(run_command(lambda: os.execv(sys.argv[1], [sys.argv[1], *merged(sys.argv[2:])])))
