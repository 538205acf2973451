"""A scan's lines, drawn or found, read once before their columns and records are known."""

from collections.abc import Sequence

from regesta.app.line_reader import LineReader, Placements
from regesta.app.word_places import as_typed
from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.decode.lines import greedy_words
from regesta.page.transcript import Scan
from regesta.table.fragments import Span

_ILLEGIBLE = -2.5


class FirstReading:
    """It takes no language model, and leaves its words in the lines."""

    def __init__(self, reader: LineReader, scan: Scan, pixels: Array) -> None:
        self.reader, self.scan, self.pixels = reader, scan, pixels
        self.alphabet = reader.optical.topology.alphabet
        self.placed: Placements = {}

    def spans(self, line: Line) -> list[Span]:
        """Its words from the left, with the shares of the line at which they begin and end."""
        item, (left, _, right, _) = self.placed[id(line)], line.box()
        step = (item.normal.right - item.normal.left) / len(item.scores)
        start, width = item.normal.left - left, max(right - left, 1)
        words = greedy_words(item.scores, self.alphabet, ())
        if self.reader.right_to_left:
            words = sorted(as_typed(words, len(item.scores)), key=lambda word: word.start)
        return [
            (word.text, (start + word.start * step) / width, (start + word.end * step) / width)
            for word in words
        ]

    def read(self, lines: Sequence[Line]) -> None:
        """Those that are new. All of them measure the hand."""
        if new := [line for line in lines if id(line) not in self.placed]:
            self.placed |= self.reader.place(self.scan, self.pixels, lines, new)
        for line in new:
            words = [text for text, _, _ in self.spans(line)]
            line.words, line.labels = words[::-1] if self.reader.right_to_left else words, None

    def is_speck(self, line: Line, limit: float) -> bool:
        """Whether it reads as nothing, or as a sign or two whose log chance is below `limit`."""
        count = len("".join(line.words))
        best = self.placed[id(line)].scores[:, : len(self.alphabet) + 1].max(axis=1)
        return not count or (count <= 3 and float(best.sum()) / count < limit)

    def legible(self, lines: Sequence[Line]) -> list[Line]:
        """A mark that was taken for a line but does not read as one is left to the unread ink."""
        self.read(lines)
        return [line for line in lines if not self.is_speck(line, _ILLEGIBLE)]
