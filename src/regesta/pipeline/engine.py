"""Running a step: plan it, launch its jobs, gather what they made.

The scripts in steps/ and `regesta train` both come here.
"""

import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.launch.choose import local_options
from regesta.launch.common import parse
from regesta.launch.jobs import job_environment, through_launcher
from regesta.launch.local import Job, Running, begin_log, supervise
from regesta.launch.processes import run_is_dead
from regesta.pipeline import carried
from regesta.pipeline.finish import finish
from regesta.pipeline.plan import Launch, plan
from regesta.pipeline.run import note_commands
from regesta.pipeline.workers import Workers

_SECONDS_A_LOOK = 0.1


class Engine:
    """Runs steps in the current folder. Close it to end its workers."""

    def __init__(self, tick: Callable[[], object] | None = None) -> None:
        """`tick` is called several times a second while jobs run; what it raises ends them."""
        self.workers, self._tick = Workers(), tick
        self.launched: list[Launch] = []  # those under way

    def close(self) -> None:
        self.workers.close()

    def _jobs(self, launcher: Sequence[str], launch: Launch) -> Running:
        arguments = ["--mem", launch.memory, "--num-threads", str(launch.threads)]
        arguments += ["--gpu", str(launch.gpus), f"JOB=1:{launch.jobs}", launch.log("JOB")]
        arguments += [sys.executable, "-m", "regesta.pipeline", "work", launch.stem]
        if (options := local_options(launcher)) is None:
            return through_launcher([*launcher, *arguments], Path(), job_environment())
        request = parse([*options, *arguments])

        def start(job: int) -> Job:
            begin_log(Path(launch.log(job)), request.command)
            return self.workers.start(launch.stem, Path(launch.log(job)))

        return supervise(request, start)

    def step(self, name: str, lines: Sequence[Sequence[str]], run: Settings) -> Running:
        """Make the missing or outdated outputs of a step's command lines, side by side."""
        note_commands(name, lines)
        carried.forget()
        launcher, launches = plan(name, lines, run)
        for launch in launches:
            self.launched.append(launch)
            try:
                yield from self._jobs(launcher, launch)
            finally:
                self.launched.remove(launch)
            finish(launch.stem)

    def pause(self) -> None:
        """Until a job ends, or for a moment."""
        self.workers.changed.wait(_SECONDS_A_LOOK)
        self.workers.changed.clear()
        if run_is_dead():
            raise RegestaError("the run that started these jobs has ended")
        if self._tick:
            self._tick()

    def complete(self, *lanes: Running) -> None:
        """Follow these side by side to their ends. The first failure ends the others."""
        with ExitStack() as stack:
            going = [stack.enter_context(closing(lane)) for lane in lanes]
            while going := [lane for lane in going if advance(lane)]:
                self.pause()


def advance(running: Running) -> bool:
    """Whether there is more to wait for."""
    return next(running, "ended") is None
