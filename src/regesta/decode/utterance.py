"""The lines of one utterance as a search reads them, and its words back on those lines."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.decode.decoder import Word
from regesta.decode.lines import words_by_line
from regesta.decode.written import BreakableLines, as_written
from regesta.optical import Optical


class JoinedLines:
    """With `tokens`, a network's words may span two lines; a GMM has no blank to span them by."""

    def __init__(self, optical: Optical, lines: Sequence[Array], tokens: bool) -> None:
        self.optical, self.tokens, self.breakable = optical, tokens, None
        if tokens and optical.topology.kind != "gmm":
            self.breakable = BreakableLines(lines, optical.topology.alphabet)
        self.scores, self.starts = optical.join(self.breakable.lines if self.breakable else lines)
        if self.breakable:
            self.breakable.open_edges(self.scores, self.starts)

    def written(self, words: Sequence[Word]) -> list[Word]:
        if self.breakable:
            words = self.breakable.parted(words, self.scores, self.starts)
        return as_written(words) if self.tokens else list(words)

    def by_line(self, written: Sequence[Word], widths: Sequence[float]) -> list[list[Word]]:
        """With `start` and `end` on the scale of `widths`."""
        return words_by_line(written, self.starts, len(self.scores), widths)

    def doubts(self) -> Array:
        """For each frame, and one after: minus the log chance of a network's best unit.

        That unit's score is zero, so this is the log of the sum over all.
        """
        if self.optical.topology.kind == "gmm":
            return np.zeros(len(self.scores) + 1)
        units = len(self.optical.topology.alphabet) + 1
        return np.append(np.log(np.exp(self.scores[:, :units]).sum(axis=1)), 0)
