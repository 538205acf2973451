"""Whether a network that trained on its own reading is kept."""

import sys
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text


def _validation_cer(model: Path) -> float:
    path = model / "learning.txt"
    try:
        return float(read_text(path).split()[-1])
    except (IndexError, ValueError):
        raise RegestaError(f"{path}: truncated or damaged; rerun the step that made it") from None


def better_network(original: str, self_trained: str) -> str:
    before, after = _validation_cer(Path(original)), _validation_cer(Path(self_trained))
    verdict = "it is used" if after < before else "it is not used"
    print(
        f"  Self-training takes the validation CER from {before:.2f} to {after:.2f}, so {verdict}.",
        file=sys.stderr,
    )
    return self_trained if after < before else original
