"""Reading one scan, or one group of line images, with a packed model."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path

from regesta.app.grouping import find_records
from regesta.app.placing import Placed, word_box, write_crop
from regesta.app.sources import Source
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.config.corpus import GroupingConfig
from regesta.config.features import FeatureConfig
from regesta.config.image import LayoutConfig, LineConfig
from regesta.config.search import SearchConfig
from regesta.corpus.folder import ImageFinder, read_xml
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.corpus.xml import rectangle
from regesta.decode.boundaries import RecordLoop
from regesta.decode.confidence import confidence, read_with_evidence
from regesta.decode.lines import make_decoder, words_by_line
from regesta.export.report import crop_name
from regesta.export.transcript import ReadLine, ReadWord, Scan, Transcript
from regesta.features import extract
from regesta.graph.compose import Graph
from regesta.image.files import read_grey
from regesta.image.normalise import normalise_scan
from regesta.importing import lines_on_scan
from regesta.layout.page import Layout, find_layout
from regesta.optical import Optical
from regesta.packed import Manifest

_MOST_REGION_LINES = 12  # a drawn region with more lines is a text block, not a record


class PageReader:
    def __init__(self, folder: Path) -> None:
        self.manifest, self.optical = Manifest.read(folder), Optical.load(folder)
        stored = self.manifest.settings
        self.lines, self.features = stored.get(LineConfig), stored.get(FeatureConfig)
        self.layout, self.grouping = stored.get(LayoutConfig), stored.get(GroupingConfig)
        self.decoder = make_decoder(Graph.read(folder / "graph"), stored.get(SearchConfig))

    @cached_property
    def _loop(self) -> RecordLoop:
        return RecordLoop(self.decoder, self.optical)

    def _scans(self, source: Source, corpus: Corpus) -> Iterator[tuple[Page, Array, Layout | None]]:
        channel = self.lines.channel
        for name, path in zip(source.pages, map(Path, source.files), strict=True):
            if source.kind == "xml":
                page = read_xml(path, ImageFinder(), corpus)[source.index][1]
                assert page.image is not None
                page.name, pixels = name, read_grey(page.image, page.frame, page.size, channel)
                page.lines = lines_on_scan(page, pixels.shape, corpus)
                regions = [line.region for line in page.lines]
                in_blocks = any(regions.count(r) > _MOST_REGION_LINES for r in regions)
                yield page, pixels, Layout() if in_blocks else None
            elif source.kind == "scan":
                pixels = read_grey(path, source.index, None, channel)
                at_rules = {"true": True, "false": False}.get(self.layout.stop_at_rules)
                layout = find_layout(pixels, self.manifest.columns, at_rules)
                yield Page(name, layout.lines, path, path, source.index), pixels, layout
            else:
                try:
                    pixels = read_grey(path, channel=channel)
                    in_blocks = len(source.files) > _MOST_REGION_LINES
                    yield (
                        Page(name, [Line(name)], path, path),
                        pixels,
                        Layout() if in_blocks else None,
                    )
                except RegestaError as error:
                    corpus.skip("page", error)

    def _read_together(
        self, lines: Sequence[Line], placed: dict[int, Placed]
    ) -> list[list[ReadWord]]:
        here = [placed[id(line)] for line in lines]
        scores, starts = self.optical.join([item.scores for item in here])
        words, evidence = read_with_evidence(self.decoder, scores, self.manifest.weights)
        for word, chance in zip(
            words, confidence(evidence, self.manifest.calibration).tolist(), strict=True
        ):
            word.confidence = round(chance, 4)
        widths = [item.normal.right - item.normal.left for item in here]
        return [
            [
                ReadWord(w.text, w.label, w.confidence, word_box(w, line, item), w.alternatives)
                for w in found
            ]
            for line, item, found in zip(
                lines, here, words_by_line(words, starts, len(scores), widths), strict=True
            )
        ]

    def _read_record(
        self, record: Sequence[Line], number: int, placed: dict[int, Placed], out: Path
    ) -> list[ReadLine]:
        parts = [record] if self.grouping.level == "record" else [[line] for line in record]
        read = (words for part in parts for words in self._read_together(part, placed))
        done, pages = [], {}
        for line, words in zip(record, read, strict=True):
            scan = placed[id(line)].scan
            pages[scan.page] = placed[id(line)]
            polygon = line.polygon if line.polygon or line.baseline else rectangle(0, 0, *scan.size)
            done.append(
                ReadLine(scan.page, line.id, number, line.region, polygon, line.baseline, words)
            )
        for name, item in pages.items():
            write_crop(out / crop_name(name, number), [x for x in done if x.page == name], item)
        return done

    def read_line(
        self, pixels: Array, baseline: Points, neighbours: Sequence[Line], column: str = ""
    ) -> ReadLine:
        """One line that a person drew. The `neighbours` show how large the writing is."""
        line, scan = Line("drawn", baseline=baseline), Scan("", "", (pixels.shape[1], len(pixels)))
        normal = normalise_scan(pixels, [*neighbours, line], None, self.lines)[-1]
        placed = Placed(
            scan, pixels, normal, self.optical.scores(extract(normal.image, self.features))
        )
        words = self._read_together([line], {id(line): placed})[0]
        return ReadLine("", line.id, 0, "", [], baseline, words, column)

    def read(self, source: Source, out: Path) -> tuple[Transcript, list[str]]:
        """The transcript, and the images that could not be read. Records' crops go into `out`."""
        corpus, transcript = Corpus(), Transcript([], [], [])
        placed: dict[int, Placed] = {}
        whole, layout = Page("", [], Path()), None
        for page, pixels, found_layout in self._scans(source, corpus):
            scan = Scan(
                page.name,
                str(page.image),
                page.size or pixels.shape[::-1],
                page.regions,
                page.frame,
            )
            transcript.scans.append(scan)
            lines = sorted(page.lines, key=Line.box)  # as stage 1 has them
            normals = normalise_scan(pixels, lines, page.size, self.lines) if lines else []
            for line, normal in zip(lines, normals, strict=True):
                line.words, line.labels = [], None
                placed[id(line)] = Placed(
                    scan, pixels, normal, self.optical.scores(extract(normal.image, self.features))
                )
            whole.lines += page.lines
            whole.ordered, layout = page.ordered, found_layout

        def read_block(lines: Sequence[Line]) -> tuple[list[int], list[str]]:
            return self._loop.read(
                [placed[id(line)].scores for line in lines], self.manifest.weights
            )

        for number, record in enumerate(find_records(whole, layout, self.grouping, read_block), 1):
            transcript.lines += self._read_record(record, number, placed, out)
        transcript.skipped = [item.reason for item in corpus.skipped if item.kind == "line"]
        return transcript, [item.reason for item in corpus.skipped if item.kind == "page"]
