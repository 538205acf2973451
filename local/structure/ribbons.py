"""The ribbons that generated training pages are written with."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Sources
from local.generators.pages.ribbons import SPACING, font_ribbon, page_ribbon
from local.generators.pages.wording import Wording
from local.generators.pens import FontPen, ScrapPen, font_families
from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.progress import progress
from regesta.corpus.folder import list_files, read_files

_PAGES_A_SOURCE = 3


def _of_fonts(folder: Path, printed: bool, dice: Dice) -> list[Array]:
    ribbons = []
    for family in progress(font_families(folder), "fonts"):
        texts = [Wording(dice).prose(14) for _ in range(6)]
        for capitals in (False, True) if printed and dice.chance(0.3) else (False,):
            pen = FontPen(family, SPACING / (2.9 if printed else 4), printed, dice.numpy)
            ribbons.append(font_ribbon(pen, [text.upper() if capitals else text for text in texts]))
    return ribbons


def _of_pages(corpora: Sequence[Path], held_out: Collection[str]) -> list[Array]:
    """A few pages of each source, so that no hand prevails."""
    sources: dict[str, list[Array]] = {}
    for corpus in corpora:
        for page in progress(ScrapPen.suits(read_files(list_files(corpus)).pages), corpus.name):
            own = sources.setdefault(re.sub(r"[-_]?\d+$", "", page.name), [])
            if page.name not in held_out and len(own) < _PAGES_A_SOURCE:
                own.append(page_ribbon(page))
    return [ribbon for own in sources.values() for ribbon in own]


def ribbon_hands(
    cache: Path, fonts: Path, corpora: Sequence[Path], held_out: Collection[str]
) -> Sources:
    if not cache.exists():
        dice = Dice(0)
        written = _of_pages(corpora, held_out) + _of_fonts(fonts / "written", False, dice)
        printed = _of_fonts(fonts / "printed", True, dice)
        save_arrays(cache, {"written": np.stack(written), "printed": np.stack(printed)})
    arrays = load_arrays(cache)
    return Sources(list(arrays["written"]), list(arrays["printed"]))
