"""What the steps that read utterances share."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TypeVar

from regesta.base.digests import seed_from
from regesta.base.parallel import ordered_map
from regesta.base.progress import progress
from regesta.config.search import UtteranceConfig
from regesta.corpus.datadir import DataDir, Sentence
from regesta.corpus.tokens import tokenised
from regesta.decode.utterance import JoinedLines
from regesta.features.archive import read_matrix
from regesta.optical import Optical

_TOGETHER = 48  # utterances

Result = TypeVar("Result")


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

    def joined(self, utterances: Sequence[Sentence]) -> list[JoinedLines]:
        places = (self.data["feats.scp"][line] for u in utterances for line in u.lines)
        scores = iter(self.optical.scores_of(list(map(read_matrix, places))))
        tokens = self.tokens and not self.greedy
        return [
            JoinedLines(self.optical, [next(scores) for _ in u.lines], tokens) for u in utterances
        ]

    def map(
        self,
        work: Callable[[Sentence, JoinedLines], Result],
        chosen: Sequence[Sentence],
        threads: int,
    ) -> Iterator[Result]:
        """Each utterance's result, in order and with progress."""
        size = _TOGETHER if self.optical.together else 1

        def of_batch(first: int) -> list[Result]:
            batch = chosen[first : first + size]
            return list(map(work, batch, self.joined(batch)))

        firsts = progress(range(0, len(chosen), size), "batches" if size > 1 else "utterances")
        return chain.from_iterable(ordered_map(of_batch, firsts, threads))
