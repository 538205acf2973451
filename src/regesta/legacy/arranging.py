"""Sorting a page's lines by a form."""

from collections.abc import Sequence

from regesta.legacy.form import Arrangement, Block, Form
from regesta.legacy.frame import Frame
from regesta.legacy.stated import stated_role, stated_starts, take_stated_columns


def _stated_blocks(form: Form, frame: Frame, types: Sequence[str]) -> list[Block]:
    blocks = form.blocks(frame)
    for block in blocks:
        for line in block.lines:
            line.line.role = stated_role(line.line)
        take_stated_columns(block, types)
    return blocks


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
