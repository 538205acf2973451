"""The words of a line that was mirrored or turned to be read, back on the scan."""

from collections.abc import Sequence
from dataclasses import replace

from regesta.app.placing import Placed, word_box
from regesta.corpus.direction import swapped_order, swapped_word
from regesta.corpus.model import Line
from regesta.corpus.turns import turned, turned_size
from regesta.decode.decoder import Word
from regesta.page.transcript import Box
from regesta.page.turning import box_in_file


def as_typed(words: Sequence[Word], width: float) -> list[Word]:
    """Of a mirrored line: in the order of typing, with `start` and `end` from the left."""
    return [
        replace(
            word,
            text=swapped_word(word.text),
            start=round(width) - word.end,
            end=round(width) - word.start,
            alternatives=[(swapped_word(t), label, share) for t, label, share in word.alternatives],
        )
        for word in (words[index] for index in swapped_order([word.text for word in words]))
    ]


def box_on_scan(word: Word, line: Line, placed: Placed) -> Box:
    turn, size = placed.normal.turn, placed.scan.size
    if not turn:
        return word_box(word, line, placed)
    scan = replace(placed.scan, size=turned_size(size, turn))
    upright = replace(placed, scan=scan, pixels=placed.pixels.T if turn % 2 else placed.pixels)
    return box_in_file(word_box(word, turned(line, turn, size), upright), turn, scan.size)
