"""`python -m regesta.pipeline COMMAND`: the shell scripts' way into the library."""

import os
import shlex
import sys
from itertools import groupby
from pathlib import Path

from regesta.base.errors import RegestaError, run_command
from regesta.base.files import read_json, write_json
from regesta.base.settings import Settings
from regesta.config.run import ExperimentConfig, RunConfig, SystemConfig
from regesta.launch.common import run_is_dead
from regesta.launch.threads import limit_threads

_FLAGS = "flags.json"
_LOCK_DESCRIPTOR = 9  # opened by run_recipe.sh


def _run_settings() -> Settings:
    """The defaults, or inside a run its settings and flags."""
    saved = os.environ.get("REGESTA_SETTINGS")
    if not saved:
        return Settings()
    flags = Path(saved).with_name(_FLAGS)
    return Settings(read_json(Path(saved)), read_json(flags) if flags.exists() else ())


def _command_lines(arguments: list[str]) -> list[list[str]]:
    if arguments[-1] == "--batch":  # as the stage scripts of release 1 send them
        return [arguments[:-1] + line.split("\t") for line in sys.stdin.read().splitlines()]
    return [list(words) for joins, words in groupby(arguments, "--and".__eq__) if not joins]


def _plan(name: str, arguments: list[str]) -> None:
    from regesta.pipeline.command_line import usage
    from regesta.pipeline.plan import plan

    if not arguments or "--help" in arguments:
        print(usage(name), file=sys.stderr)
        raise SystemExit(0 if arguments else 2)
    print("\n".join(plan(name, _command_lines(arguments), _run_settings())))


def _start(command: str, recipe_folder: str, arguments: list[str]) -> None:
    from regesta.pipeline import recipe

    if command == "help":
        print(recipe.help_text(recipe.resolve(Path(recipe_folder), [])))
        return
    settings = recipe.resolve(Path(recipe_folder), arguments)
    if command == "variables":
        from regesta.pipeline.advice import check_run

        for warning in check_run(settings):
            print(f"warning: {warning}", file=sys.stderr)
        print(recipe.shell_variables(settings), end="")
    else:
        from regesta.launch.slurm import cancel_leftovers
        from regesta.pipeline.lock import lock

        os.chdir(settings.get(RunConfig).work or recipe_folder)
        lock(_LOCK_DESCRIPTOR)
        write_json(Path("exp/log/settings.json"), settings.values)
        # The others choose among directories, so they cannot contradict one.
        write_json(Path("exp/log", _FLAGS), sorted(settings.flags - SystemConfig.declared.keys()))
        cancel_leftovers()


def main() -> None:
    command, *arguments = sys.argv[1:]
    limit_threads()
    if command != "work" and run_is_dead():
        raise RegestaError("the run that started this step has ended")
    if command == "plan":
        _plan(arguments[0], arguments[1:])
    elif command == "work":
        from regesta.pipeline.work import work

        work(arguments[0])
    elif command == "finish":
        from regesta.pipeline.finish import finish

        finish(arguments[0])
    elif command in ("help", "variables", "lock"):
        _start(command, arguments[0], arguments[1:])
    elif command == "results":
        from regesta.pipeline.results import report

        report(_run_settings().get(ExperimentConfig))
    elif command == "trials":
        from regesta.pipeline.trials import next_trials

        for row in next_trials(_run_settings(), *arguments):
            print(shlex.join(row))
    elif command == "separate-aligner":
        from regesta.pipeline.migrate import separate_aligner

        for fold in arguments:
            separate_aligner(fold)
    elif command == "data":
        from regesta.pipeline.data_tools import main as data_tools

        data_tools(arguments)
    else:
        raise RegestaError(f"unknown command {command}")


if __name__ == "__main__":
    sys.exit(run_command(main))
