"""`python -m regesta.pipeline COMMAND`: the way into the library for shell scripts and jobs.

Each command imports what it needs, as the steps of a run should not wait for the others' modules.
"""

import gc
import os
import shlex
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from regesta.base.errors import RegestaError, run_command
from regesta.base.settings import Settings
from regesta.config.people import LabellerConfig
from regesta.config.run import ExperimentConfig, RunConfig
from regesta.launch.processes import run_is_dead
from regesta.launch.threads import limit_threads
from regesta.pipeline.run import begin_run, run_settings

_LOCK_DESCRIPTOR = 9  # opened by run.sh


def _lines_or_usage(name: str, arguments: tuple[str, ...]) -> list[list[str]]:
    from regesta.pipeline.command_line import command_lines, usage

    if not arguments or "--help" in arguments:
        print(usage(name), file=sys.stderr)
        raise SystemExit(0 if arguments else 2)
    if arguments[-1] == "--batch":  # as the stage scripts of release 1 send them
        return [[*arguments[:-1], *line.split("\t")] for line in sys.stdin.read().splitlines()]
    return command_lines(arguments)


def _step(name: str, *arguments: str) -> None:
    from regesta.launch.processes import interrupt_on_signals
    from regesta.pipeline.engine import Engine

    interrupt_on_signals()
    with closing(Engine()) as engine:
        engine.complete(engine.step(name, _lines_or_usage(name, arguments), run_settings()))


def _serve(folder: str) -> None:
    from regesta.pipeline.serve import serve

    serve(Path(folder))


def _stages() -> None:
    from regesta.pipeline.run_stages import run_stages

    run_stages()


def _worker() -> None:
    from regesta.pipeline.workers import take_orders

    take_orders()


def _work(stem: str) -> None:
    from regesta.pipeline.work import work

    work(stem)
    gc.freeze()  # spares the collection at exit


def _resolved(folder: str, *arguments: str) -> Settings:
    from regesta.pipeline.recipe import resolve

    return resolve(Path(folder), arguments)


def _help(folder: str) -> None:
    from regesta.pipeline.recipe import help_text

    print(help_text(_resolved(folder)))


def _variables(folder: str, *arguments: str) -> None:
    from regesta.pipeline.advice import check_run
    from regesta.pipeline.recipe import shell_variables

    settings = _resolved(folder, *arguments)
    if settings.get(LabellerConfig).index:
        print("warning: index is for regesta train; a recipe does not read it", file=sys.stderr)
    for warning in check_run(settings):
        print(f"warning: {warning}", file=sys.stderr)
    print(shell_variables(settings), end="")


def _lock(folder: str, *arguments: str) -> None:
    from regesta.pipeline.lock import lock

    settings = _resolved(folder, *arguments)
    os.chdir(settings.get(RunConfig).work or folder)
    lock(_LOCK_DESCRIPTOR)
    begin_run(settings)


def _results() -> None:
    from regesta.pipeline.results import report

    report(run_settings().get(ExperimentConfig))


def _trials(round_name: str, *folds: str) -> None:
    from regesta.pipeline.trials import next_trials

    for row in next_trials(run_settings(), round_name, *folds):
        print(shlex.join(row))


def _better_network(original: str, self_trained: str) -> None:
    from regesta.pipeline.self_training import better_network

    print(better_network(original, self_trained))


def _separate_aligner(*folds: str) -> None:
    from regesta.pipeline.migrate import separate_aligner

    for fold in folds:
        separate_aligner(fold)


def _data(*arguments: str) -> None:
    from regesta.pipeline.data_tools import main as data_tools

    data_tools(list(arguments))


# The copies that `regesta init` made with releases 1 and 2 launch a step's jobs themselves,
# between these two commands.
def _plan(name: str, *arguments: str) -> None:
    from regesta.pipeline.plan import plan

    launcher, launches = plan(name, _lines_or_usage(name, arguments), run_settings())
    print("\t".join(launcher))
    for launch in launches:
        print(launch.jobs, launch.threads, launch.memory, launch.gpus, launch.stem)


def _finish(stem: str) -> None:
    from regesta.pipeline.finish import finish

    finish(stem)


_COMMANDS: dict[str, Callable[..., None]] = {
    "step": _step,
    "serve": _serve,
    "stages": _stages,
    "worker": _worker,
    "work": _work,
    "help": _help,
    "variables": _variables,
    "lock": _lock,
    "results": _results,
    "trials": _trials,
    "better-network": _better_network,
    "separate-aligner": _separate_aligner,
    "data": _data,
    "plan": _plan,
    "finish": _finish,
}


def main() -> None:
    command, *arguments = sys.argv[1:]
    limit_threads()
    if command not in _COMMANDS:
        raise RegestaError(f"unknown command {command}")
    if command not in ("work", "worker", "serve") and run_is_dead():
        raise RegestaError("the run that started this step has ended")
    _COMMANDS[command](*arguments)


if __name__ == "__main__":
    sys.exit(run_command(main))
