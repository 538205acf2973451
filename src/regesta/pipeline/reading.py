"""What the steps that read utterances share."""

from pathlib import Path

from regesta.base.arrays import Array
from regesta.base.digests import seed_from
from regesta.config.search import UtteranceConfig
from regesta.corpus.datadir import DataDir, Sentence
from regesta.corpus.tokens import tokenised
from regesta.decode.utterance import JoinedLines
from regesta.features.archive import read_matrix
from regesta.optical import Optical


class Utterances:
    """A data directory's lines or records under an optical model."""

    def __init__(self, model: Path, data: Path, config: UtteranceConfig) -> None:
        self.optical, self.data = Optical.load(model), DataDir.read(data)
        self.all = self.data.sentences(config.level)
        self.tokens = config.lm_words == "tokens"
        self.greedy = config.lm == "none" and self.optical.topology.kind != "gmm"

    def sample(self, words: int) -> list[Sentence]:
        """Some utterances, in the words that the graph has."""
        chosen, every = [], tokenised(self.all) if self.tokens else self.all
        for utterance in sorted(every, key=lambda utterance: seed_from(utterance.key)):
            if words > 0:
                chosen.append(utterance)
                words -= len(utterance.words)
        return chosen

    def joined(self, utterance: Sentence) -> JoinedLines:
        places = (self.data["feats.scp"][line] for line in utterance.lines)
        lines = [self.optical.scores(read_matrix(place)) for place in places]
        return JoinedLines(self.optical, lines, self.tokens and not self.greedy)

    def scores(self, utterance: Sentence) -> tuple[Array, list[int]]:
        joined = self.joined(utterance)
        return joined.scores, joined.starts
