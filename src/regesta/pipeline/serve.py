"""One engine for all the steps of a run.sh, so that they share its workers.

utils/run_step.sh writes its arguments to NAME.words in the engine's private folder, and NAME to
the engine's standard input. The pipe NAME.reply then carries the step's messages, and last a line
with its exit status.
"""

import os
import queue
import select
import shutil
import signal
import sys
from contextlib import closing, redirect_stderr, suppress
from pathlib import Path

from regesta.base.errors import run_command
from regesta.launch.local import Running
from regesta.launch.processes import follow_parent
from regesta.pipeline.command_line import command_lines
from regesta.pipeline.engine import Engine, advance
from regesta.pipeline.run import EVENT_MARK, run_settings


class _Request:
    def __init__(self, engine: Engine, stem: Path) -> None:
        # Without O_NONBLOCK, this would wait for ever if the script had been killed.
        descriptor = os.open(f"{stem}.reply", os.O_WRONLY | os.O_NONBLOCK)
        os.set_blocking(descriptor, True)
        self.reply = os.fdopen(descriptor, "w", buffering=1, errors="backslashreplace")
        self.running, self.waiting = self._step(engine, Path(f"{stem}.words")), True

    @staticmethod
    def _step(engine: Engine, words: Path) -> Running:
        name, *arguments = map(os.fsdecode, words.read_bytes().split(b"\0")[:-1])
        yield from engine.step(name, command_lines(arguments), run_settings())

    def _is_abandoned(self) -> bool:
        watch = select.poll()
        watch.register(self.reply, select.POLLERR)
        return bool(watch.poll(0))

    def _advance(self) -> None:
        self.waiting = False  # also if the step fails
        self.waiting = not self._is_abandoned() and advance(self.running)

    def go_on(self) -> bool:
        """Whether there is more to wait for."""
        with suppress(BrokenPipeError), redirect_stderr(self.reply):
            status = run_command(self._advance)
            if self.waiting:
                return True
            print(f"{EVENT_MARK}{status}", file=self.reply)
        self.close()
        return False

    def close(self) -> None:
        self.running.close()
        with suppress(BrokenPipeError):
            self.reply.close()


def serve(folder: Path) -> None:
    """Until run.sh terminates this process, or dies."""
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:  # nohup stays in force
            signal.signal(number, lambda *_: sys.exit(0))
    names: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    requests: list[_Request] = []
    with closing(Engine()) as engine:

        def note(line: bytes) -> None:
            names.put(line)
            engine.workers.changed.set()

        follow_parent(note, lambda: None)
        try:
            while True:
                engine.pause()
                while not names.empty():
                    with suppress(OSError):  # its script has been killed
                        requests.append(_Request(engine, folder / names.get().decode().strip()))
                requests = [request for request in requests if request.go_on()]
        finally:
            for request in requests:
                request.close()
            shutil.rmtree(folder, ignore_errors=True)
