"""What a run leaves in its work directory for its steps: the settings, and its commands."""

import os
import shlex
from collections.abc import Sequence
from pathlib import Path

from regesta.base.files import read_json, write_json, write_lines
from regesta.base.settings import Settings
from regesta.config.run import SystemConfig

LOGS = Path("exp/log")
SETTINGS = LOGS / "settings.json"
LOCK = Path("exp/.lock")
EVENT_MARK = "\x1e"  # begins a line for the program that started a step or run, not for its user
_FLAGS = "flags.json"
_COMMANDS = "commands.sh"
_IN_UTILS = ("mkgraph", "prepare_lang")  # as in Kaldi


def begin_run(settings: Settings) -> None:
    """Call this in the work directory, with its lock held."""
    from regesta.launch.slurm import cancel_leftovers

    write_json(SETTINGS, settings.values)
    # The others choose among directories, so they cannot contradict one.
    write_json(LOGS / _FLAGS, sorted(settings.flags - SystemConfig.declared.keys()))
    write_lines(LOGS / _COMMANDS, [f"cd {shlex.quote(os.getcwd())}"])
    cancel_leftovers()


def run_settings() -> Settings:
    """The defaults, or inside a run its settings and flags."""
    saved = os.environ.get("REGESTA_SETTINGS")
    if not saved:
        return Settings()
    flags = Path(saved).with_name(_FLAGS)
    return Settings(read_json(Path(saved)), read_json(flags) if flags.exists() else ())


def note_commands(step: str, lines: Sequence[Sequence[str]]) -> None:
    """Inside a run, add them to exp/log/commands.sh, ready to be pasted into a shell."""
    if saved := os.environ.get("REGESTA_SETTINGS"):
        script = f"{'utils' if step in _IN_UTILS else 'steps'}/{step}.sh"
        path = Path(saved).with_name(_COMMANDS)
        with path.open("a", encoding="utf-8", errors="surrogateescape") as stream:
            stream.writelines(f"{shlex.join([script, *line])}\n" for line in lines)
