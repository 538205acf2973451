"""`python -m regesta.pipeline COMMAND`: the shell scripts' way into the library."""

import os
import shlex
import sys
from pathlib import Path

from regesta.base.errors import RegestaError, run_command
from regesta.base.files import read_json, write_json
from regesta.base.settings import Settings
from regesta.launch.common import run_is_dead
from regesta.launch.threads import limit_threads

_LOCK_DESCRIPTOR = 9  # opened by run_recipe.sh


def _run_settings() -> Settings:
    saved = os.environ.get("REGESTA_SETTINGS")
    return Settings(read_json(Path(saved)) if saved else None)


def _plan(name: str, arguments: list[str]) -> None:
    from regesta.launch.choose import cores, launcher_words
    from regesta.pipeline.plan import plan, usage

    if not arguments or "--help" in arguments:
        print(usage(name), file=sys.stderr)
        raise SystemExit(0 if arguments else 2)
    # With --batch, each line of standard input is a task, with tabs between its arguments.
    batch = arguments[-1] == "--batch"
    settings, positional = _run_settings().with_arguments(arguments[: -1 if batch else None])
    rows = [line.split("\t") for line in sys.stdin.read().splitlines()] if batch else [positional]
    if settings.text("features") == "auto":
        settings = settings.with_values(features="prhlt")
    print("\t".join(launcher_words(settings.text("cmd"))))
    for launch in plan(name, rows, settings, cores(settings)) if rows else ():
        print(launch)


def _start(command: str, recipe_folder: str, arguments: list[str]) -> None:
    from regesta.pipeline import recipe

    if command == "help":
        print(recipe.help_text(recipe.resolve(Path(recipe_folder), [])))
        return
    settings = recipe.resolve(Path(recipe_folder), arguments)
    if command == "variables":
        print(recipe.shell_variables(settings), end="")
    else:
        from regesta.launch.slurm import cancel_leftovers
        from regesta.pipeline.lock import lock

        os.chdir(settings.text("work"))
        lock(_LOCK_DESCRIPTOR)
        write_json(Path("exp/log/settings.json"), settings.values)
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

        report(_run_settings())
    elif command == "trials":
        from regesta.pipeline.trials import next_trials

        for row in next_trials(_run_settings(), *arguments):
            print(shlex.join(row))
    elif command == "data":
        from regesta.pipeline.data_tools import main as data_tools

        data_tools(arguments)
    else:
        raise RegestaError(f"unknown command {command}")


if __name__ == "__main__":
    sys.exit(run_command(main))
