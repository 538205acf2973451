"""A trained GMM with some lines, and Regesta's times on them.

`python -m bench.gmm_case WORK` prints those times, from a process that does nothing else.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from kaldialign import edit_distance

from bench.memory import peak_megabytes
from regesta.base.arrays import Array
from regesta.base.files import read_json
from regesta.config.gmm import AlignmentConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.decode.decoder import Decoder, Weights
from regesta.features.archive import read_matrix
from regesta.graph.compose import Graph
from regesta.hmm.gaussians import score_all
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, gather

SEARCHES = [(8, 150), (10, 300), (12, 300), (14, 600), (17, 600), (20, 1200)]  # beam, max_active


def median_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats + 1):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times[1:])  # the first run loads the compiled code


class Case:
    def __init__(self, work: Path) -> None:
        system, data = work / "exp/gmm_prhlt_none/fold0", work / "data/prhlt_none/fold0"
        self.model, search = Gmm.load(system / "model/final.npz"), system / "word_closed_line"
        self.graph = Graph.read(search / "graph/tuning")
        self.weights = Weights(**read_json(search / "tune/weights.json")["weights"])
        self.how = Alignment(AlignmentConfig().train_beam, AlignmentConfig().space_probability)
        self.data, valid = DataDir.read(data / "train"), DataDir.read(data / "valid")
        self.train = [
            (
                key,
                self._frames(self.data, key),
                np.array(self.model.alphabet.encode(self.data.ink(key))),
            )
            for key in spread(self.data.keys, 100)
        ]
        self.valid = [
            (self._frames(valid, key), valid.words(key)) for key in spread(valid.keys, 70)
        ]

    def _frames(self, data: DataDir, key: str) -> Array:
        return self.model.transform(read_matrix(data["feats.scp"][key]))

    def scores(self, frames: Array) -> Array:
        return np.asarray(score_all(frames, self.model.weights, self.model.sizes))

    def wer(self, outputs: Sequence[Sequence[int]]) -> float:
        decoder, errors = Decoder(self.graph, 1, 1), 0
        for (_, words), labels in zip(self.valid, outputs, strict=True):
            errors += edit_distance(
                words, [w.text for w in decoder.words([(n, 0) for n in labels])]
            )["total"]
        return 100 * errors / sum(len(words) for _, words in self.valid)

    def decode(self, decoder: Decoder) -> list[list[int]]:
        return [
            decoder.best_path(self.scores(x), self.weights)[0][:, 0].tolist() for x, _ in self.valid
        ]


def main() -> None:
    case = Case(Path(sys.argv[1]))
    decoders = [Decoder(case.graph, *limits) for limits in SEARCHES]
    result = {
        "pass": {"seconds": median_seconds(lambda: gather(case.model, case.train, case.how))},
        "decodings": [
            {"seconds": median_seconds(partial(case.decode, d)), "outputs": case.decode(d)}
            for d in decoders
        ],
    }
    print(json.dumps(result | {"megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main()
