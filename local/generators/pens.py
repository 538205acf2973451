"""What writes a generated page: a font, or scraps of real lines."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

import cv2
import numpy as np
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

from local.generators.wear import smooth_noise
from regesta.base.arrays import Array
from regesta.corpus.marks import without_accents
from regesta.corpus.model import Page
from regesta.image.band import flattened
from regesta.image.cut import cut_line
from regesta.image.files import read_grey

FONT_SUFFIXES = (".ttf", ".otf", ".woff")
_BODY = 22  # pixels, while a font is drawn


@dataclass(frozen=True)
class Writing:
    """Ink from 0 to 1, with its baseline in the row `baseline`."""

    ink: Array
    baseline: float
    text: str = ""

    def scaled(self, across: float, down: float) -> "Writing":
        size = (max(2, round(self.ink.shape[1] * across)), max(2, round(len(self.ink) * down)))
        ink = cv2.resize(self.ink, size, interpolation=cv2.INTER_AREA)
        return Writing(ink, self.baseline * down, self.text)


def font_families(folder: Path) -> list[tuple[Path, ...]]:
    """Web fonts come in one file an alphabet: NAME-latin-... and NAME-latin-ext-..."""
    files = sorted(path for path in folder.rglob("*") if path.suffix.lower() in FONT_SUFFIXES)
    return [tuple(group) for _, group in groupby(files, lambda p: p.stem.partition("-latin")[0])]


@cache
def _faces(family: tuple[Path, ...]) -> dict[str, ImageFont.FreeTypeFont]:
    """Each letter's face, sized so that small letters are equally high in every family."""
    covered = {path: set(map(chr, TTFont(path).getBestCmap())) for path in family}
    main = next(path for path in family if "n" in covered[path])
    top = np.median([ImageFont.truetype(main, 100).getbbox(c, anchor="ls")[1] for c in "nmuacev"])
    faces = {path: ImageFont.truetype(path, 100 * _BODY / -float(top)) for path in family}
    return {letter: faces[path] for path in (*family, main) for letter in covered[path]}


class FontPen:
    """`body` is the height of small letters on the page."""

    def __init__(
        self, family: tuple[Path, ...], body: float, printed: bool, random: np.random.Generator
    ) -> None:
        self.faces, self.body, self.random = _faces(family), body, random
        self.unsteady = 0.0 if printed else random.uniform(0.5, 1.5)
        self.slant = 0.0 if printed else random.normal(0.05, 0.18)
        self.stretch = 1.0 if printed else random.uniform(0.85, 1.45)
        self.weight = random.uniform(0.3, 0.6)
        self.gap = random.uniform(0.6, 1.6)
        self.reach = 1.0 if printed else random.uniform(0.85, 1.5)  # of capitals and long strokes

    def width(self, text: str) -> float:
        drawn = sum(self.faces[letter].getlength(letter) for letter in self._writable(text))
        return (drawn / _BODY + text.count(" ") * (self.gap - 0.5)) * self.body * self.stretch

    def _writable(self, text: str) -> str:
        letters = (c if c in self.faces else without_accents(c) for c in text)
        return " ".join("".join(c for c in letters if c in self.faces).split())

    def write(self, text: str, room: float) -> Writing | None:
        """Text that is wider than `room` is squeezed a little, as a clerk would."""
        text, random = self._writable(text), self.random
        height, base = 7 * _BODY, 4.4 * _BODY
        sheet = Image.new("L", (int(_BODY * (4 * len(text) + 10)), height))
        draw, x = ImageDraw.Draw(sheet), 4.0 * _BODY
        for word in text.split():
            y = base + 0.07 * _BODY * self.unsteady * random.normal()
            for face, run in groupby(word, self.faces.__getitem__):
                letters = "".join(run)
                draw.text((x, y), letters, 255, face, "ls")
                x += face.getlength(letters)
            x += _BODY * self.gap * np.exp(0.25 * self.unsteady * random.normal())
        ink: Array = np.asarray(sheet, np.float32)[:, : int(x + 4 * _BODY)] / 255
        grid: Array = np.indices(ink.shape, np.float32)
        rows, columns = grid
        bend = 0.09 * _BODY * self.unsteady
        columns += self.slant * (rows - base) + bend * smooth_noise(ink.shape, _BODY, random)
        small = np.clip(rows, base - _BODY, base)
        rows = small + (rows - small) / self.reach + bend * smooth_noise(ink.shape, _BODY, random)
        ink = cv2.blur(cv2.remap(ink, columns, rows, cv2.INTER_LINEAR), (3, 3))
        ink = np.clip((ink - self.weight) * 2.5 + 0.5, 0, 1) * (ink > 0.05)
        inked = np.flatnonzero(ink.max(axis=0) > 0.3)
        if not inked.size:
            return None
        down = self.body / _BODY
        across = down * self.stretch
        across = float(np.clip(room / (np.ptp(inked) + 1), 0.7 * across, across))
        return Writing(ink[:, inked[0] : inked[-1] + 1], base, text).scaled(across, down)


class ScrapPen:
    """Writes pieces of one real page's lines, whose text is not known. They teach layout only."""

    def __init__(self, page: Page, body: float, random: np.random.Generator) -> None:
        assert page.image and page.size
        self.body, self.random = body, random
        lines = [line for line in page.lines if line.polygon and line.baseline and line.words[2:]]
        tall = float(np.median([line.box()[3] - line.box()[1] for line in lines]))
        zoom = 5.2 * body / tall
        size = (round(page.size[0] * zoom), round(page.size[1] * zoom))
        ink = flattened(cv2.resize(read_grey(page.image), size, interpolation=3), 2.5 * body)
        self.lines = []
        for line in lines:
            strip = cut_line(ink, line, (zoom, zoom), tall, True)
            masked = strip.grey * strip.mask
            strong = np.clip(masked / max(np.quantile(masked, 0.98), 0.05) * 1.1 - 0.1, 0, 1)
            self.lines.append(Writing(strong.astype(np.float32), strip.baseline or 0.0))

    @staticmethod
    def suits(pages: Sequence[Page]) -> list[Page]:
        return [
            page
            for page in pages
            if sum(bool(n.polygon and n.baseline and n.words[2:]) for n in page.lines) >= 8
        ]

    def width(self, text: str) -> float:
        return 1.25 * self.body * len(text)

    def write(self, text: str, room: float) -> Writing | None:
        width = int(min(self.width(text), room))
        options = [self.lines[i] for i in self.random.integers(len(self.lines), size=4)]
        line = next((n for n in options if n.ink.shape[1] > width), options[0])
        left = int(self.random.integers(max(1, line.ink.shape[1] - width)))
        ink = line.ink[:, left : left + width]
        inked = np.flatnonzero(ink.sum(axis=0) > 0.15 * self.body)
        if len(inked) < max(3, 0.25 * ink.shape[1]):
            return None
        return Writing(ink[:, inked[0] : inked[-1] + 1], line.baseline)
