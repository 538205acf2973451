"""Learning a register's form from its pages, however little of it their annotation states."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, dropwhile, pairwise, starmap
from operator import not_

import numpy as np

from regesta.base.logistic import fit_logistic
from regesta.corpus.model import ASIDE, HEADING
from regesta.table import rows as evidence
from regesta.table.form import Arrangement, Block, Form
from regesta.table.frame import Frame, Placed
from regesta.table.numbering import follows
from regesta.table.rows import RULE, Row, find_rows, first_word, folded, likeness
from regesta.table.stated import (
    regions_are_records,
    stated_role,
    stated_starts,
    take_stated_columns,
)
from regesta.table.survey import runs_on, stated_columns, survey_columns

_HANGING = 2.5  # lines that go on with an entry stand at least this far in
_MOST_TEXTS = 200


def _stated_blocks(form: Form, frame: Frame, types: Sequence[str]) -> list[Block]:
    blocks = form.blocks(frame)
    frame.release()
    for block in blocks:
        for line in block.lines:
            line.line.role = stated_role(line.line)
        take_stated_columns(block, types)
    return blocks


def _counts_up(columns: Sequence[Sequence[Placed]]) -> bool:
    """`columns` are one column's lines in each block."""
    steps: list[bool] = []
    below = 0  # lines after a first number; those before it may be the column's title
    for lines in columns:
        found = [re.match(r"\D{0,3}(\d{1,6})\D*$", n.text) for n in sorted(lines, key=_level)]
        steps += starmap(follows, pairwise(int(match[1]) for match in found if match))
        below += len(list(dropwhile(not_, found))[1:])
    # Days count up too, but most entries repeat theirs with a word or a sign.
    numbered = len(steps) > below / 2
    return numbered and len(steps) >= 3 and sum(steps) > 0.55 * len(steps)


def _level(line: Placed) -> float:
    return line.level


def _with_anchor(form: Form, blocks: Sequence[Block]) -> Form:
    by_column = [
        [[n for n in block.lines if n.column == column and not n.line.role] for block in blocks]
        for column in range(len(form.columns))
    ]
    if not by_column:
        return form
    counting = tuple(index for index, lines in enumerate(by_column) if _counts_up(lines))
    counts = np.array([sum(map(len, lines)) for lines in by_column])
    # Columns with one entry a record hold equally many lines, and no fewer than a full column.
    usual = np.quantile(counts[counts > 0.15 * counts.max()], 0.4, method="lower")
    nearest = int(np.argmax(np.abs(counts - usual) <= 0.12 * usual))
    full = [index for index in counting if counts[index] > 0.6 * usual]
    return replace(form, counting=counting, anchor=full[0] if full else nearest)


def _printed_text(form: Form, blocks: Sequence[Block]) -> tuple[str, ...]:
    """What is stated to be the form's; else what heads most tables, above the first entry."""
    stated = Counter(
        folded(line.text) for block in blocks for line in block.lines if line.line.role == ASIDE
    )
    if stated or not form.columns:
        return tuple(text for text, _ in stated.most_common(_MOST_TEXTS) if text.strip("0"))
    heads = []
    for block in blocks:
        lines = sorted(block.lines, key=_level)
        # A figure ends the head, unless it stands alone in its row, as a leaf's number does.
        levels = np.array([line.level for line in lines])
        figures = (n.level for n in lines if n.text[:1].isdigit() and n.column >= 0)
        numbered = [level for level in figures if (np.abs(levels - level) < 0.6).sum() > 1]
        limit = form.head_limit(lines)
        if not form.entry_levels(lines):
            limit = min([limit, *(level - 0.5 for level in numbered)])
        heads.append([folded(line.text) for line in lines if line.level < limit])
    texts = {text for head in heads[:20] for text in head if len(text) > 2}
    return tuple(
        text
        for text in sorted(texts)
        if sum(likeness(text, head) > 0.75 for head in heads) > 0.5 * len(heads)
    )[:_MOST_TEXTS]


def _with_headings(form: Form, blocks: Sequence[Block]) -> Form:
    """Blocks that mark no heading teach nothing: they may be blocks that were never annotated."""
    bodies = []
    for block in blocks:
        asides = [n for n in block.lines if n.line.role == ASIDE] or form.asides(block)
        lines = [n for n in block.lines if n.line.role == HEADING or n not in asides]
        bodies.append(find_rows(lines, block.rules))
    stated = [[row for row in rows if row.lead.line.role == HEADING] for rows in bodies]
    found = stated if any(stated) else [form.heading_rows(rows) for rows in bodies]
    texts = [{folded(row.lead.text) for row in rows} for rows in found]
    form = replace(form, headings=tuple(sorted(set().union(*texts)))[:_MOST_TEXTS])
    if not any(stated):
        return form
    examples, outcomes = [], []
    for index, rows in enumerate(bodies):
        typed = any(row.lead.line.line_type for row in rows)
        others = sorted(set().union(*texts[:index], *texts[index + 1 :]))
        examples += list(evidence.heading_evidence(rows, form.anchor, others)) if typed else []
        outcomes += [row in stated[index] for row in rows if typed]
    examples_, outcomes_ = (
        np.array(examples).reshape(-1, len(form.heading_weights)),
        np.array(outcomes),
    )
    return replace(
        form, heading_weights=tuple(fit_logistic(examples_, outcomes_, form.heading_weights))
    )


