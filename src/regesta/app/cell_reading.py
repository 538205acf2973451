"""The final reading of lines whose records and columns are known, cell by cell."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.app.line_reader import LineReader, Placements
from regesta.base.arrays import Array
from regesta.corpus.direction import swapped
from regesta.corpus.model import Line
from regesta.decode.ctc import log_chance
from regesta.page.transcript import ReadLine, union
from regesta.table.counting import count_up

_COUNTING_ODDS = 30.0  # how much likelier a number is to be right if it follows on


def _count_up(reader: LineReader, cells: Sequence[tuple[ReadLine, Array] | None]) -> None:
    """Mends the numbers of consecutive records. None stands for one without a number."""
    alphabet = reader.optical.topology.alphabet

    def fit(index: int, text: str) -> float:
        cell = cells[index]
        assert cell
        posteriors = cell[1][:, : len(alphabet) + 1]
        words = swapped(text.split()) if reader.right_to_left else text.split()
        return log_chance(posteriors, alphabet.encode(words)[1:-1])

    texts = count_up([cell[0].text if cell else "" for cell in cells], fit)
    numbers = [int("".join(filter(str.isdecimal, text))[:9] or -9) for text in texts]
    steps = np.diff([-9, *numbers, -9]) == 1
    for index, (cell, text) in enumerate(zip(cells, texts, strict=True)):
        if cell and (steps[index] or steps[index + 1]):
            line, word = cell[0], cell[0].words[0]
            odds = word.confidence / (1.001 - word.confidence)
            if text != line.text:
                rival = (line.text, word.label, 0.2)
                box = union([word.box for word in line.words])
                word, odds = replace(word, text=text, box=box, alternatives=[rival]), 0.1
                line.words = [word]
            odds *= _COUNTING_ODDS ** ((int(steps[index]) + int(steps[index + 1]) + 1) / 2)
            word.confidence = round(odds / (1 + odds), 4)


def cells_of(lines: Sequence[Line]) -> dict[tuple[int, object], list[Line]]:
    """By the record's number and the column. Each heading and aside is a cell of the record 0."""
    numbers = {"": 0}
    cells: dict[tuple[int, object], list[Line]] = defaultdict(list)
    for line in lines:
        number = numbers.setdefault(line.record, len(numbers))
        line.region = line.region or line.role or line.column or "text"
        cells[number, id(line) if line.role else line.column].append(line)
    return cells


def read_cells(
    reader: LineReader, lines: Sequence[Line], placed: Placements, counting: Sequence[str]
) -> list[ReadLine]:
    """`counting` are the columns whose numbers run upwards."""
    cells = cells_of(lines)
    read = {
        id(line): done
        for (number, _), own in cells.items()
        for line, done in zip(own, reader.read_lines(own, number, placed), strict=True)
    }
    records = range(1, 1 + max((number for number, _ in cells), default=0))
    for name in counting:
        column = (cells.get((number, name), []) for number in records)
        firsts = (next((n for n in own if read[id(n)].words), None) for own in column)
        _count_up(reader, [(read[id(n)], placed[id(n)].scores) if n else None for n in firsts])
    return [read[id(line)] for line in lines]
