"""Forced alignment: where each character of the transcript stands, in pixels of its line."""

from pathlib import Path

import numpy as np

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.parallel import ordered_map
from regesta.config.gmm import AlignmentConfig
from regesta.corpus.alphabet import SPACE_NAME
from regesta.corpus.datadir import DataDir
from regesta.corpus.marks import split_graphemes
from regesta.features.archive import read_matrix
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, LineTrellis
from regesta.image.files import describe_image
from regesta.pipeline.step import MODEL, TRAINING, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Align lines with their text.",
    stage=5,
    inputs=(MODEL, Input("data", 3, TRAINING)),
    parallel="threads",
)


def run(task: Task, config: AlignmentConfig) -> None:
    model, data = Gmm.load(task.inputs[0] / "final.npz"), DataDir.read(task.inputs[1])
    how = Alignment(config.train_beam, config.space_probability, viterbi=True)

    def rows(key: str) -> list[str]:
        words = data.ink(key)
        units = np.array(model.alphabet.encode(words))
        line = LineTrellis(model, model.transform(read_matrix(data["feats.scp"][key])), units, how)
        if not line.aligned:
            print(f"{key}: too short for its text, or not its text")
            return []
        pixels = describe_image(Path(data["images.scp"][key]))[0] / len(line.frames)
        ends = np.searchsorted(line.path(), np.cumsum(model.lengths[units]))
        edges = np.rint(pixels * np.append(0, ends)).astype(int)
        names = [
            SPACE_NAME,
            *(g for w in words for g in (*split_graphemes(w, model.alphabet.marks), SPACE_NAME)),
        ]
        return [
            f"{key} 1 {a} {b - a} {name}"
            for name, a, b in zip(names, edges, edges[1:], strict=False)
        ]

    aligned = [row for line in ordered_map(rows, data.keys, task.threads) for row in line]
    if not aligned:
        raise RegestaError(f"{data.path}: no line could be aligned with its text")
    write_lines(task.out / "characters.ctm", aligned)
