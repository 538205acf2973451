"""Reading lines on a scan with a packed model, whatever found and grouped them."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from regesta.app.labelling import label_page, labeller_of
from regesta.app.language_graphs import LanguageGraphs
from regesta.app.placing import Placed
from regesta.app.word_places import as_typed, box_on_scan
from regesta.base.arrays import Array
from regesta.config.features import FeatureConfig
from regesta.config.image import LineConfig
from regesta.config.search import SearchConfig, UtteranceConfig
from regesta.corpus.model import Line
from regesta.corpus.xml import rectangle
from regesta.decode.confidence import confidence, read_with_evidence
from regesta.decode.decoder import Decoder
from regesta.decode.lines import Decoders, greedy_words
from regesta.decode.utterance import JoinedLines
from regesta.features import extract
from regesta.image.normalise import normalise_scan
from regesta.lm.languages import identify
from regesta.optical import Optical
from regesta.packed import Manifest
from regesta.page.transcript import Box, ReadLine, ReadWord, Scan, Transcript

Placements = dict[int, Placed]  # by the line's identity
_LINES_A_SEARCH = 60
_LINES_KEPT = 1500  # whose scores wait for `label`, which not every caller calls


class _PageLanguage(NamedTuple):
    scan: Scan | None
    frames: int  # that it was told from
    code: str


class LineReader:
    """If the model has languages, it takes the user's `language`, the volume's, or each page's."""

    def __init__(self, folder: Path) -> None:
        self.manifest, self.optical = Manifest.read(folder), Optical.load(folder)
        stored = self.manifest.settings
        self.lines, self.features = stored.get(LineConfig), stored.get(FeatureConfig)
        self.right_to_left = self.lines.direction == "rtl"
        self.pieces = stored.get(UtteranceConfig)
        self.decoders = Decoders(folder / "graph", stored.get(SearchConfig))
        self.languages = LanguageGraphs(folder, self.optical.topology, stored)
        self.language = self.volume_language = ""
        self._page = _PageLanguage(None, 0, "")
        self.labeller = labeller_of(folder)
        self._scores: dict[tuple[str, Box], Array] = {}  # of the lines read since `label`

    def language_of(self, words: Iterable[str]) -> str:
        """The code of their language. Empty if they say too little, or the model has none."""
        return identify(self.languages.counts, words)

    def _note_language(self, scan: Scan, scores: Sequence[Array]) -> None:
        """A page may be placed in parts. Its largest part tells."""
        frames, alphabet = sum(map(len, scores)), self.optical.topology.alphabet
        is_new = scan is not self._page.scan or frames > self._page.frames
        if is_new and not (self.language or self.volume_language):
            words = (word.text for line in scores for word in greedy_words(line, alphabet, ()))
            self._page = _PageLanguage(scan, frames, self.language_of(words))

    def _decoder(self, column: str) -> Decoder:
        code = self.language or self.volume_language or self._page.code
        return (
            self.languages.decoder(code) if code in self.languages.files else self.decoders[column]
        )

    def place(
        self, scan: Scan, pixels: Array, lines: Sequence[Line], wanted: Sequence[Line] | None = None
    ) -> Placements:
        """The optical scores of the `wanted` lines, by default all. All lines measure the hand."""
        lines = sorted(lines, key=Line.box)  # as stage 1 has them
        normals = normalise_scan(pixels, lines, scan.size, self.lines) if lines else []
        chosen = set(map(id, lines if wanted is None else wanted))
        pairs = [pair for pair in zip(lines, normals, strict=True) if id(pair[0]) in chosen]
        scores = self.optical.scores_of([extract(n.image, self.features) for _, n in pairs])
        self._note_language(scan, scores)
        return {
            id(line): Placed(scan, pixels, normal, own, line)
            for (line, normal), own in zip(pairs, scores, strict=True)
        }

    def _read_together(self, lines: Sequence[Line], placed: Placements) -> list[list[ReadWord]]:
        here = [placed[id(line)] for line in lines]
        joined = JoinedLines(
            self.optical, [n.scores for n in here], self.pieces.lm_words == "tokens"
        )
        decoder = self._decoder(lines[0].column)
        words, evidence = read_with_evidence(decoder, joined, self.manifest.weights)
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
            if words and self.labeller and self.optical.topology.kind != "gmm":
                self._scores[done[-1].text, words[0].box] = placed[id(line)].scores
        while len(self._scores) > _LINES_KEPT:
            del self._scores[next(iter(self._scores))]
        return done

    def label(self, transcript: Transcript) -> None:
        """Find the fields and persons of the page that was read last."""
        if self.labeller:
            scores = None if self.right_to_left else self._scores
            label_page(self.labeller, transcript, scores, self.optical.topology.alphabet.units)
        self._scores.clear()
