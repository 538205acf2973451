"""Letting the record grammar say at which line ends a record ends."""

from collections.abc import Sequence

import numpy as np

from regesta.base.arrays import Array
from regesta.decode.decoder import Decoder, Weights
from regesta.graph.compose import Graph
from regesta.graph.fst import Fst, make_arcs
from regesta.optical import Optical

_IMPOSSIBLE = -1e4


class RecordLoop:
    """The graph with a way back from its end to its start, open only between two lines."""

    def __init__(self, decoder: Decoder, optical: Optical) -> None:
        graph, self.optical = decoder.graph, optical
        fst = graph.fst.unpacked()
        ends = np.flatnonzero(np.isfinite(fst.finals)).astype(np.int32)
        self.label = len(graph.words)
        back = make_arcs(
            optical.topology.columns + 1,
            self.label,
            fst.finals[ends],
            np.full(len(ends), fst.start),
        )
        loop = Fst(fst.start, fst.finals, np.append(fst.sources, ends), np.append(fst.arcs, back))
        self.decoder = type(decoder)(
            Graph(loop.packed(), [*graph.words, "<record>"], graph.marks),
            decoder.beam,
            decoder.max_active,
        )

    def read(self, lines: Sequence[Array], weights: Weights) -> tuple[list[int], list[str]]:
        """The lines that begin a record, and each line's text."""
        pieces, breaks, frames = [], [], 0
        for line in lines:
            scores = np.pad(
                self.optical.join([line])[0], ((0, 0), (0, 1)), constant_values=_IMPOSSIBLE
            )
            between = scores[-1:].copy()
            between[0, -1] = 0
            pieces += [scores, between]
            breaks.append(frames + len(scores))
            frames = breaks[-1] + 1
        path = self.decoder.best_path(np.concatenate(pieces[:-1]), weights)[0]
        ended = path[:, 0] == self.label
        starts = [
            0,
            *(breaks.index(frame) + 1 for frame in path[ended, 1].tolist() if frame in breaks),
        ]
        texts: list[list[str]] = [[] for _ in lines]
        for word in self.decoder.words(path[~ended].tolist()):
            texts[int(np.searchsorted(breaks, word.start))].append(word.text)
        return (starts if len(path) else list(range(len(lines)))), [
            " ".join(text) for text in texts
        ]
