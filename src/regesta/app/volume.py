"""What a few pages' first reading says of a volume: its language, and whether it can be read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regesta.app.line_reader import LineReader
from regesta.base.arrays import Array
from regesta.corpus.alphabet import SPACE

_FEWEST_LETTERS = 150
# Mean chances of the letters that were read. docs/starting-model.md sets them beside the CER.
_POOR, _ILLEGIBLE = 0.8, 0.7
_WHAT_TO_DO = (
    "Correct three to five pages and run regesta train on them. If another program has read the "
    "pages, transcribe its PAGE or ALTO files with --keep-text."
)


@dataclass(frozen=True)
class Verdict:
    """`language` is a code, or empty if it is unknown. `advice` is empty if all is well."""

    language: str = ""
    advice: str = ""


def letter_chances(scores: Sequence[Array], units: int) -> Array:
    """The network's chance for each letter of its own reading, in the letter's best frame."""
    found = [np.zeros(0)]
    for line in scores:
        best, chances = line[:, : units + 1].argmax(axis=1), line[:, : units + 1].max(axis=1)
        starts = np.flatnonzero(np.diff(best, prepend=-1))
        letters = (best[starts] != units) & (best[starts] != SPACE)
        found.append(np.exp(np.maximum.reduceat(chances, starts)[letters]))
    return np.concatenate(found)


def judge(reader: LineReader, scores: Sequence[Array]) -> Verdict:
    """`scores` are the optical scores of some pages' lines."""
    topology = reader.optical.topology
    if topology.kind == "gmm":
        return Verdict()
    chances = letter_chances(scores, len(topology.alphabet))
    language = reader.language_of(scores)
    if len(chances) < _FEWEST_LETTERS or chances.mean() >= _POOR:
        return Verdict(language)
    if chances.mean() >= _ILLEGIBLE:
        trouble = "The model reads this writing poorly: expect most names to be wrong."
    else:
        trouble = "The model cannot read this writing: expect its text to be noise."
    return Verdict(language, f"{trouble} {_WHAT_TO_DO}")
