"""Learning a register's form from its pages, however little of it their annotation states."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz import fuzz, process

from regesta.entries.analysis import Analysis, analyse
from regesta.entries.arranging import column_titles
from regesta.entries.blocks import own_blocks, table_share
from regesta.entries.correcting import fit_corrections
from regesta.entries.form import Form
from regesta.entries.formulas import Memory
from regesta.entries.judging import TEXT, Judge
from regesta.entries.sheet import Sheet
from regesta.entries.stated import regions_are_records
from regesta.layout.kinds import Kind
from regesta.table.counting import counts_up
from regesta.table.survey import stated_columns, survey_columns

_REMEMBERED_ROWS = 1200


def _margin_type(sheets: Sequence[Sheet]) -> str:
    """The region type that most margin notes have and most other lines lack."""
    lines = [line for sheet in sheets for line in sheet.lines]
    notes = Counter(n.line.region_type for n in lines if n.chance(Kind.MARGIN) > 0.5)
    every = Counter(line.line.region_type for line in lines)
    return next((name for name, n in notes.most_common(1) if name and n > every[name] / 2), "")


def _with_columns(sheets: Sequence[Sheet], names: Sequence[str], binding: bool) -> Form:
    stated, form = stated_columns(sheets), Form(binding=binding, pages=len(sheets))
    tables = [sheet for sheet in sheets if table_share(sheet.lines) > 0.5]
    margin = _margin_type(sheets)
    if (
        len(tables) <= len(sheets) / 2
        and not names
        and (not stated or (margin and len(stated) == 2))
    ):
        return replace(form, margin=margin or form.margin)
    widths = [
        np.diff(block.edges) / sheet.height
        for sheet in tables
        for block in own_blocks(sheet)
        if block.columns
    ]
    if not (stated or widths):
        return form
    columns = survey_columns(sheets if stated or binding else tables, stated, widths, names)
    return replace(
        form, columns=tuple(columns), types=tuple(stated), binding=binding or bool(stated)
    )


def _counting(form: Form, analyses: Sequence[Analysis]) -> tuple[int, ...]:
    texts: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for own in analyses:
        for line, kind, row in zip(own.lines, own.kinds, own.evidence.row_of, strict=True):
            block = own.rows[row].block
            if kind in TEXT and block.columns is form.columns and line.column >= 0:
                texts[line.column][id(block)].append(line.text)
    return tuple(column for column in sorted(texts) if counts_up(list(texts[column].values())))


def _titles(form: Form, analyses: Sequence[Analysis]) -> dict[str, str]:
    """Of each column's readings, the one that is most like the others."""
    found = [column_titles(own) for own in analyses if own.rows[0].block.columns is form.columns]
    readings = {name: [own[name] for own in found if name in own] for name in form.names}
    return {
        name: texts[int(process.cdist(texts, texts, scorer=fuzz.ratio).sum(axis=1).argmax())]
        for name, texts in readings.items()
        if len(texts) > len(found) / 2
    }


def _remembered(sheets: Sequence[Sheet], analyses: Sequence[Analysis]) -> Memory:
    """Pages that state their records come first."""
    memory = Memory()
    for sheet, own in sorted(
        zip(sheets, analyses, strict=True), key=lambda pair: not pair[1].stated
    ):
        if len(memory.parts) < _REMEMBERED_ROWS:
            memory += own.memory(sheet.name)
    return memory


def learn_form(
    sheets: Sequence[Sheet], judge: Judge, names: Sequence[str] = (), binding: bool = False
) -> Form:
    """`names` are the user's for the columns. A `binding` form is that of every page to come."""
    form = _with_columns(sheets, names, binding)
    analyses = [analyse(sheet, form, judge) for sheet in sheets]
    blocks = sum(len({id(own.rows[row].block) for row in own.texts}) for own in analyses)
    if not form.types and regions_are_records([own.text_lines() for own in analyses], blocks):
        form = replace(form, by_regions=True)
        analyses = [analyse(sheet, form, judge) for sheet in sheets]
    form = replace(
        form,
        counting=_counting(form, analyses),
        titles=_titles(form, analyses),
        memory=_remembered(sheets, analyses),
    )
    # A page is an example as it would be judged if it were new: with the memory of the others.
    stated = (sheet for sheet, own in zip(sheets, analyses, strict=True) if own.stated)
    examples = [analyse(sheet, form, judge) for sheet in stated]
    return replace(
        form, corrections=fit_corrections([own.example() for own in examples if own.stated])
    )
