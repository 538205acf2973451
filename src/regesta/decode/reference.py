"""Kaldi's FasterDecoder over the same graphs: the reference for the compiled search."""

from typing import Any

import kaldi_decoder
import kaldifst
import numpy as np

from regesta.base.arrays import Array
from regesta.decode.decoder import Decoder, Weights, Word
from regesta.decode.lattice import Lattice
from regesta.graph.fst import PackedFst


class KaldiDecoder(Decoder):
    _weighted: tuple[Weights, Any] | None = None

    def _graph(self, weights: Weights) -> Any:
        if self._weighted is None or self._weighted[0] != weights:
            fst = self.graph.fst
            arcs = fst.arcs.copy()
            arcs["cost"] += self.penalties(weights)[arcs["output"]]
            weighted = PackedFst(fst.start, fst.states, arcs).to_kaldi()
            self._weighted = (weights, kaldifst.StdConstFst(weighted))
        return self._weighted[1]

    def decode_with_lattice(
        self, scores: Array, weights: Weights, width: float
    ) -> tuple[list[Word], Lattice | None]:
        """FasterDecoder keeps no lattice, so the alternatives come from the compiled search."""
        return self.decode(scores, weights), super().decode_with_lattice(scores, weights, width)[1]

    def best_path(self, scores: Array, weights: Weights) -> tuple[Array, float]:
        options = kaldi_decoder.FasterDecoderOptions(beam=self.beam, max_active=self.max_active)
        graph = self._graph(weights)
        decoder = kaldi_decoder.FasterDecoder(graph, options)
        scaled = scores * np.float32(weights.optical_scale)
        decoder.decode(kaldi_decoder.DecodableCtc(scaled))
        if not decoder.reached_final():
            return np.zeros((0, 2), np.int64), np.inf
        _, best = decoder.get_best_path()
        weight = kaldifst.get_linear_symbol_sequence(best)[3]
        # The path's arcs are reachable only as text: source, target, input, output, weight.
        rows = {row[0]: row for row in map(str.split, best.to_str().splitlines()) if len(row) > 3}
        path, frame, state = [], 0, str(best.start)
        while state in rows:
            _, state, read, written, *_ = rows[state]
            if written != "0":
                path.append((int(written), frame))
            frame += read != "0"
        return np.array(path, np.int64).reshape(-1, 2), weight.value1 + weight.value2
