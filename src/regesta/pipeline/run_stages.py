"""The process behind `regesta train`: what run.sh does, with the stages of `stages.py`.

It is a process of its own because steps name their files from the work directory, and a program
that trains must keep its own current folder. Its settings come as one line of JSON on its standard
input, and it stops when that is closed. Among its messages it writes events: lines of JSON after
EVENT_MARK.
"""

import io
import json
import os
import queue
import secrets
import sys
import threading
import time
from contextlib import closing, redirect_stdout, suppress
from pathlib import Path

from regesta.base.errors import RegestaError, describe
from regesta.base.locks import file_lock
from regesta.base.settings import Settings
from regesta.launch.local import Running
from regesta.launch.processes import follow_parent, interrupt_on_signals
from regesta.pipeline import carried
from regesta.pipeline.engine import Engine
from regesta.pipeline.estimate import Estimate, share_in_log
from regesta.pipeline.results import held_out_figures, report
from regesta.pipeline.run import EVENT_MARK, LOCK, LOGS, SETTINGS, begin_run, run_settings
from regesta.pipeline.stages import Beside, Commands, Experiment, Stage, chosen_stages

_SECONDS_A_REPORT = 0.5
_SECONDS_FOR_THE_LOCK = 2  # a run whose caller was killed needs a moment to end


def _send(**event: object) -> None:
    print(f"{EVENT_MARK}{json.dumps(event)}", file=sys.stderr, flush=True)


class Run:
    def __init__(self, settings: Settings, stop: threading.Event) -> None:
        self.experiment, self.stop = Experiment(settings), stop
        self.engine = Engine(self._tick)
        self.stages = chosen_stages(self.experiment)
        self.estimate = Estimate(stage.name for stage in self.stages)
        self.stage: Stage | None = None
        self.step, self.reported = "", 0.0

    def _tick(self) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt
        if time.monotonic() - self.reported > _SECONDS_A_REPORT:
            self._report()

    def _report(self) -> None:
        assert self.stage
        for launch in self.engine.launched:
            shares = [share_in_log(Path(launch.log(job + 1))) for job in range(launch.jobs)]
            self.estimate.note_running(self.stage.name, launch.step, min(shares))
        step = self.engine.launched[0].step if self.engine.launched else self.step
        done, left = self.estimate.share_done, self.estimate.seconds_left
        _send(progress=[self.stage.number, step, done, left])
        self.reported = time.monotonic()

    def _lane(self, lane: list[Commands], *options: str) -> Running:
        assert self.stage
        for step, lines in (commands for commands in lane if commands.lines):
            self.step = step
            self._report()
            first, *others = (["--config", SETTINGS.as_posix(), *line] for line in lines)
            yield from self.engine.step(step, [[*options, *first], *others], run_settings())
            self.estimate.note_ended(self.stage.name, step)

    def _do(self, item: Commands | Beside) -> None:
        lanes = item.lanes if isinstance(item, Beside) else [[item]]
        cores = int(self.experiment.run.nj)
        if len(lanes) > 1 and cores > 1:
            self.engine.complete(*(self._lane(lane, "--nj", str(cores // 2)) for lane in lanes))
        else:
            self.engine.complete(self._lane([commands for lane in lanes for commands in lane]))

    def all_stages(self) -> None:
        with closing(self.engine):
            for stage in self.stages:
                self.stage = stage
                print(f"== stage {stage.number}: {stage.name}", file=sys.stderr)
                for item in stage.script(self.experiment):
                    self._tick()
                    self._do(item)
                self.estimate.note_ended(stage.name)
        if self.stage:
            self._report()


def _run(run: Run) -> None:
    settings, config = run.experiment.settings, run.experiment.run
    os.environ["REGESTA_RUN"] = f"{os.getpid()}-{secrets.token_hex(4)}"
    os.environ["REGESTA_SETTINGS"] = str(SETTINGS.absolute())
    os.environ["REGESTA_LOGS"] = LOGS.as_posix()
    os.environ["REGESTA_FORCE"] = "" if config.stage == "auto" else "1"
    busy = f"another run is using {Path.cwd()}; wait for it, or choose another --out"
    with file_lock(LOCK, busy=busy, patience=_SECONDS_FOR_THE_LOCK):
        begin_run(settings)
        run.all_stages()
        carried.forget()
        with redirect_stdout(io.StringIO()) as table:
            if config.stop_stage >= 8:
                report(run.experiment.choice)
        figures = held_out_figures(run.experiment.choice) if config.stop_stage >= 8 else {}
    _send(ended={"table": table.getvalue(), "figures": figures})


def run_stages() -> None:
    given: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    stop = threading.Event()

    def on_end() -> None:
        stop.set()
        given.put(b"")

    interrupt_on_signals()
    follow_parent(given.put, on_end)
    if not (line := given.get()):
        return
    run = Run(Settings(*json.loads(line)), stop)
    try:
        _run(run)
    except KeyboardInterrupt:
        with suppress(OSError):
            _send(stopped=True)
    except (RegestaError, OSError) as error:
        cause = describe(error) if isinstance(error, OSError) else str(error)
        _send(error=f"stage {run.stage.number} failed: {cause}" if run.stage else cause)