def _begin_in_mid_sentence(blocks: Sequence[Block], starts: Sequence[Sequence[bool]]) -> bool:
    """As in prose with a few indented lines. An entry may begin with a stock word in lower case."""
    rows = [row for b, own in zip(blocks, starts, strict=True) for row in compress(b.rows, own)]
    counts = Counter(map(first_word, rows))
    unusual = [row.lead for row in rows if counts[first_word(row)] < 0.2 * len(rows)]
    return len(unusual) > len(rows) / 2 and runs_on(unusual)


def _derived_starts(form: Form, blocks: Sequence[Block]) -> list[list[bool]] | None:
    """Where no page says so: below a rule, level with an anchor, or left of a hanging indent."""
    if form.anchor >= 0:
        anchored = [[row.has(form.anchor) for row in block.rows] for block in blocks]
        ruled = [
            [row.rule > RULE or (not index and any(marks)) for index, row in enumerate(block.rows)]
            for block, marks in zip(blocks, anchored, strict=True)
        ]
        counts = [sum(map(sum, starts)) for starts in (ruled, anchored)]
        level = sum(np.dot(a, np.array(b, int)) for a, b in zip(ruled, anchored, strict=True))
        # Rules decide where there is one for each anchor, but the anchors do not stand at the top.
        boxed = abs(counts[0] - counts[1]) < 0.15 * counts[1] and level < 0.75 * counts[1]
        return ruled if boxed else anchored
    indents = [
        np.array([row.lead.left for row in block.rows])
        - np.quantile([row.lead.left for row in block.rows], 0.15)
        for block in blocks
    ]
    far = np.concatenate(indents)[np.concatenate(indents) > _HANGING]
    hanging = 0.1 < len(far) / sum(map(len, indents)) < 0.7
    if hanging and np.median(np.abs(far / np.median(far) - 1)) < 0.25:
        starts = [(indent < np.median(far) / 2).tolist() for indent in indents]
        return None if _begin_in_mid_sentence(blocks, starts) else starts
    return None


def _openings(examples: Sequence[tuple[Sequence[Row], Sequence[bool]]]) -> dict[str, float]:
    seen = Counter(
        (first_word(row), begins)
        for rows, starts in examples
        for row, begins in zip(rows, starts, strict=True)
    )
    begun, others = (
        sum(n for (_, b), n in seen.items() if b == side) + 1 for side in (True, False)
    )
    share = begun / (begun + others)
    return {
        word: round(
            float(np.log((seen[word, True] / share + 2) / (seen[word, False] / (1 - share) + 2))), 3
        )
        for word, _ in sorted(seen)
        if seen[word, True] + seen[word, False] >= 4
    }


def _with_starts(form: Form, examples: Sequence[tuple[Sequence[Row], Sequence[bool]]]) -> Form:
    """A block's first row is no example: people mark it as a first line even if it goes on."""
    count, openings = len(form.columns), _openings(examples)
    own = np.vstack([evidence.own_evidence(rows, count, openings)[1:] for rows, _ in examples])
    context = np.vstack([evidence.context_evidence(rows, count) for rows, _ in examples])
    outcomes = np.array([begins for _, starts in examples for begins in starts[1:]], float)
    prior = np.zeros(own.shape[1])
    if form.anchor >= 0:
        prior[0], prior[1 + form.anchor] = -2, 4
        # The finder misses a number now and then, so some examples are shown without theirs.
        # A number that counts begins its record anyway, so then all of them are.
        every = 50 if count <= 2 else 1 if form.anchor in form.counting else 7
        again = np.arange(len(own))[::every]
        bare = ([row.without(form.anchor) for row in rows] for rows, _ in examples)
        lacking = np.vstack([evidence.own_evidence(rows, count, openings)[1:] for rows in bare])
        own = np.concatenate([own, lacking[again]])
        context, outcomes = (np.concatenate([a, a[again]]) for a in (context, outcomes))
    both = fit_logistic(np.hstack([own, context]), outcomes, [*prior, *np.zeros(context.shape[1])])
    top = fit_logistic(own, outcomes, prior.tolist())
    return replace(
        form,
        records="learned",
        openings=openings,
        start_weights=tuple(both),
        top_weights=tuple(top),
    )


def learn_form(frames: Sequence[Frame], column_names: Sequence[str] = ()) -> Form:
    form, types = Form(tuple(survey_columns(frames, column_names))), stated_columns(frames)
    blocks = [block for frame in frames for block in _stated_blocks(form, frame, types)]
    form = _with_anchor(form, blocks)
    form = replace(form, printed=_printed_text(form, blocks))
    form = _with_headings(form, blocks)
    for block in blocks:
        form.sort_block(block)
    blocks = [block for block in blocks if block.rows]
    by_regions = not types and regions_are_records(blocks)
    starts = [stated_starts(block, form.anchor, by_regions) for block in blocks]
    if blocks and not any(starts):
        starts = list(_derived_starts(form, blocks) or starts)
    form = replace(form, pages=len(frames), types=tuple(types), by_regions=by_regions)
    examples = [(block.rows, found) for block, found in zip(blocks, starts, strict=True) if found]
    if examples:
        return _with_starts(form, examples)
    prose = runs_on([row.lead for block in blocks for row in block.rows])
    return replace(form, records="blocks" if prose else "rows")


def arrange_page(form: Form, frame: Frame) -> Arrangement:
    """What the page states stands, and the form supplies the rest."""
    blocks, begins = _stated_blocks(form, frame, form.types), []
    for block in blocks:
        form.sort_block(block)
        guessed = form.starts(block.rows)
        stated = stated_starts(block, form.anchor, form.by_regions) or guessed
        begins += guessed[:1] + stated[1:]
    for line in (line.line for line in frame.lines if line.line.row):
        line.record = line.record or line.row
    return form.arrange(frame, blocks, begins)
