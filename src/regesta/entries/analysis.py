"""A sheet's rows, with what its page states of them and what the model finds for the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.model import Line
from regesta.entries.correcting import Example, signs
from regesta.entries.evidence import Evidence, gather
from regesta.entries.form import Form
from regesta.entries.formulas import Memory
from regesta.entries.judging import TEXT, Judge, Verdict, judged, parts_of
from regesta.entries.rows import Row, find_rows
from regesta.entries.sheet import Marked, Sheet
from regesta.entries.stated import stated_starts, take_stated_columns, with_stated_kinds
from regesta.layout.kinds import IN_ENTRIES, Kind

_SCRAP, _SCRAP_ODDS = 0.15, 0.02
_ONE_START = 0.8  # rows that are nearer than this share their chances of a start


def likeliest_kinds(chances: Array) -> Array:
    """First whether a line is of an entry at all, since several kinds share that chance."""
    inside = np.isin(np.arange(len(Kind)), IN_ENTRIES)
    return np.asarray((chances * (inside == (chances @ inside > 0.5)[:, None])).argmax(axis=1))


def pooled(chances: Array, rows: Sequence[Row]) -> Array:
    """Where cells do not stand level, it is unsure which of two close rows is an entry's first."""
    chances = chances.copy()
    for index in np.argsort(-chances, kind="stable"):
        row = rows[index]
        for other in (n for n in (index - 1, index + 1) if 0 <= n < len(rows)):
            is_close = (
                rows[other].block is row.block and abs(rows[other].level - row.level) < _ONE_START
            )
            if is_close and chances[other] < min(chances[index], 0.5):
                chances[index], chances[other] = chances[index] + chances[other], 0
    return np.minimum(chances, 1)


def without_scraps(chances: Array, rows: Sequence[Row]) -> Array:
    """An entry is hardly ever a scrap of the usual one, so one of the starts around it is false."""
    chances, widths = chances.copy(), [sum(line.width for line in row.lines) for row in rows]
    starts: list[int] = np.flatnonzero(chances > 0.5).tolist()
    sizes = [sum(widths[start:end]) for start, end in pairwise([*starts, len(rows)])]
    for start, following, size in zip(starts, [*starts[1:], None], sizes, strict=False):
        if size < min(_SCRAP * np.average(sizes, weights=sizes), np.median(widths) / 2):
            is_last = following is None or rows[following].block is not rows[start].block
            weaker = start if is_last or chances[start] < chances[following] else following
            chances[weaker] *= _SCRAP_ODDS / (1 - chances[weaker] * (1 - _SCRAP_ODDS))
    return chances


@dataclass
class Analysis:
    """`texts` are the numbers of the rows that have an entry's text, and the rest is of those."""

    rows: list[Row]
    evidence: Evidence
    verdict: Verdict
    kinds: Array  # of the rows' lines
    texts: Array
    signs: Array
    chances: Array
    stated: list[bool] | None = None

    @property
    def lines(self) -> list[Marked]:
        return [line for row in self.rows for line in row.lines]

    @property
    def starts(self) -> list[bool]:
        """People mark a page's first row as a first line even if it continues an entry."""
        guessed: list[bool] = (self.chances > 0.5).tolist()
        return guessed[:1] + (self.stated or guessed)[1:]

    def text_lines(self) -> list[list[Line]]:
        lines, is_text = self.lines, np.isin(self.kinds, TEXT)
        own = (np.flatnonzero(is_text & (self.evidence.row_of == row)) for row in self.texts)
        return [[lines[index].line for index in indices] for indices in own]

    def example(self) -> Example:
        return Example(self.signs[1:], np.array(self.starts[1:], float))

    def memory(self, page: str) -> Memory:
        starts = np.zeros(len(self.rows))
        starts[self.texts] = self.starts if self.stated else self.chances
        parts = parts_of(self.evidence, starts, np.eye(len(Kind))[self.kinds])
        return Memory(
            self.evidence.phrases, parts.astype(float).round(2).tolist(), [page] * len(parts)
        )


def analyse(sheet: Sheet, form: Form, judge: Judge) -> Analysis:
    rows = []
    for block in form.blocks(sheet):
        take_stated_columns(block, form.types)
        rows += find_rows(sheet, block)
    evidence = gather(rows)
    verdict = judged(judge, evidence, form.memory.without(sheet.name))
    kinds = likeliest_kinds(with_stated_kinds(verdict.kinds, rows, form))
    texts = np.unique(evidence.row_of[np.isin(kinds, TEXT)])
    own = signs(rows, evidence, verdict, len(form.columns))[texts]
    odds = own @ form.corrections if form.corrections else own[:, 0]
    text_rows = [rows[index] for index in texts]
    chances = without_scraps(
        pooled(replace(verdict, starts=odds).start_chances, text_rows), text_rows
    )
    analysis = Analysis(rows, evidence, verdict, kinds, texts, own, chances)
    analysis.stated = stated_starts(analysis.text_lines(), analysis.starts, form.by_regions)
    return analysis
