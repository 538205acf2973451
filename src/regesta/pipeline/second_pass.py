"""`second_pass`: the labeller of a packed model, at work on what stage 7 has decoded."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from regesta.app.labelling import label_page
from regesta.corpus.datadir import DataDir
from regesta.decode.decoder import Word
from regesta.decode.utterance import JoinedLines
from regesta.graph.topology import Topology
from regesta.page.transcript import ReadLine, ReadWord, Transcript
from regesta.people.teaching import SEARCH_TRUST, passages_of, taught


class Revision:
    def __init__(self, train: Path) -> None:
        self.labeller = taught(passages_of(DataDir.read(train)), SEARCH_TRUST)

    def __call__(
        self, lines: Sequence[Sequence[Word]], joined: JoinedLines, topology: Topology, column: str
    ) -> list[list[Word]]:
        """The same words, some with another label or spelling."""
        read, scores = [], {}
        ends = [*joined.starts[1:], len(joined.scores)]
        for number, (words, start, end) in enumerate(zip(lines, joined.starts, ends, strict=True)):
            box = (0, number, 1, 1)
            own = [ReadWord(w.text, w.label, 1.0, box, [], w.broken) for w in words]
            read.append(ReadLine("", str(number), 1, "", [], [], own, column))
            if topology.kind != "gmm":
                scores[read[-1].text, box] = joined.scores[start : end - 1]
        label_page(self.labeller, Transcript([], read, []), scores, topology.alphabet.units)
        return [
            [
                replace(old, text=new.text, label=new.label)
                for old, new in zip(words, line.words, strict=True)
            ]
            for words, line in zip(lines, read, strict=True)
        ]
