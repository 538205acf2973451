"""Words on their lines: the choice of decoder, greedy reading, and frames back to pixels."""

from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.config.search import SearchConfig
from regesta.corpus.alphabet import SPACE, UNKNOWN, Alphabet
from regesta.corpus.marks import join_graphemes
from regesta.decode.decoder import Decoder, Word
from regesta.graph.columns import read_columns
from regesta.graph.compose import Graph


def make_decoder(graph: Graph, config: SearchConfig) -> Decoder:
    limits = (config.beam, config.max_active)
    if config.decoder == "kaldi":
        from regesta.decode.reference import KaldiDecoder

        return KaldiDecoder(graph, *limits)
    return Decoder(graph, *limits)


class Decoders:
    """A graph's decoder, and those of the table columns that have a graph of their own."""

    def __init__(self, folder: Path, config: SearchConfig) -> None:
        self.whole = make_decoder(Graph.read(folder), config)
        self.columns = {
            name: make_decoder(Graph.read(path), config)
            for name, path in read_columns(folder).items()
        }

    def __getitem__(self, column: str) -> Decoder:
        return self.columns.get(column, self.whole)


def greedy_words(scores: Array, alphabet: Alphabet, fillers: Collection[str]) -> list[Word]:
    """The best column of each frame of a CTC model, whose blank follows its units."""
    best = scores[:, : len(alphabet) + 1].argmax(axis=1)
    words: list[Word] = []
    letters: list[str] = []
    start = 0
    for frame in (*np.flatnonzero(np.diff(best, prepend=-1)).tolist(), len(best)):
        unit = best[frame] if frame < len(best) else SPACE
        if unit == len(alphabet):
            continue
        if unit != SPACE and alphabet.units[unit] not in fillers:
            start = start if letters else frame
            letters.append("?" if unit == UNKNOWN else alphabet.units[unit])
        elif letters:
            words.append(
                Word(join_graphemes(letters, alphabet.marks), start=start, end=frame, spelled=True)
            )
            letters = []
    return words


def words_by_line(
    words: Sequence[Word], starts: Sequence[int], frames: int, widths: Sequence[float]
) -> list[list[Word]]:
    """Deal the words of joined lines out again, with `start` and `end` on the scale of `widths`."""
    lines: list[list[Word]] = [[] for _ in starts]
    lengths = np.diff([*starts, frames]) - 1
    for word in words:
        index = max(0, bisect_right(starts, (word.start + word.end) // 2) - 1)
        edges = np.clip(np.array([word.start, word.end]) - starts[index], 0, lengths[index])
        start, end = np.rint(edges * widths[index] / lengths[index]).astype(int).tolist()
        lines[index].append(replace(word, start=start, end=max(end, start + 1)))
    return lines
