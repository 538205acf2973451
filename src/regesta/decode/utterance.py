"""The lines of one utterance as a search reads them, and its words back on those lines."""

from collections.abc import Sequence

from regesta.base.arrays import Array
from regesta.decode.decoder import Word
from regesta.decode.lines import words_by_line
from regesta.decode.written import BreakableLines, as_written
from regesta.optical import Optical


class JoinedLines:
    """With `tokens`, a network's words may span two lines; a GMM has no blank to span them by."""

    def __init__(self, optical: Optical, lines: Sequence[Array], tokens: bool) -> None:
        self.tokens, self.breakable = tokens, None
        if tokens and optical.topology.kind != "gmm":
            self.breakable = BreakableLines(lines, optical.topology.alphabet)
        self.scores, self.starts = optical.join(self.breakable.lines if self.breakable else lines)
        if self.breakable:
            self.breakable.open_edges(self.scores, self.starts)

    def written(self, words: Sequence[Word]) -> list[Word]:
        if self.breakable:
            words = self.breakable.parted(words, self.scores, self.starts)
        return as_written(words) if self.tokens else list(words)

    def by_line(self, words: Sequence[Word], widths: Sequence[float]) -> list[list[Word]]:
        """As written, with `start` and `end` on the scale of `widths`."""
        return words_by_line(self.written(words), self.starts, len(self.scores), widths)
