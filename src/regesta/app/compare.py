"""Two scored systems, side by side on the same utterances."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.score.details import read_utterances
from regesta.score.metrics import Scores, paired_bootstrap, percent


def compare(first: Path, second: Path) -> list[str]:
    systems = [read_utterances(folder) for folder in (first, second)]
    if [(u.key, u.words) for u in systems[0]] != [(u.key, u.words) for u in systems[1]]:
        raise RegestaError(f"{first} and {second} were not scored on the same references")
    a, b = map(Scores.of, systems)
    (low, high), chance = paired_bootstrap(a, b)
    return [
        f"{a.wer_line()} {first}",
        f"{b.wer_line()} {second}",
        f"relative error reduction of the second: {percent(a.errors - b.errors, a.errors):.1f}%",
        f"first WER minus second, 95% interval: {low:.2f} to {high:.2f}; paired bootstrap p = "
        f"{chance:.3f}",
    ]
