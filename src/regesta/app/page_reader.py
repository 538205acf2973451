"""Reading one scan, or one group of line images, with a packed model."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from regesta.app.entry_reader import EntryReader, Look
from regesta.app.grouping import find_records
from regesta.app.line_reader import LineReader, Placements
from regesta.app.orientation import Orientation, orientation_of
from regesta.app.sources import Source
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.config.corpus import GroupingConfig
from regesta.config.image import LayoutConfig
from regesta.corpus.fitting import lines_on_scan
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus, Line, Page, Points
from regesta.corpus.turns import page_turn, turned_page
from regesta.decode.boundaries import RecordLoop
from regesta.entries.form import Form
from regesta.export.pictures import write_crops
from regesta.image.pages import read_page, read_scan, upright
from regesta.image.polarity import positive
from regesta.layout.ink import outlined, writing_size
from regesta.layout.page import Layout, find_layout
from regesta.layout.unread import unread_ink
from regesta.page.transcript import ReadLine, Scan, Transcript

_MOST_REGION_LINES = 12  # a drawn region with more lines is a text block, not a record


def _scan_of(page: Page, pixels: Array) -> Scan:
    size = page.size or (pixels.shape[1], pixels.shape[0])
    return Scan(page.name, str(page.image), size, page.regions, page.frame)


def _set_upright(page: Page, pixels: Array, way: Orientation) -> tuple[Page, Array]:
    page = turned_page(page, way.turn, page.size or pixels.shape[::-1])
    return replace(page, found_lines=way.lines), upright(pixels, way.turn)


class PageReader(LineReader):
    """With `keep_text`, the text of drawn lines is taken as their reading."""

    def __init__(self, folder: Path, keep_text: bool = False) -> None:
        super().__init__(folder)
        stored = self.manifest.settings
        self.layout, self.grouping = stored.get(LayoutConfig), stored.get(GroupingConfig)
        is_learned = self.layout.layout == "learned" or keep_text
        self.entries = EntryReader(folder, self, keep_text) if is_learned else None
        self._surveyed: dict[str, Orientation] = {}  # by the page's name

    @cached_property
    def _loop(self) -> RecordLoop:
        return RecordLoop(self.decoders.whole, self.optical)

    def _pages(self, source: Source, corpus: Corpus) -> Iterator[tuple[Page, Array]]:
        """A bare scan's page has no lines yet."""
        channel = self.lines.channel
        for name, path in zip(source.pages, map(Path, source.files), strict=True):
            if source.kind == "xml":
                page = parse_pages(path, corpus)[1][source.index][0]
                page.image, page.frame = Path(source.images[0]), source.frame
                page.name, pixels = name, read_page(page, channel)[0]
                page.lines = lines_on_scan(page, pixels.shape, corpus)
                page.size = page.size if page.lines else None
                yield page, pixels
            elif source.kind == "scan":
                page = Page(name, [], path, path, source.index)
                yield page, read_page(page, channel)[0]
            else:
                try:
                    yield Page(name, [Line(name)], path, path), read_scan(path, channel=channel)
                except RegestaError as error:
                    corpus.skip("page", error)

    def _read_by_rule(
        self, pages: Sequence[tuple[Page, Array]], layout: Layout | None
    ) -> Transcript:
        """Records as the setting `records` makes them."""
        transcript, whole = Transcript([], [], []), Page("", [], Path())
        placed: Placements = {}
        for page, pixels in pages:
            transcript.scans.append(_scan_of(page, pixels))
            placed |= self.place(transcript.scans[-1], pixels, page.lines)
            for line in page.lines:
                line.words, line.labels = [], None
            whole.lines, whole.ordered = whole.lines + page.lines, page.ordered

        def read_block(lines: Sequence[Line]) -> tuple[list[int], list[str]]:
            return self._loop.read(
                [placed[id(line)].scores for line in lines], self.manifest.weights
            )

        for number, record in enumerate(find_records(whole, layout, self.grouping, read_block), 1):
            transcript.lines += self.read_lines(record, number, placed)
        return transcript

    def read_scan(self, page: Page, pixels: Array, form: Form | None = None) -> Transcript:
        """Lines are found if the page has none. `form` is for a model that has none."""
        if self.entries:
            transcript = self.entries.read(page, pixels, _scan_of(page, pixels), form)
        elif page.lines:
            regions = [line.region for line in page.lines]
            in_blocks = any(regions.count(region) > _MOST_REGION_LINES for region in regions)
            transcript = self._read_by_rule([(page, pixels)], Layout() if in_blocks else None)
        else:
            at_rules = {"true": True, "false": False}.get(self.layout.stop_at_rules)
            layout = find_layout(pixels, self.manifest.columns, at_rules)
            transcript = self._read_by_rule([(replace(page, lines=layout.lines), pixels)], layout)
        scan = transcript.scans[0]
        lines = [Line("", polygon=n.polygon, baseline=n.baseline) for n in transcript.lines]
        scan.unread, scan.unread_boxes = unread_ink(pixels, lines, scan.size)
        return transcript

    def _find_lines(self, pixels: Array) -> list[Line]:
        if self.entries:
            return self.entries.finder.find(pixels)
        return find_layout(pixels, self.manifest.columns, None).lines

    def _orientation(self, source: Source, page: Page, pixels: Array) -> Orientation:
        """As a person stated it, as its drawn lines run, or as it reads best."""
        if source.turn is not None:
            return Orientation(source.turn)
        if page.lines:
            return Orientation(page_turn(page.lines, self.right_to_left) if self.entries else 0)
        return self._surveyed.pop(page.name, None) or orientation_of(self, self._find_lines, pixels)

    def look(self, source: Source) -> Look | None:
        """At a source of one scan, set upright, for a survey. None for a blank leaf."""
        assert self.entries
        page, pixels = next(self._pages(source, Corpus()))
        way = self._surveyed[page.name] = self._orientation(source, page, pixels)
        if way.shows_through:
            return None
        page, pixels = _set_upright(page, pixels, way)
        return self.entries.look(page, pixels, _scan_of(page, pixels))

    def _read_upright(
        self, source: Source, page: Page, pixels: Array, form: Form | None
    ) -> tuple[Transcript, Array]:
        """With the pixels that its coordinates are on."""
        way = self._orientation(source, page, pixels)
        page, pixels = _set_upright(page, pixels, way)
        if not way.shows_through:
            transcript = self.read_scan(page, pixels, form)
        elif way.lines:
            transcript = self.read_scan(replace(page, lines=way.lines), pixels, form)
        else:
            transcript = Transcript([_scan_of(page, pixels)], [], [])
        scan = transcript.scans[0]
        scan.turn, scan.doubt = way.turn, way.doubt or scan.doubt
        return transcript, pixels

    def read_line(
        self, pixels: Array, baseline: Points, neighbours: Sequence[Line], column: str = ""
    ) -> ReadLine:
        """One line that a person drew. The `neighbours` show how large the writing is."""
        spacing = writing_size(neighbours) if neighbours else None
        points = np.array(sorted(baseline), float)
        line = outlined("drawn", points, spacing or len(pixels) / 40, pixels.shape)
        line.column, scan = column, Scan("", "", (pixels.shape[1], pixels.shape[0]))
        return self.read_lines(
            [line], 0, self.place(scan, positive(pixels), [*neighbours, line], [line])
        )[0]

    def read(
        self, source: Source, out: Path, form: Form | None = None
    ) -> tuple[Transcript, list[str]]:
        """The transcript, and the images that could not be read. Records' crops go into `out`."""
        corpus = Corpus()
        pages = list(self._pages(source, corpus))
        if source.kind == "lines":
            in_blocks = len(source.files) > _MOST_REGION_LINES
            transcript = self._read_by_rule(pages, Layout() if in_blocks else None)
        else:
            transcript, pixels = self._read_upright(source, *pages[0], form)
            pages = [(pages[0][0], pixels)]
        for scan, (_, pixels) in zip(transcript.scans, pages, strict=True):
            write_crops(out, pixels, scan, transcript)
        transcript.skipped = [item.reason for item in corpus.skipped if item.kind == "line"]
        return transcript, [item.reason for item in corpus.skipped if item.kind == "page"]
