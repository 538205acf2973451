"""Ruled pages as scans with PAGE files: each of another form, or all of one register."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import matplotlib
import numpy as np
from lxml import etree

from local.generators.page_elements import add, empty_page
from local.generators.pens import FontPen, ScrapPen, font_families
from local.generators.ruled_page import Form, Pen, Sheet
from local.generators.wear import scanned, worn
from regesta.base.arrays import Array
from regesta.base.digests import seed_from
from regesta.base.errors import RegestaError
from regesta.base.files import write_bytes
from regesta.base.progress import progress
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.folder import list_files, read_files
from regesta.corpus.model import Line, Page, Points
from regesta.image.files import write_image

Family = tuple[Path, ...]


@dataclass(frozen=True)
class Hands:
    written: Sequence[Family]
    printed: Sequence[Family]
    scraps: Sequence[Page] = ()

    @classmethod
    def of(cls, fonts: Path | None, scraps: Sequence[Page] = ()) -> "Hands":
        """`fonts` has the folders `written` and `printed`. Without it, Matplotlib's fonts serve."""
        if fonts is not None:
            return cls(font_families(fonts / "written"), font_families(fonts / "printed"), scraps)
        folder = Path(matplotlib.get_data_path(), "fonts", "ttf")
        return cls([(folder / "STIXGeneralItalic.ttf",)], [(folder / "DejaVuSerif.ttf",)], scraps)


def _write_page(path: Path, lines: Sequence[Line], shape: tuple[int, ...], matrix: Array) -> None:
    def points(shape: Points) -> str:
        moved = np.maximum(np.array(shape) @ matrix[:, :2].T + matrix[:, 2], 0)
        return " ".join(f"{x:.0f},{y:.0f}" for x, y in moved)

    root, page = empty_page(path, shape)
    for name, members in groupby(sorted(lines, key=lambda n: n.region), lambda n: n.region):
        region = add(page, "TextRegion", id=name, custom=f"structure {{type:{name};}}")
        for line in members:
            element = add(region, "TextLine", id=line.id)
            add(element, "Coords", points=points(line.polygon))
            add(element, "Baseline", points=points(line.baseline))
            add(add(element, "TextEquiv"), "Unicode").text = " ".join(line.words)
    write_bytes(path, etree.tostring(root, encoding="UTF-8", xml_declaration=True))


def write_ruled_page(
    path: Path,
    hands: Hands,
    config: GeneratorConfig,
    form: Form | None = None,
    count: int | None = None,
) -> list[Line]:
    """Writes `path` and its scan. Without a `form`, one is invented. Returns the lines."""
    random = np.random.default_rng(seed_from(config.seed, path.stem))
    spacing = form.spacing if form else random.uniform(*((26, 36) if hands.scraps else (42, 56)))
    body = spacing / (4.2 if form else random.uniform(2.8, 5.0))
    written, printed = (f[int(random.integers(len(f)))] for f in (hands.written, hands.printed))
    source = hands.scraps[int(random.integers(len(hands.scraps)))] if hands.scraps else None

    def pens(size: float, is_print: bool) -> Pen:
        if source and not is_print and size <= 1:
            return ScrapPen(source, size * body, random)
        return FontPen(printed if is_print else written, size * body, is_print, random)

    sheet = Sheet(form or Form.invented(spacing, body, random), pens, random)
    sheet.fill(count or int(10 ** random.uniform(0, 3.5)))
    gutter = sheet.side_width if sheet.form.sides > 1 else None
    scan, matrix = scanned(
        worn(sheet.ink, spacing, gutter, config.hand_noise, random), spacing, random
    )
    write_image(path.with_suffix(".jpg"), scan)
    _write_page(path, sheet.lines, scan.shape, matrix)
    return sheet.lines


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    pages = read_files(list_files(config.scraps)).pages if config.scraps else []
    left_out = config.scraps_left_out or "^$"
    scraps = ScrapPen.suits([page for page in pages if not re.search(left_out, page.name)])
    if config.scraps and not scraps:
        raise RegestaError(f"{config.scraps}: no page has eight lines with outline and baseline")
    hands, kind = Hands.of(config.fonts, scraps), "scraps" if scraps else "fonts"
    if not (hands.written and hands.printed):
        raise RegestaError(f"{config.fonts}: no fonts in written/ or in printed/")
    for page in progress(range(shard, config.generated_pages, shards), "pages"):
        write_ruled_page(folder / f"{kind}_{page:04d}.xml", hands, config)
