"""What the steps that read utterances share."""

from pathlib import Path

from regesta.base.arrays import Array
from regesta.base.digests import seed_from
from regesta.config.search import UtteranceConfig
from regesta.corpus.datadir import DataDir, Sentence
from regesta.features.archive import read_matrix
from regesta.optical import Optical


class Utterances:
    """A data directory's lines or records under an optical model."""

    def __init__(self, model: Path, data: Path, config: UtteranceConfig) -> None:
        self.optical, self.data = Optical.load(model), DataDir.read(data)
        self.all = self.data.sentences(config.level)
        self.greedy = config.lm == "none" and self.optical.topology.kind != "gmm"

    def sample(self, words: int) -> list[Sentence]:
        chosen = []
        for utterance in sorted(self.all, key=lambda utterance: seed_from(utterance.key)):
            if words > 0:
                chosen.append(utterance)
                words -= len(utterance.words)
        return chosen

    def scores(self, utterance: Sentence) -> tuple[Array, list[int]]:
        places = (self.data["feats.scp"][line] for line in utterance.lines)
        return self.optical.join([self.optical.scores(read_matrix(place)) for place in places])
