"""Reading lines on a scan with a packed model, whatever found and grouped them."""

from collections.abc import Sequence
from pathlib import Path

from regesta.app.placing import Placed
from regesta.app.word_places import as_typed, box_on_scan
from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig
from regesta.config.image import LineConfig
from regesta.config.search import SearchConfig, UtteranceConfig
from regesta.corpus.model import Line
from regesta.corpus.xml import rectangle
from regesta.decode.confidence import confidence, read_with_evidence
from regesta.decode.lines import Decoders
from regesta.decode.utterance import JoinedLines
from regesta.features import extract
from regesta.image.normalise import normalise_scan
from regesta.optical import Optical
from regesta.packed import Manifest
from regesta.page.transcript import ReadLine, ReadWord, Scan

Placements = dict[int, Placed]  # by the line's identity
_LINES_A_SEARCH = 60


class LineReader:
    def __init__(self, folder: Path) -> None:
        self.manifest, self.optical = Manifest.read(folder), Optical.load(folder)
        stored = self.manifest.settings
        self.lines, self.features = stored.get(LineConfig), stored.get(FeatureConfig)
        self.right_to_left = self.lines.direction == "rtl"
        self.pieces = stored.get(UtteranceConfig)
        self.decoders = Decoders(folder / "graph", stored.get(SearchConfig))

    def place(
        self, scan: Scan, pixels: Array, lines: Sequence[Line], wanted: Sequence[Line] | None = None
    ) -> Placements:
        """The optical scores of the `wanted` lines, by default all. All lines measure the hand."""
        lines = sorted(lines, key=Line.box)  # as stage 1 has them
        normals = normalise_scan(pixels, lines, scan.size, self.lines) if lines else []
        chosen = set(map(id, lines if wanted is None else wanted))
        pairs = [pair for pair in zip(lines, normals, strict=True) if id(pair[0]) in chosen]
        scores = self.optical.scores_of([extract(n.image, self.features) for _, n in pairs])
        return {
            id(line): Placed(scan, pixels, normal, own, line)
            for (line, normal), own in zip(pairs, scores, strict=True)
        }

    def _read_together(self, lines: Sequence[Line], placed: Placements) -> list[list[ReadWord]]:
        here = [placed[id(line)] for line in lines]
        joined = JoinedLines(
            self.optical, [n.scores for n in here], self.pieces.lm_words == "tokens"
        )
        decoder = self.decoders[lines[0].column]
        words, evidence = read_with_evidence(decoder, joined.scores, self.manifest.weights)
        chances = confidence(evidence, self.manifest.calibration).tolist()
        for word, chance in zip(words, chances, strict=True):
            word.confidence = round(chance, 4)
        widths = [item.normal.right - item.normal.left for item in here]
        by_line = joined.by_line(words, widths)
        if self.right_to_left:
            by_line = list(map(as_typed, by_line, widths))
        return [
            [
                ReadWord(
                    w.text,
                    w.label,
                    w.confidence,
                    box_on_scan(w, line, item),
                    w.alternatives,
                    w.broken,
                )
                for w in found
            ]
            for line, item, found in zip(lines, here, by_line, strict=True)
        ]

    def read_lines(self, lines: Sequence[Line], record: int, placed: Placements) -> list[ReadLine]:
        """The lines of one record or cell."""
        size = 1 if self.pieces.level == "line" else _LINES_A_SEARCH
        parts = (lines[start : start + size] for start in range(0, len(lines), size))
        found = (words for part in parts for words in self._read_together(part, placed))
        done = []
        for line, words in zip(lines, found, strict=True):
            scan = placed[id(line)].scan
            shape = line.polygon if line.polygon or line.baseline else rectangle(0, 0, *scan.size)
            described = (scan.page, line.id, record, line.region, shape, line.baseline)
            done.append(ReadLine(*described, words, line.column, line.role))
        return done
