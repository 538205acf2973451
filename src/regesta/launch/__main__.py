"""`python -m regesta.launch local|slurm ...`"""

import importlib
import signal
import sys

from regesta.base.errors import run_command
from regesta.launch.common import parse


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:  # nohup stays in force
            signal.signal(number, signal.default_int_handler)
    importlib.import_module(f"regesta.launch.{sys.argv[1]}").run(parse(sys.argv[2:]))


if __name__ == "__main__":
    sys.exit(run_command(main))
