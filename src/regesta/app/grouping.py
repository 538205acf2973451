"""Records on new pages: from the layout where it settles them, and else from the record grammar."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from regesta.config.corpus import GroupingConfig
from regesta.corpus.model import Line, Page
from regesta.corpus.order import arrange, group_records
from regesta.layout.page import Layout

# From consecutive lines to the indices at which records begin, and each line's text.
Reader = Callable[[Sequence[Line]], tuple[list[int], list[str]]]

_LINES_A_SEARCH = 40
_MARKED_SHARE = 0.12  # with fewer marks than this a line, they are stray notes


def _split(lines: Sequence[Line], starts: Sequence[int]) -> list[list[Line]]:
    edges = sorted({0, *starts, len(lines)})
    return [list(lines[a:b]) for a, b in zip(edges, edges[1:], strict=False)]


def _by_grammar(lines: Sequence[Line], read: Reader) -> list[list[Line]]:
    """A long block is read in windows; each starts again at the last record of the one before."""
    records: list[list[Line]] = []
    while len(lines) > _LINES_A_SEARCH:
        found = _split(lines[:_LINES_A_SEARCH], read(lines[:_LINES_A_SEARCH])[0])
        done = found[:-1] or found
        records += done
        lines = lines[sum(map(len, done)) :]
    return records + _split(lines, read(lines)[0] if len(lines) > 1 else [])


def _by_layout(block: list[Line], layout: Layout, read: Reader | None) -> list[list[Line]]:
    marks = [index + 1 for index, line in enumerate(block) if line.id in layout.marked]
    gaps = [index for index, line in enumerate(block) if line.id in layout.after_gap]
    for starts in (marks, gaps):
        if len(starts) >= max(2, _MARKED_SHARE * len(block)):
            return _split(block, starts)
    return [
        record
        for part in _split(block, gaps)
        for record in (_by_grammar(part, read) if read else [part])
    ]


def find_records(
    page: Page, layout: Layout | None, config: GroupingConfig, read: Reader
) -> list[list[Line]]:
    """`layout` is given where the page's regions were not drawn as records."""
    mode = config.records
    if any(line.record for line in page.lines):
        return group_records(page, config)
    if mode == "pattern":
        for block in arrange(page, config):
            for start in range(0, len(block), _LINES_A_SEARCH):
                part = block[start : start + _LINES_A_SEARCH]
                for line, text in zip(part, read(part)[1], strict=True):
                    line.words = text.split()
    elif mode == "region" and layout is not None:
        grammar = read if config.level == "record" else None
        blocks = arrange(replace(page, ordered=True), config)
        return [record for block in blocks for record in _by_layout(block, layout, grammar)]
    return group_records(page, config)
