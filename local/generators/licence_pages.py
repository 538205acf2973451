"""Marriage licences as whole pages, with the husband's surname and the fee in the margins."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from local.generators.handwriting import BASELINE, write_line
from local.generators.licences import licences
from local.generators.pages.book import TrueScan
from local.generators.pages.dice import Dice
from local.generators.pages.page_files import write_scan
from local.generators.pages.scene import laid_down
from local.generators.pages.spread import Box, Spread, TrueLine, segment
from regesta.base.digests import seed_from
from regesta.base.progress import progress
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import Sentence
from regesta.layout.kinds import Kind

_UNIT = 56  # pixels between lines
_NAMES, _TEXT, _FEES, _WIDTH = 1.0, 7.0, 36.0, 40.0  # where each begins, and the leaf's width
_FEES_PAID = ("4 s", "4 s", "4 s", "6 s", "12 s", "1 ll 4 s", "amore Dei")


def _write(
    spread: Spread, words: Sequence[str], x: float, y: float, kind: Kind, noise: float
) -> TrueLine:
    grey = write_line(words, noise, spread.dice.numpy)[0]
    ink = np.clip(1.1 * (0.92 - grey / np.median(grey)), 0, 1).astype(np.float32)
    spread.paste(ink, round(x * _UNIT), round(y * _UNIT - BASELINE))
    baseline = segment(x + 0.2, y, x + ink.shape[1] / _UNIT - 0.3, y)
    spread.truth.lines.append(TrueLine(baseline, " ".join(words), kind, spread.entry))
    return spread.truth.lines[-1]


def _page(records: Sequence[Sentence], noise: float, dice: Dice) -> TrueScan:
    """The left leaf of a spread whose right one is out of sight."""
    height = 5 + sum(len(record.spans()) + 1 for record in records)
    spread, y = Spread(2 * _WIDTH, height, _UNIT, dice), 2.5
    for spread.entry, record in enumerate(records, 1):
        pairs = zip(record.words, record.labels, strict=True)
        if surname := [word for word, label in pairs if label == "husband.surname"]:
            _write(spread, surname[:1], _NAMES, y + dice.between(0, 0.6), Kind.MARGIN, noise)
        for span in record.spans():
            x = _TEXT + dice.about(0.1)
            _write(spread, record.words[span], x, y, Kind.BODY, noise).labels = record.labels[span]
            y += 1
        _write(spread, dice.pick(_FEES_PAID).split(), _FEES, y - 1, Kind.MARGIN, noise)
        y += dice.between(0.2, 1)
    light, truth = laid_down(spread, Box(-1, -1, _WIDTH + 1, height + 1))
    return TrueScan(np.clip(215 * light, 0, 255).astype(np.uint8), _UNIT, truth)


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    pages = [(name, list(own)) for name, own in groupby(licences(config), lambda r: r.page)]
    for name, records in progress(pages[shard::shards], "pages"):
        scan = _page(records, config.hand_noise, Dice(seed_from(config.seed, name)))
        write_scan(folder / f"{name}.xml", scan)
