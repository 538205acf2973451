"""`python -m regesta.launch local|slurm ...`"""

import importlib
import sys

from regesta.base.errors import run_command
from regesta.launch.common import parse
from regesta.launch.processes import interrupt_on_signals


def main() -> None:
    interrupt_on_signals()
    importlib.import_module(f"regesta.launch.{sys.argv[1]}").run(parse(sys.argv[2:]))


if __name__ == "__main__":
    sys.exit(run_command(main))
