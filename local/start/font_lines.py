"""Lines in fonts: script, print, and printed forms filled in by hand, cut as a page's lines are."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path

import cv2
import numpy as np

from local.generators.pens import FontPen, Writing, font_families
from local.generators.register_text import Words
from local.generators.wear import smooth_noise, worn
from local.start.texts import Passage, as_transcribed
from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.corpus.model import Line
from regesta.corpus.xml import rectangle
from regesta.image.band import cut_bands

KINDS = {"script": 0.5, "print": 0.25, "form": 0.18, "blackletter": 0.07}
_LINES_A_PAGE = 12
_MICROFILM = 0.25

Family = tuple[Path, ...]


class Fonts:
    def __init__(self, folder: Path) -> None:
        self.families = {
            kind: font_families(folder / name)
            for kind, name in (("script", "written"), ("print", "printed"), ("blackletter",) * 2)
        }
        if not (self.families["script"] and self.families["print"]):
            raise RegestaError(f"{folder}: no fonts in written/ or in printed/")

    def pen(self, kind: str, body: float, random: np.random.Generator) -> FontPen:
        families = self.families[kind] or self.families["print"]
        pen = FontPen(families[random.integers(len(families))], body, kind != "script", random)
        if kind != "script":
            pen.stretch = random.uniform(0.85, 1.15)
        return pen


def _pieces(pen: FontPen, text: str, random: np.random.Generator) -> list[Writing]:
    """`^` raises the rest of a word. The space after a piece is part of it."""
    pieces = []
    for part in text.replace("^", "\n^").splitlines():
        raised, _, rest = part[1:].partition(" ") if part[:1] == "^" else ("", "", part)
        if raised and (small := pen.write(raised, np.inf)):
            small = small.scaled(0.7, 0.7)
            lift = random.uniform(0.5, 1.0) * pen.body
            pieces.append(Writing(small.ink, small.baseline + lift, small.text + " " * bool(rest)))
        if writing := pen.write(rest, np.inf):
            pieces.append(writing)
    return pieces


def _rare_letters(random: np.random.Generator) -> str:
    """A cell from any of Europe's alphabets, whose letters must not be forgotten."""
    return Words(random).cell(str(random.choice(("prose", "prose", "name", "date", "fee"))), 0, 4)


def _as_on_microfilm(grey: Array, random: np.random.Generator) -> Array:
    """Blurred, grainy and then of hard contrast, so that thin strokes break and thick ones run."""
    soft = cv2.GaussianBlur(grey.astype(np.float32), (0, 0), random.uniform(0.3, 0.8))
    ink, paper = np.quantile(soft[::3, ::3], (0.01, 0.6))
    soft = (soft - ink) / max(paper - ink, 1) + 0.06 * smooth_noise(grey.shape, 2, random)
    hard = (soft - random.uniform(0.35, 0.58)) * random.uniform(1.5, 5) + 0.5
    return np.asarray(20 + 215 * np.clip(hard, 0, 1), np.uint8)


def _write_line(
    ink: Array, y: int, pieces: Sequence[Writing], body: float, random: np.random.Generator
) -> Line | None:
    left = x = round(body * random.uniform(2, 5))
    text = ""
    for piece in pieces:
        top, (tall, wide) = y - round(piece.baseline), piece.ink.shape
        if x + wide > ink.shape[1]:
            break
        window = ink[top : top + tall, x : x + wide]
        np.maximum(window, piece.ink, out=window)
        text, right = text + piece.text, x + wide
        x = right + round(body * (random.uniform(0.6, 1.5) if text.endswith(" ") else 0.1))
    if not text.strip():
        return None
    lower = y + random.normal(0, 0.08 * body, 2)
    outline = rectangle(left, y - 2.6 * body, right, y + 1.4 * body)
    baseline = [(left, lower[0]), (right, lower[1])]
    return Line("", as_transcribed(text).split(), None, outline, baseline)


def font_page(
    kind: str, fonts: Fonts, texts: Iterator[Passage], wear: float, random: np.random.Generator
) -> tuple[Array, list[Line]]:
    """A small page of one of the KINDS."""
    body = random.uniform(9, 13)
    spacing = body * random.uniform(*((2.3, 4.5) if kind != "script" else (2.9, 5.2)))
    main = fonts.pen(kind if kind != "form" else "print", body, random)
    clerk = fonts.pen("script", body * random.uniform(0.8, 1.2), random) if kind == "form" else main
    ink = np.zeros((round(spacing * _LINES_A_PAGE + 14 * body), round(90 * body)), np.float32)
    ruled, lines = random.random() < (0.6 if kind == "form" else 0.25), []
    for row, words in enumerate(islice(texts, _LINES_A_PAGE)):
        y, pieces = round(8 * body + row * spacing), []
        runs = [
            (clerk if filled else main, " ".join(word.text for word in run))
            for filled, run in groupby(words, lambda word: word.filled and kind == "form")
        ]
        chance = random.random()
        if chance < 0.15:
            runs = [(clerk, _rare_letters(random))]
        elif chance > 0.88 and kind == "print":
            runs = [(main, runs[0][1].upper().replace("^", ""))]
        for pen, text in runs:
            if written := _pieces(pen, text, random):
                last = written[-1]
                pieces += [*written[:-1], Writing(last.ink, last.baseline, last.text + " ")]
        if line := _write_line(ink, y, pieces, body, random):
            lines.append(line)
        if ruled:
            ink[y + 2, :: random.choice((1, 1, 4))] = random.uniform(0.2, 0.8)
    ink = ink[:, : round(max((line.box()[2] for line in lines), default=0) + 3 * body)]
    grey = worn(np.ascontiguousarray(ink), spacing, None, 0.4 * wear, random)
    return _as_on_microfilm(grey, random) if random.random() < _MICROFILM * wear else grey, lines


def font_lines(
    kind: str, fonts: Fonts, texts: Iterator[Passage], height: int, random: np.random.Generator
) -> list[tuple[str, Array]]:
    scan, lines = font_page(kind, fonts, texts, 1.0, random)
    bands = cut_bands(scan, lines, (1, 1), height) if lines else []
    return [(" ".join(line.words), band.image) for line, band in zip(lines, bands, strict=True)]
