"""Reading one scan, or one group of line images, with a packed model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import cv2
import numpy as np

from regesta.app.grouping import find_records
from regesta.app.sources import Source
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.corpus.folder import ImageFinder, read_xml
from regesta.corpus.model import Corpus, Line, Page
from regesta.corpus.order import level
from regesta.corpus.xml import rectangle
from regesta.decode.boundaries import RecordLoop
from regesta.decode.confidence import confidence, read_with_evidence
from regesta.decode.decoder import Decoder, Word
from regesta.decode.lines import words_by_line
from regesta.export.report import crop_name
from regesta.export.transcript import Box, ReadLine, ReadWord, Scan, Transcript, union
from regesta.features import extract
from regesta.graph.compose import Graph
from regesta.image.files import read_grey, write_image
from regesta.image.normalise import NormalLine, normalise_scan
from regesta.importing import lines_on_scan
from regesta.layout.page import Layout, find_layout
from regesta.optical import Optical
from regesta.packed import Manifest

_CROP_WIDTH = 1100
_MOST_REGION_LINES = 12  # a drawn region with more lines is a text block, not a record


@dataclass
class _Placed:
    scan: Scan
    pixels: Array
    normal: NormalLine
    scores: Array


def _word_box(word: Word, line: Line, placed: _Placed) -> Box:
    width, height = placed.scan.size
    left, right = placed.normal.left + word.start, placed.normal.left + word.end
    top, bottom = 0.0, height
    if line.polygon:
        outline = np.array([*line.polygon, line.polygon[0]])
        border = np.vstack(
            [
                np.linspace(a, b, 2 + int(abs(b[0] - a[0]) / 4))
                for a, b in zip(outline, outline[1:], strict=False)
            ]
        )
        left, right = np.clip((left, right), outline[:, 0].min(), outline[:, 0].max())
        near = border[(border[:, 0] >= left - 4) & (border[:, 0] <= right + 4), 1]
        top, bottom = near.min(), near.max()
    elif line.baseline:
        tall, base = (
            len(placed.normal.original) * height / len(placed.pixels),
            level(line, (left + right) / 2),
        )
        top, bottom = base - tall * 2 / 3, base + tall / 3
    x, y = int(np.clip(left, 0, width - 1)), int(np.clip(top, 0, height - 1))
    return x, y, max(1, round(min(right, width)) - x), max(1, round(min(bottom, height)) - y)


def _write_crop(path: Path, lines: Sequence[ReadLine], placed: _Placed) -> None:
    shapes = (Line("", polygon=line.polygon, baseline=line.baseline).box() for line in lines)
    boxes = [(int(a), int(b), int(c - a), int(d - b)) for a, b, c, d in shapes]
    x, y, width, height = union(boxes + [word.box for line in lines for word in line.words])
    down, across = np.divide(placed.pixels.shape, placed.scan.size[::-1])
    top, left = (
        min(int(max(y, 0) * down), len(placed.pixels) - 1),
        min(int(max(x, 0) * across), placed.pixels.shape[1] - 1),
    )
    crop = placed.pixels[
        top : max(int((y + height) * down), top) + 1,
        left : max(int((x + width) * across), left) + 1,
    ]
    factor = min(1.0, _CROP_WIDTH / crop.shape[1])
    small = cv2.resize(
        crop,
        (round(crop.shape[1] * factor), max(1, round(len(crop) * factor))),
        interpolation=cv2.INTER_AREA,
    )
    darkest, lightest = np.quantile(small, (0.002, 0.9))
    write_image(
        path,
        np.clip((small - darkest) * (215 / max(lightest - darkest, 30)) + 25, 0, 255).astype(
            np.uint8
        ),
    )


class PageReader:
    def __init__(self, folder: Path) -> None:
        self.manifest, self.optical = Manifest.read(folder), Optical.load(folder)
        self.settings = settings = self.manifest.settings
        self.decoder = Decoder(
            Graph.read(folder / "graph"), settings.number("beam"), settings.integer("max_active")
        )

    @cached_property
    def _loop(self) -> RecordLoop:
        return RecordLoop(self.decoder, self.optical)

    def _scans(self, source: Source, corpus: Corpus) -> Iterator[tuple[Page, Array, Layout | None]]:
        channel = self.settings.text("channel")
        for name, path in zip(source.pages, map(Path, source.files), strict=True):
            if source.kind == "xml":
                page = read_xml(path, ImageFinder(), corpus)[source.index][1]
                assert page.image is not None
                page.name, pixels = name, read_grey(page.image, page.frame, page.size, channel)
                page.lines = lines_on_scan(page, pixels.shape, corpus)
                regions = [line.region for line in page.lines]
                yield (
                    page,
                    pixels,
                    Layout()
                    if any(regions.count(r) > _MOST_REGION_LINES for r in regions)
                    else None,
                )
            elif source.kind == "scan":
                pixels = read_grey(path, source.index, None, channel)
                at_rules = {"true": True, "false": False}.get(self.settings.text("stop_at_rules"))
                layout = find_layout(pixels, self.manifest.columns, at_rules)
                yield Page(name, layout.lines, path, path, source.index), pixels, layout
            else:
                try:
                    pixels = read_grey(path, channel=channel)
                    yield (
                        Page(name, [Line(name)], path, path),
                        pixels,
                        Layout() if source.files[_MOST_REGION_LINES:] else None,
                    )
                except RegestaError as error:
                    corpus.skip("page", error)

    def _read_together(
        self, lines: Sequence[Line], placed: dict[int, _Placed]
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
                ReadWord(w.text, w.label, w.confidence, _word_box(w, line, item), w.alternatives)
                for w in found
            ]
            for line, item, found in zip(
                lines, here, words_by_line(words, starts, len(scores), widths), strict=True
            )
        ]

    def read(self, source: Source, out: Path) -> tuple[Transcript, list[str]]:
        """The transcript, and the images that could not be read. Records' crops go into `out`."""
        corpus, transcript = Corpus(), Transcript([], [], [])
        placed: dict[int, _Placed] = {}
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
            for line, normal in zip(
                lines,
                normalise_scan(pixels, lines, page.size, self.settings) if lines else [],
                strict=True,
            ):
                line.words, line.labels = [], None
                placed[id(line)] = _Placed(
                    scan, pixels, normal, self.optical.scores(extract(normal.image, self.settings))
                )
            whole.lines += page.lines
            whole.ordered, layout = page.ordered, found_layout

        def read_block(lines: Sequence[Line]) -> tuple[list[int], list[str]]:
            return self._loop.read(
                [placed[id(line)].scores for line in lines], self.manifest.weights
            )

        for number, record in enumerate(find_records(whole, layout, self.settings, read_block), 1):
            parts = (
                [record] if self.settings.text("level") == "record" else [[line] for line in record]
            )
            read = (words for part in parts for words in self._read_together(part, placed))
            done = []
            for line, words in zip(record, read, strict=True):
                scan = placed[id(line)].scan
                polygon = (
                    line.polygon if line.polygon or line.baseline else rectangle(0, 0, *scan.size)
                )
                done.append(
                    ReadLine(scan.page, line.id, number, line.region, polygon, line.baseline, words)
                )
            for name, item in {
                placed[id(line)].scan.page: placed[id(line)] for line in record
            }.items():
                _write_crop(
                    out / crop_name(name, number),
                    [line for line in done if line.page == name],
                    item,
                )
            transcript.lines += done
        transcript.skipped = [item.reason for item in corpus.skipped if item.kind == "line"]
        return transcript, [item.reason for item in corpus.skipped if item.kind == "page"]
