"""How far a training has come, and how long it will still take."""

import re
import time
from collections.abc import Iterable
from pathlib import Path

from regesta.launch.common import last_lines

# Rough shares of the time of `regesta train`, by stage script and step. The rest are small.
_COSTS = {
    "train": {"train_nnet": 40, "train_finder": 20},
    "decode": {"tune": 2, "decode": 1},
    "score": {"pack_model": 2, "score_scans": 2},
    "self_train": {"label_scans": 6, "train_nnet": 24},
    "refit": {"train_nnet": 18, "train_finder": 8},
}
_COST_OF_THE_REST = 1  # of a script
_FEWEST_SECONDS = 10  # that a speed is measured over


def share_in_log(log: Path) -> float:
    """From the last count, such as `step 120/400`, that a job wrote."""
    for line in reversed(last_lines(log, 3)):
        if count := re.match(r"(?:step |epoch )?([0-9]+)/([1-9][0-9]*)\b", line):
            return min(1.0, int(count[1]) / int(count[2]))
    return 0.0


class Estimate:
    def __init__(self, scripts: Iterable[str]) -> None:
        self._costs = {
            (script, step): cost
            for script in scripts
            for step, cost in (_COSTS.get(script, {}) | {"": _COST_OF_THE_REST}).items()
        }
        self._done = dict.fromkeys(self._costs, 0.0)
        self._measured = 0.0  # the cost that jobs were seen to get through
        self._first_seen = self._last_seen = 0.0

    def note_running(self, script: str, step: str, share: float) -> None:
        key = script, step
        if key not in self._costs or share <= self._done[key]:
            return
        self._last_seen = time.monotonic()
        self._first_seen = self._first_seen or self._last_seen
        if self._done[key]:  # a step's first count may include what an earlier run did
            self._measured += (share - self._done[key]) * self._costs[key]
        self._done[key] = share

    def note_ended(self, script: str, step: str | None = None) -> None:
        """A step has ended, or without `step` the whole script."""
        for key in self._done:
            if key[0] == script and step in (None, key[1]):
                self._done[key] = 1.0

    def _cost_left(self) -> float:
        return sum(cost * (1 - self._done[key]) for key, cost in self._costs.items())

    @property
    def share_done(self) -> float:
        return 1 - self._cost_left() / (sum(self._costs.values()) or 1)

    @property
    def seconds_left(self) -> float | None:
        """None until a long step has shown its speed."""
        seconds = self._last_seen - self._first_seen
        if seconds < _FEWEST_SECONDS or not self._measured:
            return None
        return self._cost_left() * seconds / self._measured
